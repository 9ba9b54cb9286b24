"""Strong evidence of copying is shown, and honest likeness is not."""

import random

import pytest

from autograder.course.assignment import Assignment, with_solution
from autograder.grading.marks.rubrics import questions_of
from autograder.grading.marks.student_totals import StudentStanding, items_of
from autograder.grading.reports.comparable_answers import Answer, ComparableWork
from autograder.grading.reports.copying import signs_of_copying
from autograder.grading.reports.pages import class_report
from autograder.lms import Student
from benchmarks.copying import WRITTEN, renamed, written_trials

CHAPTER, KEY = Assignment.built_in("02-likelihood"), "two-markets"
QUESTION, OWN = questions_of(CHAPTER)[KEY], WRITTEN[0]["independent"]
ODD = """def forward(start, transition, emission, observations):
    table = {}
    while len(table) < len(observations):
        last = table.get(len(table) - 1, start)
        table[len(table)] = sorted(last[::-1] ** 2 / emission.T[observations[-1]])
    return list(table.values())"""


def found(works):
    return [(sign.kind, sign.students) for sign in signs_of_copying(CHAPTER, works)]


def wrote(*texts):
    return [ComparableWork(str(number), {KEY: Answer(text, "")}) for number, text in enumerate(texts)]


@pytest.mark.slow
def test_no_independent_answer_is_flagged_and_every_light_disguise_is():
    for kind, flagged in written_trials():
        if not kind.endswith(("retold", "one word in 4 changed")):
            assert flagged == kind.startswith("copied"), kind


def test_a_copy_is_paired_with_its_source():
    copies = (WRITTEN[0]["reworded"]["2"][0], QUESTION.model["source"].lower(), OWN[4])
    assert found(wrote(*OWN, *copies)) == [("model", ["13"]), ("text", ["4", "14"]), ("text", ["2", "12"])]


def test_short_answers_and_quoting_the_question_are_no_evidence():
    short, asked = "X came from the sluggish market and Y from the lively one.", QUESTION.asked["source"]
    assert found(wrote(short, short, f"{asked} {short}", f"{asked} {short}", f"{asked} No.", "", "")) == []


def test_right_code_beside_an_answer_is_no_evidence():
    code = f"```python\n{ODD}\n```"
    assert found(wrote(f"X is sluggish.\n\n{code}", f"Y is lively.\n\n{code}")) == []


def test_stock_phrases_are_no_evidence_but_a_passage_that_many_copied_is():
    words, draw = OWN[0].split(), random.Random(0)
    phrases = [" ".join(words[start : start + 4]) for start in range(0, 64, 4)]
    assert found(wrote(*(" ".join(draw.sample(phrases, 15)) for _ in range(12)))) == []
    ring = found(wrote(*(f"{OWN[0]} And I add thought number {n}." for n in range(12))))
    assert len({student for _, students in ring for student in students}) == 12


@pytest.mark.parametrize(
    ("name", "holders", "is_evidence"),
    [
        ("3f2a9c1e-77b0-4c52-9d7e-0a1b2c3d4e5f", 2, True),
        ("9f3c2ab1", 3, True),
        ("QmXbTzKpLwRa", 2, True),
        ("9f3c2ab1", 12, False),  # from a handout
        ("9f3c2ab1-model", 2, False),
        ("cell-0012", 2, False),
        ("hmm-workbook-kit", 2, False),
        ("view-in-github", 2, False),
        (CHAPTER.notebook()["cells"][0]["id"], 2, False),
    ],
)
def test_only_a_random_id_that_few_have_is_evidence(name, holders, is_evidence):
    works = [ComparableWork(str(n), added={name: "x = 1"} if n < holders else {}) for n in range(20)]
    assert found(works) == [("cell", list(map(str, range(holders))))] * is_evidence


def test_only_code_that_is_both_wrong_and_unusual_is_evidence():
    def pair(source, odd):
        sources = {"a": source, "b": renamed(source)}
        return [
            ComparableWork(who, code={"forward": text}, oddly_wrong=frozenset(odd)) for who, text in sources.items()
        ]

    slip = with_solution(CHAPTER.cells["forward"]).replace("observations[t]", "observations[t - 1]")
    assert found(pair(ODD, ["forward"])) == [("code", ["a", "b"])]
    assert found(pair(ODD, [])) == found(pair(slip, ["forward"])) == []


def test_the_report_shows_both_sides_as_text():
    text = f"<script>{OWN[0]}</script>"
    report = class_report(
        CHAPTER, [StudentStanding(Student("0"), items_of(CHAPTER.notebook()), "ok")], wrote(text, text)
    )
    assert report.count("<mark>script&gt;Record X") == 2 and "<script>" not in report
