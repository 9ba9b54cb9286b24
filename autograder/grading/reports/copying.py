"""Signs of copying. The solutions are public and right answers are alike, so only strong evidence counts."""

import ast
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup, escape

from autograder.checks.notebook.cells import parse, python_source
from autograder.course.assignment import Assignment, built_in_names, is_answer, with_solution
from autograder.grading.marks.rubrics import Question, questions_of
from autograder.grading.reports.comparable_answers import ComparableWork

Phrase = tuple[str, ...]

_PHRASE, _PASSAGE = 3, 18  # words
_LEAST_WORDS, _LEAST_SHARE = 25, 0.6  # of an answer's own words, in phrases that the other text has too
_LEAST_UNUSUAL_CODE = 15  # runs of syntax that are in no other answer to the exercise
# Code and pictures are skipped, and a formula is one word, because there are few ways to write it.
_WORD = re.compile(r"(?P<skipped>```python(?s:.*?)```|\((?:attachment|data):[^)]*)|\$[^$]*\$|[^\W_]+(?:[.'’][^\W_]+)*")
_COUNTED_ID = re.compile(r"[A-Z]?[a-z_-]*\d{0,4}|\d+")  # as converters and people make them


@dataclass(frozen=True)
class Side:
    students: tuple[str, ...]  # none for the model answer
    text: Markup


@dataclass(frozen=True)
class Sign:
    kind: str  # "model", "text", "cell" or "code"
    where: str  # the question or exercise, if it is about one
    summary: str
    sides: tuple[Side, ...]

    @property
    def students(self) -> list[str]:
        return list(dict.fromkeys(student for side in self.sides for student in side.students))


def signs_of_copying(assignment: Assignment, works: Sequence[ComparableWork]) -> list[Sign]:
    cells = assignment.notebook()["cells"]
    given = {phrase for cell in cells if not is_answer(cell) for phrase in _Text(cell["source"], set()).phrases}
    public = Assignment.built_in(assignment.name).notebook()["cells"] if assignment.name in built_in_names() else []
    written = (question for question in questions_of(assignment).values() if question.model["cell_type"] != "code")
    return [
        *(sign for question in written for sign in _same_text(question, works, given)),
        *_same_cells({cell.get("id", "") for cell in cells + public}, works),
        *_same_wrong_code(assignment, works),
    ]


class _Text:
    """A text as overlapping phrases, without those in `given`: anyone may quote the chapter."""

    def __init__(self, text: str, given: set[Phrase]) -> None:
        self.text, self.words = text, [word for word in _WORD.finditer(text) if not word["skipped"]]
        plain = ["".join(unicodedata.normalize("NFKC", word[0]).casefold().split()) for word in self.words]
        self._at = list(zip(*(plain[start:] for start in range(_PHRASE))))
        self.phrases = {phrase for phrase in self._at if phrase not in given}
        self.passages = {hash(passage) for passage in zip(*(plain[start:] for start in range(_PASSAGE)))}
        self._quoted = self._covered(set(self._at) - self.phrases)

    def _covered(self, phrases: set[Phrase]) -> set[int]:
        return {start + step for start, phrase in enumerate(self._at) if phrase in phrases for step in range(_PHRASE)}

    def share_in(self, other: "_Text") -> float:
        """How much of this is in the other text; 0 unless it is enough to be evidence."""
        shared = self._covered(self.phrases & other.phrases)
        share = len(shared) / max(1, len(self.words) - len(self._quoted - shared))
        return share if len(shared - self._quoted) >= _LEAST_WORDS and share >= _LEAST_SHARE else 0.0

    def beside(self, other: "_Text") -> Markup:
        """The text, with what both have highlighted."""
        shared, parts, end = self._covered(self.phrases & other.phrases), [], 0
        for first in sorted(position for position in shared if position - 1 not in shared):
            last = next(position for position in range(first, len(self.words)) if position + 1 not in shared)
            start, stop = self.words[first].start(), self.words[last].end()
            parts.append(Markup("{}<mark>{}</mark>").format(self.text[end:start], self.text[start:stop]))
            end = stop
        return Markup("").join([*parts, self.text[end:]])


