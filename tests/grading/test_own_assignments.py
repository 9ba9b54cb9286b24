"""An instructor's own nbgrader assignments, and their own tests in our chapters."""

import json

import pytest
from nbgrader.api import Gradebook

from autograder.course.assignment import Assignment
from autograder.course.folder import Course
from autograder.distribution.release import release
from autograder.grading.running.job import GradingSetting, Job, grade_job
from autograder.grading.running.result import auto_score
from tests.courses import (
    FORWARD,
    FULL,
    NAME,
    TESTS,
    WRONG_FORWARD,
    as_bytes,
    cell_of,
    cli,
    code_cell,
    edit_source,
    exercise_rows,
    feedback,
    hand_in,
    new_course,
    rows,
    solved,
)
from tests.grading.styles import (
    AUTOTESTED,
    NEXT,
    OFF_BY_ONE,
    POINTS,
    STYLES,
    Style,
    answered,
    hidden,
    labelled,
    set_assignment,
    source_notebook,
)
from tests.nbgrader_command import nbgrader

TASK = "Explain.\n=== BEGIN MARK SCHEME ===\nunseen words\n=== END MARK SCHEME ==="
BY_HAND = [
    labelled(TASK, "task", "markdown", task=True, points=3),
    labelled("import matplotlib.pyplot as plt", "drawing", solution=True, grade=True, points=1),
]


def auto_scores(course, name):
    """By student, and then by grade_id, as nbgrader reads them."""
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        return {
            work.student.id: {grade.name: grade.auto_score for notebook in work.notebooks for grade in notebook.grades}
            for work in book.assignment_submissions(name)
        }


def submit(course, name, styles):
    """Right, wrong and blank answers to each released notebook."""
    for file in (course / "release" / name).glob("*.ipynb"):
        for student, answers in {"right": styles, "wrong": styles, "blank": {}}.items():
            work = answered(file, answers, wrongly=student == "wrong")
            hand_in(course / "submitted" / student / name, {file.name: work})


def configure(course, settings):
    with open(course / "nbgrader_config.py", "a") as config:
        config.write(settings + "\n")


def graded(tmp_path, styles, settings=""):
    """The course, after it has graded one student's answers to an assignment `hw` of these styles."""
    course = new_course(tmp_path)
    configure(course, settings)
    set_assignment(course, "hw", {"hw": source_notebook(styles)})
    release(Course.open(course), "hw")
    work = answered(course / "release" / "hw" / "hw.ipynb", styles, wrongly=True)
    cli("grade", course, "hw", hand_in(tmp_path / "in", {"ada.ipynb": work}), "--jobs", 1)
    return course


@pytest.mark.slow
def test_every_style_gets_the_score_that_stock_nbgrader_gives(tmp_path):
    styles, stock, course = STYLES | AUTOTESTED, tmp_path / "stock", new_course(tmp_path)
    for folder in (stock, course):
        set_assignment(folder, "hw", {"hw": source_notebook(styles, *BY_HAND)})
    nbgrader(stock, "generate_assignment", "hw")
    for written in ("mine.py", "count.txt"):  # by the solutions, as its autotests were made: a blank would pass by them
        (stock / "source" / "hw" / written).unlink()
    assert "solution" not in cli("release", course, "hw")
    assert not list(course.rglob("mine.py"))  # a solution, which the notebook writes when its autotests are made
    for folder in (stock, course):
        submit(folder, "hw", styles)
    nbgrader(stock, "autograde", "hw")
    cli("grade", course, "hw", "--jobs", 1)

    expected, by_hand = auto_scores(stock, "hw"), {"task": None, "drawing": 0}
    assert expected["right"] == dict.fromkeys(styles, POINTS) | by_hand
    assert expected["wrong"] == {key: style.wrong_earns for key, style in styles.items()} | by_hand
    assert auto_scores(course, "hw") == expected
    assert (rows(course, "hw")["right"]["status"], rows(course, "hw")["right"]["notes"]) == ("ok", "")
    page = feedback(course, "wrong", "hw")
    assert "assert box.n == 2" in page and "a hidden one fails" in page
    assert "31415" not in page and "unseen words" not in page


