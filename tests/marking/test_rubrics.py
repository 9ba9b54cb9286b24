"""Rubrics are read from model answers as instructors write them."""

import json

import pytest

from autograder.course.assignment import Assignment, built_in_names
from autograder.grading.marks.rubrics import RubricItem, mark_for, questions_of, split_rubric


@pytest.mark.parametrize("name", built_in_names())
def test_every_built_in_rubric_adds_up_to_its_points(name):
    questions = questions_of(Assignment.built_in(name))
    assert questions
    for question in questions.values():
        assert sum(item.points for item in question.rubric) == pytest.approx(question.maximum), question.key
        assert len(question.rubric) <= 3, "a usual answer should take four keystrokes at most"
        assert question.asked["source"].startswith("#") and len(question.asked["source"]) > 100
        assert "Rubric" not in question.model["source"] and len(question.model["source"]) > 50


@pytest.mark.parametrize(
    "rubric",
    [
        "**Rubric.** 1 point: says why. 0.5 points: gets 0.8 and 1.0.",
        "**Rubric.** 1 point for says why.\n0.5 point for gets 0.8\nand 1.0.",
        "### Rubric\n\n- 1 pt: says why.\n- ½ pt: gets 0.8 and 1.0.",
        "Marking scheme:\n1. **1 mark** - says why.\n2. **0,5 marks:** gets 0.8 and 1.0.",
        "**Rubric**:\r\n* says why. (1 point)\r\n* gets 0.8 and 1.0. [.5 points]",
    ],
)
def test_a_rubric_is_read_in_any_usual_form(rubric):
    model, items = split_rubric(f"Because.\n\n{rubric}")
    assert model == "Because."
    assert [(item.text, item.points) for item in items] == [("Says why.", 1), ("Gets 0.8 and 1.0.", 0.5)]


def test_what_is_not_an_item_stays_in_the_model_answer():
    assert split_rubric("It is 2.\n\nRubric: be generous.") == ("It is 2.\n\nRubric: be generous.", ())
    model, items = split_rubric("It is 2.\n\nRubric: be kind. 2 points: the gain is 1 point for each step.")
    assert model == "It is 2.\n\nbe kind." and [item.points for item in items] == [2]


def test_a_mark_stays_in_range():
    rubric = (RubricItem("a", "", 2), RubricItem("b", "", 2), RubricItem("c", "", -1))
    assert [mark_for(rubric, tuple(keys), 3) for keys in ("", "a", "ab", "ac", "c", "az")] == [0, 2, 3, 1, 0, 2]


def test_a_task_is_its_own_question():
    source = "Draw it.\n=== BEGIN MARK SCHEME ===\nRubric:\n- 2 points: has axes\n=== END MARK SCHEME ==="
    flags = {"grade_id": "draw", "task": True, "points": 2}
    notebook = {"cells": [{"cell_type": "markdown", "source": source, "metadata": {"nbgrader": flags}}]}
    question = questions_of(Assignment("hw", json.dumps(notebook), "", ""))["draw"]
    assert question.asked["source"].strip() == "Draw it." and question.rubric == (RubricItem("1", "Has axes", 2),)