def _same_text(question: Question, works: Sequence[ComparableWork], given: set[Phrase]) -> Iterator[Sign]:
    model, groups = _Text(question.model["source"], given), defaultdict(list)
    for work in works:
        if question.key in work.answers:
            groups[" ".join(work.answers[question.key].text.split())].append(work)
    own: list[tuple[_Text, list[ComparableWork]]] = []
    for writers in groups.values():
        text = _Text(writers[0].answers[question.key].text, given)
        if share := text.share_in(model):
            sides = (Side(_names(writers), text.beside(model)), Side((), model.beside(text)))
            yield Sign("model", question.key, f"{share:.0%} of this answer is in the model answer.", sides)
        else:
            own.append((text, writers))
    for text, writers in own:
        if len(writers) > 1 and text.share_in(text):
            sides = (Side(_names(writers[:1]), text.beside(text)), Side(_names(writers[1:]), text.beside(text)))
            yield Sign("text", question.key, "These answers are the same, word for word.", sides)
    # The larger the class, the likelier that two people string the same stock phrases together. So those count only
    # beside a whole passage in common, which is how an answer that many have copied is still found.
    texts = [text for text, _ in own]
    uses = Counter(phrase for text in texts for phrase in text.phrases)
    stock = given | {phrase for phrase, count in uses.items() if count > max(5, len(own) // 30)}
    rare = [_Text(text.text, stock) for text in texts]
    pairs = _alike(rare, [text.phrases for text in rare]) | _alike(texts, [text.passages for text in texts])
    for (first, second), share in pairs.items():
        (one, its_writers), (other, others) = own[first], own[second]
        sides = (Side(_names(its_writers), one.beside(other)), Side(_names(others), other.beside(one)))
        yield Sign("text", question.key, f"{share:.0%} of one answer is in the other.", sides)


def _alike(texts: list[_Text], clues: Sequence[Collection[Hashable]]) -> dict[tuple[int, int], float]:
    """Each text with the one that holds most of it, if that is enough. Only texts that share clues are compared."""
    holders, pairs = defaultdict(list), {}
    for position, own in enumerate(clues):
        for clue in own:
            holders[clue].append(position)
    for position, text in enumerate(texts):
        near = Counter(other for clue in clues[position] for other in holders[clue][:50] if other != position)
        nearest = sorted(near, key=lambda other: (-near[other], other))[:3]
        share, other = max(((text.share_in(texts[other]), other) for other in nearest), default=(0.0, 0))
        if share:
            pairs[min(position, other), max(position, other)] = share
    return pairs


def _same_cells(given: set[str], works: Sequence[ComparableWork]) -> Iterator[Sign]:
    """Editors give a new cell a random id, so two students have the same one only from the same file."""
    holders, shared = defaultdict(list), defaultdict(list)
    for position, work in enumerate(works):
        for name in work.added.keys() - given:
            if len(name) >= 8 and not name.endswith("-model") and not _COUNTED_ID.fullmatch(name):
                holders[name].append(position)
    for name, positions in sorted(holders.items()):
        if _a_few([works[position] for position in positions], works):
            shared[tuple(positions)].append(name)
    for group, names in shared.items():
        cells = "a cell with the same random id" if len(names) == 1 else f"{len(names)} cells with the same random ids"
        sides = tuple(
            Side((work.student,), escape("\n\n".join(f"[{name}]\n{work.added[name][:600]}" for name in names[:3])))
            for work in (works[position] for position in group)
        )
        yield Sign("cell", "", f"These students added {cells}, so their notebooks come from one file.", sides)


def _same_wrong_code(assignment: Assignment, works: Sequence[ComparableWork]) -> Iterator[Sign]:
    """The same but for names, comments and layout, and far from the solution and from all that others wrote."""
    for exercise in sorted({name for work in works for name in work.oddly_wrong} & assignment.cells.keys()):
        shapes = {source: _shape(source) for source in {work.code.get(exercise, "") for work in works}}
        groups = defaultdict(list)
        for work in works:
            groups[shapes[work.code.get(exercise, "")]].append(work)
        solution = _shape(with_solution(assignment.cells[exercise]))
        seen = Counter(run for shape in [*groups, solution] for run in _runs(shape))
        for shape, writers in groups.items():
            unusual = sum(seen[run] == 1 for run in _runs(shape)) >= _LEAST_UNUSUAL_CODE
            if unusual and _a_few(writers, works) and all(exercise in work.oddly_wrong for work in writers):
                sides = tuple(Side((work.student,), escape(work.code[exercise])) for work in writers)
                yield Sign("code", exercise, "This code is the same, wrong, and unlike anyone else's.", sides)


def _shape(source: str) -> Phrase:
    """Code as the sequence of its syntax, without docstrings or the names that its writer chose."""
    try:
        tree = parse(python_source(source))
        return tuple(_syntax(tree, {name for node in ast.walk(tree) if (name := _name_bound_by(node))}))
    except (SyntaxError, RecursionError, ValueError):
        return ()


def _name_bound_by(node: ast.AST) -> str:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return node.id
    return node.arg if isinstance(node, ast.arg) else node.name if isinstance(node, ast.FunctionDef) else ""


def _syntax(node: ast.AST, chosen: set[str]) -> Iterator[str]:
    if isinstance(node, ast.expr_context) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.Name):
        yield "name" if node.id in chosen else node.id
    elif isinstance(node, ast.Constant):
        yield repr(node.value)
    else:
        yield node.attr if isinstance(node, ast.Attribute) else type(node).__name__
    for child in ast.iter_child_nodes(node):
        yield from _syntax(child, chosen)


def _runs(shape: Phrase) -> set[Phrase]:
    return set(zip(shape, shape[1:], shape[2:]))


def _a_few(works: Sequence[ComparableWork], everyone: Sequence[ComparableWork]) -> bool:
    """What much of the class shares came from a handout or a lecture."""
    return 1 < len(works) <= min(10, max(3, len(everyone) // 10))


def _names(works: Sequence[ComparableWork]) -> tuple[str, ...]:
    return tuple(work.student for work in works)