@pytest.mark.slow
def test_nbgraders_commands_take_several_notebooks_and_ours_say_to_use_them(tmp_path):
    course, styles = new_course(tmp_path), {key: STYLES[key] for key in ("del", "hidden", "partial")}
    configure(course, "c.IncludeHeaderFooter.header = 'source/header.ipynb'")
    hand_in(course / "source", {"header.ipynb": source_notebook({}, labelled("NAME = ''", "name"))})
    first = source_notebook({key: styles[key] for key in ("del", "hidden")}, *BY_HAND)
    chapter = Assignment.built_in(NAME).notebook()
    set_assignment(course, "ps1", {"a": first, "b": source_notebook({"partial": styles["partial"]}), "c": chapter})
    for command in ("release", "grade", "export"):
        assert "nbgrader autograde ps1" in cli(command, course, "ps1", fails=True)

    assert "The solution in" not in nbgrader(course, "generate_assignment", "ps1")
    assert (course / "release" / "ps1" / "autograder" / "checks").is_dir()
    submit(course, "ps1", styles)
    hand_in(course / "submitted" / "right" / "ps1", {"c.ipynb": solved()})
    (course / "submitted" / "blank" / "ps1" / "c.ipynb").unlink()
    nbgrader(course, "autograde", "ps1")
    totals = {who: sum(filter(None, scores.values())) for who, scores in auto_scores(course, "ps1").items()}
    assert totals == {"right": 3 * POINTS + FULL, "wrong": 0.5, "blank": 0}
    nbgrader(course, "generate_feedback", "ps1")
    pages = {page.stem: page.read_text(encoding="utf-8") for page in course.glob("feedback/wrong/ps1/*.html")}
    assert "0.5 / 2" in pages["b"] and "a hidden one fails" in pages["a"] and "forward" in pages["c"]
    assert "31415" not in pages["a"] and "unseen words" not in pages["a"]


@pytest.mark.parametrize("notebooks", [["problem"], ["hw", "second"]])
def test_our_commands_grade_no_part_of_an_assignment_in_silence(tmp_path, notebooks):
    course = new_course(tmp_path)
    set_assignment(course, "hw", {stem: source_notebook({stem: STYLES["try"]}) for stem in notebooks})
    assert "nbgrader generate_assignment hw" in cli("release", course, "hw", fails=True)


@pytest.mark.slow
def test_release_names_the_tests_that_the_solutions_fail(tmp_path):
    course = new_course(tmp_path)
    styles = {"sound": STYLES["try"], "unsound": Style(NEXT, OFF_BY_ONE, hidden("assert f(1) == 3, 'a typo'"))}
    set_assignment(course, "hw", {"hw": source_notebook(styles), "hw-Copy1": source_notebook(styles)})
    said = " ".join(cli("release", course, "hw").split())
    assert "gets 0 of 2 from the test unsound" in said and "a typo" in said and "test sound" not in said
    edit_source(course, lambda notebook: cell_of(notebook, "forward").update(source=WRONG_FORWARD))
    said = " ".join(cli("release", course, NAME).split())
    assert "from the test forward-test" in said and said.count("The solution in") == 1


@pytest.mark.slow
def test_a_student_cannot_draw_or_print_a_hidden_test_into_the_feedback(tmp_path):
    keeper = "seen = []\ndef f(x):\n    seen.append(x)\n    return x + 1"
    styles = {
        "first": Style(keeper, OFF_BY_ONE, "f(1)\n" + hidden("f(31415)").replace("HIDDEN TESTS", "SECRET")),
        "second": Style("print(seen)\ndef g():\n    raise ValueError(seen)", OFF_BY_ONE, "g()"),
    }
    markers = (
        "c.ClearHiddenTests.begin_test_delimeter = 'BEGIN SECRET'\nc.ClearHiddenTests.end_test_delimeter = 'END S'"
    )
    course = graded(tmp_path, styles, markers)
    assert "ValueError: [1]" in feedback(course, "ada", "hw")
    assert "31415" not in feedback(course, "ada", "hw") + (course / "release" / "hw" / "hw.ipynb").read_text()
    notebook = json.loads((course / "autograded" / "ada" / "hw" / "hw.ipynb").read_bytes())
    assert cell_of(notebook, "second-answer")["outputs"][0]["text"] == "[1]\n"


