"""How often signs of copying flag honest students, and catch disguised copies: `python -m benchmarks.copying`.

Every answer is model-written: the prose is in written_answers.json, and the code is that of tests/answers/, whose
labels say whether it is right, a known mistake or another one. Each copy is tried alone among the honest answers.
"""

import ast
import json
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from autograder.course.assignment import Assignment, built_in_names, with_solution
from autograder.grading.marks.rubrics import questions_of
from autograder.grading.reports.comparable_answers import Answer, ComparableWork
from autograder.grading.reports.copying import signs_of_copying
from tests.sample_answers import samples

WRITTEN = json.loads(Path(__file__).with_name("written_answers.json").read_text(encoding="utf-8"))["questions"]
Trial = tuple[str, bool]  # the kind of student, and whether they were flagged


def flagged(assignment: Assignment, works: list[ComparableWork]) -> set[str]:
    return {student for sign in signs_of_copying(assignment, works) for student in sign.students}


def disguises(text: str, draw: random.Random) -> dict[str, str]:
    sentences = re.split(r"(?<=[.?])\s+", text)

    def changed(every: int) -> str:
        words = text.split()
        places = draw.sample(range(len(words)), len(words) // every)
        return " ".join("thus" if place in places else word for place, word in enumerate(words))

    return {
        "as it is": text,
        "case and punctuation changed": re.sub(r"[,;:*]", "", text).upper(),
        "sentences shuffled": " ".join(draw.sample(sentences, len(sentences))),
        "two sentences added": f"I thought about this for a while. {text} That is how I understand it, anyway.",
        "one word in 8 changed": changed(8),
        "one word in 4 changed": changed(4),
    }


def written_trials() -> Iterator[Trial]:
    draw = random.Random(0)
    for entry in WRITTEN:
        assignment, key = Assignment.built_in(entry["assignment"]), entry["question"]
        honest = [ComparableWork(str(n), {key: Answer(text, "")}) for n, text in enumerate(entry["independent"])]
        found = flagged(assignment, honest)
        yield from (("honest: a right written answer", work.student in found) for work in honest)
        originals = [*entry["independent"], questions_of(assignment)[key].model["source"]]
        copies = [pair for text in originals for pair in disguises(text, draw).items()]
        copies += [pair for texts in entry["reworded"].values() for pair in zip(("lightly reworded", "retold"), texts)]
        for how, text in copies:
            yield (
                f"copied text: {how}",
                "copy" in flagged(assignment, [*honest, ComparableWork("copy", {key: Answer(text, "")})]),
            )


def renamed(source: str) -> str:
    """With other local names, a comment, a docstring and another layout."""
    tree = ast.parse(source)
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    local = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    local -= {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
    for node in names:
        node.id = f"my_{node.id}" if node.id in local else node.id
    return '# my own work\n"""An answer."""\n' + ast.unparse(tree)


def slips(source: str) -> Iterator[str]:
    """The solution with one small change, such as two students could make independently."""
    for old, new in ((" + ", " * "), (" * ", " + "), (" - 1", ""), ("[0]", "[1]"), ("axis=0", "axis=1"), ("(1, ", "(")):
        if old in source.rpartition('"""')[2]:
            yield new.join(source.rsplit(old, 1))


def code_trials() -> Iterator[Trial]:
    for name in built_in_names():
        assignment, by_exercise = Assignment.built_in(name), defaultdict(list)
        for sample in samples(name):
            odd = frozenset([sample.exercise] if sample.mistake == "" else [])
            by_exercise[sample.exercise].append(
                ComparableWork(sample.label, code={sample.exercise: sample.source}, oddly_wrong=odd)
            )
        for exercise, honest in by_exercise.items():
            found = flagged(assignment, honest)
            yield from (("honest: own code, right or wrong", work.student in found) for work in honest)
            for slip in slips(with_solution(assignment.cells[exercise])):
                pair = [ComparableWork(who, code={exercise: slip}, oddly_wrong=frozenset([exercise])) for who in "ab"]
                yield "honest: the same slip as another student", "a" in flagged(assignment, honest + pair)
            for work in (work for work in honest if work.oddly_wrong):
                copy = replace(work, student="copy", code={exercise: renamed(work.code[exercise])})
                size = "5 lines or more" if work.code[exercise].count("\n") >= 5 else "under 5 lines"
                yield f"copied wrong code, renamed: {size}", "copy" in flagged(assignment, [*honest, copy])


def main() -> None:
    results = defaultdict(list)
    for kind, was_flagged in (*written_trials(), *code_trials()):
        results[kind].append(was_flagged)
    print("| student | flagged |\n| --- | --- |")
    for kind, flags in results.items():
        print(f"| {kind} | {sum(flags)} of {len(flags)} |")


if __name__ == "__main__":
    main()
