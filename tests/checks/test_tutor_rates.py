"""The tutor's rates on model-written answers whose faulty lines are known."""

import json
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "every"), [("student-answers", 1), ("slips", 5)])
def test_most_mistakes_are_named_or_traced_and_few_get_a_wrong_line(name, every):
    check = runpy.run_path(str(ROOT / "benchmarks" / "tutor.py"))["check"]
    answers = json.loads((ROOT / "tests" / "data" / f"{name}.json").read_text(encoding="utf-8"))
    wrong = [answer for answer in answers if answer["kind"] == "wrong"]
    results = [check(answer) for answer in wrong[::every]]
    assert sum(each.helped for each in results) >= 0.85 * len(results)
    assert sum(each.wrong_line for each in results) <= len(results) / 25