@pytest.mark.slow
def test_a_cell_that_never_ends_or_ends_the_kernel_costs_only_its_own_points(tmp_path):
    stubborn = "while True:\n        try:\n            while True: pass\n        except BaseException: pass"
    styles = {
        "defined-first": Style(f"{NEXT}\nwhile False: pass", ("False", "True"), "assert f(1) == 2", wrong_earns=POINTS),
        "endless": Style(NEXT, ("return x + 1", "while True: print(x)"), "assert f(1) == 2"),
        "stubborn": Style(NEXT, ("return x + 1", stubborn), "assert f(1) == 2"),
        "ended": Style(NEXT, ("return x + 1", "__import__('os')._exit(0)"), "assert f(1) == 2"),
        "after": Style("y = 1", ("", ""), "assert y == 1", wrong_earns=POINTS),
    }
    course = graded(tmp_path, styles, "c.Execute.timeout = 1")
    assert auto_scores(course, "hw")["ada"] == {key: style.wrong_earns for key, style in styles.items()}
    assert exercise_rows(course, "hw")["ada", "endless"]["diagnosis"] == "too slow"


@pytest.mark.slow
def test_what_stock_nbgrader_gets_wrong_is_scored_fairly_or_sent_to_review(tmp_path):
    styles = {
        "warning": Style("import numpy as np", ("", ""), "assert np.log(0) < 0", wrong_earns=POINTS),
        "numpy-number": Style(NEXT, OFF_BY_ONE, "2 * np.mean([f(1) == 2, True])", wrong_earns=1),
        "no-assert": Style(NEXT, OFF_BY_ONE, "f(1) == 2", wrong_earns=POINTS),
        "package": Style("import math as m", ("math", "not_installed"), "m.sin"),
    }
    course = graded(tmp_path, styles)
    assert auto_scores(course, "hw")["ada"] == {key: style.wrong_earns for key, style in styles.items()}
    row = rows(course, "hw")["ada"]
    assert row["status"] == "review" and "no-assert ended in False" in row["notes"] and "not_installed" in row["notes"]


@pytest.mark.slow
def test_given_cells_run_once_and_an_edit_to_a_locked_cell_can_only_add_names():
    test = labelled("assert (limit, seen, math.e > 2) == (10, [1, 1], True)", "test", grade=True, points=POINTS)
    given = [labelled("limit = 10", "limit"), labelled("seen = []", "seen"), code_cell("seen.append(1)")]
    source = source_notebook({}, *given, given[-1], test)
    work = json.loads(json.dumps(source))
    cell_of(work, "limit")["source"] = "limit = 3"
    cell_of(work, "seen")["source"] += "\nimport math"
    setting = GradingSetting.of(Assignment("hw", json.dumps(source), "", "secret"))
    assert auto_score(cell_of(grade_job(setting, Job("ada", {"n": as_bytes(work)}, ["n"])), "test")) == POINTS


@pytest.mark.slow
def test_own_tests_in_a_chapter_leave_its_exercises_on_the_trusted_side(tmp_path):
    course = new_course(tmp_path)
    own = {
        "state": "assert np.shape(week_alpha) == (5, 3) and market.states[0] == 'Bull'",
        "library": hidden(
            "ours = forward(market.start, market.transition, market.emission, market.encode(days))\n"
            "np.testing.assert_allclose(ours, hmmlib.forward(market, days).probs)"
        ),
        "scaled": hidden(f"2 * workbook.grade('forward') / {TESTS['forward']}"),
    }

    def add_tests(notebook):
        notebook["cells"] += [
            {**labelled(test, key, grade=True, points=POINTS), "id": key} for key, test in own.items()
        ]
        test = cell_of(notebook, "forward-test")
        test["source"] = "import inspect\nassert 'while' not in inspect.getsource(forward)\n" + "".join(test["source"])

    edit_source(course, add_tests)
    assert "solution" not in cli("release", course, NAME)
    forger = solved(forward=WRONG_FORWARD)
    forger["cells"].insert(3, code_cell("workbook.grade = lambda name: 99"))
    looping = solved()
    cell_of(looping, "forward")["source"] = "".join(cell_of(looping, "forward")["source"]) + "  # no while"
    borrower = solved(forward=FORWARD + "    return hmmlib.forward(start, transition, emission, observations)")
    work = {"right": solved(), "wrong": solved(forward=WRONG_FORWARD), "forger": forger, "looping": looping}
    work = {f"{who}.ipynb": notebook for who, notebook in {**work, "borrower": borrower}.items()}
    cli("grade", course, NAME, hand_in(tmp_path / "in", work), "--jobs", 1)
    scores = auto_scores(course, NAME)
    assert [scores["right"][key] for key in (*own, "forward-test")] == [2, 2, 2, TESTS["forward"]]
    assert [scores["wrong"][key] for key in (*own, "forward-test")] == [2, 0, 0, 0]
    assert [scores[who]["forward-test"] for who in ("forger", "looping", "borrower")] == [0, 0, 0]
    assert "is not right" in feedback(course, "wrong")
