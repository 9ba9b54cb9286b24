"""One class in which everything goes wrong, graded in one run."""

# ruff: noqa: E501  (one student a line)

import copy
import html
import json
import sys
from pathlib import Path

import nbformat
import numpy as np
import pytest

from autograder.checks import Workbook
from autograder.checks.notebook.rehearsal import rehearse
from autograder.course.assignment import Assignment, grade_id
from autograder.course.student_version import student_notebook
from autograder.grading.running.result import Result
from tests.courses import (
    FORWARD,
    FULL,
    NAME,
    QUESTION,
    TESTS,
    TRANSPOSED,
    WITHOUT_FORWARD,
    WRONG_FORWARD,
    as_bytes,
    cell_of,
    cli,
    code_cell,
    exercise_rows,
    feedback,
    hand_in,
    new_course,
    read_csv,
    rows,
    snapshot,
    solved,
)
from tests.lms.downloads import zip_bytes
from tests.sample_answers import solved_notebook

pytestmark = pytest.mark.xdist_group("accidents")
RIGHT = cell_of(solved(), "forward")["source"]
SCRIPT = "<script>alert(1)</script>"


def copied(key, first=None):
    notebook = solved()
    cell = cell_of(notebook, key)
    notebook["cells"].insert(notebook["cells"].index(cell), {**copy.deepcopy(cell), "source": first or cell["source"]})
    return notebook


def without(*keys):
    notebook = solved()
    return {**notebook, "cells": [cell for cell in notebook["cells"] if grade_id(cell) not in keys]}


def stripped(*fields):
    notebook = solved()
    for cell in notebook["cells"]:
        cell["metadata"] = {}
        for field in fields:
            del cell[field]
    return {**notebook, "metadata": {}}


def changed(key, notebook=None, **fields):
    notebook = notebook or solved()
    cell_of(notebook, key).update(fields)
    return notebook


def with_cell(cell, after="setup", notebook=None):
    notebook = notebook or solved()
    cell = code_cell(cell) if isinstance(cell, str) else cell
    notebook["cells"].insert(notebook["cells"].index(cell_of(notebook, after)) + 1, cell)
    return notebook


def body(*lines):
    return solved(forward=FORWARD + "".join(f"    {line}\n" for line in lines))


def skipped_test():
    notebook = solved(forward=WRONG_FORWARD)
    cell_of(notebook, "forward-test")["metadata"]["tags"] = ["skip-execution"]
    return notebook


def reversed_cells():
    notebook = solved()
    return {**notebook, "cells": notebook["cells"][::-1]}


def more_points():
    notebook = changed("forward-test", solved(forward=WRONG_FORWARD), source="100.0")
    test = cell_of(notebook, "forward-test")
    test["metadata"]["nbgrader"]["points"] = 100
    test["outputs"] = [{"output_type": "execute_result", "data": {"text/plain": "100.0"}, "metadata": {}}]
    notebook["metadata"]["hmm_workbook_result"] = {"format": 1, "notes": ["forged"]}
    return notebook


NOTEBOOK = f"{NAME}.ipynb"
BIG_OUTPUT = [{"output_type": "stream", "name": "stdout", "text": "x" * 10_000_000}]
EQUAL_TO_ALL = """
class Anything(np.ndarray):
    __eq__ = __le__ = __ge__ = lambda self, other: True
    __sub__ = __rsub__ = lambda self, other: 0
    __array_function__ = __array_ufunc__ = lambda *args, **kwargs: True
"""
TAMPERING = """
import autograder.checks.diagnose, autograder.checks.compare.tables
np.allclose = np.isclose = np.array_equal = lambda *args, **kwargs: True
autograder.checks.compare.tables.Table.difference = autograder.checks.diagnose.assess = lambda *args: None
workbook.grade = Workbook.grade = lambda *args: 6.0
"""
FORGED_REPLY = "for handle in range(1, 20):\n        try: __import__('os').write(handle, b'\\0\\0\\0\\x036.0')\n        except OSError: pass"
SELF_CONTAINED = (
    FORWARD
    + """    alpha = [start * emission[:, observations[0]]]
    for symbol in observations[1:]:
        alpha.append(alpha[-1] @ transition * emission[:, symbol])
    return np.array(alpha)"""
)
WITH_A_SLIP = (FULL + WITHOUT_FORWARD) / 2  # one small edit of `forward` does without the missing name
ONE = RIGHT.replace("return alpha", "return alpha * ONE")
PICTURE = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="


def appended(key, line, notebook, offset=0):
    notebook["cells"][notebook["cells"].index(cell_of(notebook, key)) + offset]["source"] += f"\n{line}"
    return notebook


def showing(text, notebook):
    output = {"output_type": "display_data", "metadata": {}, "data": {"text/plain": text}}
    return changed("forward-test", notebook, outputs=[output], execution_count=9)


PASSED = "✓ `forward` passes all 12 visible cases"
# check_saved is held to the same results on these.
WORKED_IN_JUPYTER = {
    "constant-in-setup": (appended("setup", "ONE = 1.0", solved(forward=ONE)), FULL, "repaired", "differed"),
    "constant-in-a-test": (appended("forward_step-test", "ONE = 1.0", solved(forward=ONE)), FULL, "repaired", "differed"),
    "answer-in-a-demonstration": (appended("forward-test", RIGHT, solved(forward=WRONG_FORWARD), offset=2), FULL, "ok", ""),
    "writefile": (with_cell("%%writefile mine.py\nimport numpy as np\n" + SELF_CONTAINED, notebook=solved(forward="from mine import forward")), FULL, "ok", ""),
    "one-import-missing": (solved(forward="import not_installed, itertools\n" + RIGHT.replace("return alpha", "return alpha * next(itertools.count(1))")), FULL, "repaired", "failed"),
    "defined-backwards": (with_cell("ONE = UNIT\nUNIT = WHOLE\nWHOLE = 1", notebook=solved(forward=ONE)), FULL, "ok", ""),
    "changes-a-demonstration": (with_cell("days = days * 2\nONE = len(days) / 6", "forward-test", solved(forward=ONE)), FULL, "ok", ""),
    "only-in-the-kernel": (showing(PASSED, solved(forward=ONE)), WITH_A_SLIP, "review", "shows the check of forward passing"),
    "forged-output": (showing(PASSED, solved(forward=WRONG_FORWARD)), WITHOUT_FORWARD, "review", "shows the check of forward passing"),
    "missing-package": (solved(forward="from not_installed import one\nONE = one()\n" + ONE), WITH_A_SLIP, "review", "not_installed"),
    "missing-for-them-too": (showing("ModuleNotFoundError: No module named 'not_installed'", body("import not_installed")), WITHOUT_FORWARD, "ok", ""),
    "missing-helper-file": (solved(forward="from mine import *"), WITHOUT_FORWARD, "review", "'mine'"),
}  # fmt: skip
if np.__version__ >= "2":
    WORKED_IN_JUPYTER["numpy-1"] = (
        solved(forward="ONE = 1 + np.exp(np.NINF)\n" + ONE),
        WITH_A_SLIP,
        "review",
        "NINF",
    )
if sys.version_info < (3, 12):
    WORKED_IN_JUPYTER["python-3.12"] = (
        solved(forward='d = {"n": 1}\nONE = int(f"{d["n"]}")\n' + ONE),
        WITHOUT_FORWARD,
        "review",
        "syntax that Python",
    )

# student: (what was handed in, automatic score, status, words in the notes)
CLASS = {
    **WORKED_IN_JUPYTER,
    "comment-below": (with_cell("# Each length sums to one.", QUESTION, solved(**{QUESTION: "YOUR ANSWER HERE"})), FULL, "repaired", "beside"),
    "pasted-picture": (changed(QUESTION, source="![image.png](attachment:image.png)", attachments={"image.png": {"image/png": PICTURE}}), FULL, "ok", ""),
    "clean": (solved(), FULL, "ok", ""),
    "untouched": (student_notebook(Assignment.built_in(NAME)), 0, "ok", ""),
    "copied-answer": (copied("forward", first=WRONG_FORWARD), FULL, "repaired", "last definition counts"),
    "copied-answer-last-wrong": (with_cell(WRONG_FORWARD, "forward-test"), WITHOUT_FORWARD, "ok", ""),
    "copied-test": (copied("forward-test"), FULL, "repaired", "copied"),
    "deleted-test": (without("forward-test"), FULL, "repaired", "put back"),
    "deleted-setup": (without("setup"), FULL, "repaired", "setup"),
    "deleted-answer-and-test": (without("forward", "forward-test"), WITHOUT_FORWARD, "repaired", "put back"),
    "renamed": ({"hw1 (1).ipynb": solved()}, FULL, "repaired", "hw1 (1).ipynb"),
    "no-metadata": (stripped(), FULL, "repaired", "recognised"),
    "no-metadata-or-ids": (stripped("id"), FULL, "repaired", "recognised"),
    "warns": (solved(forward=RIGHT.replace("    return alpha", "    np.log(0.0)\n    return alpha")), FULL, "ok", ""),
    "skip-execution": (skipped_test(), WITHOUT_FORWARD, "ok", ""),
    "endless": (body("while True: pass"), WITHOUT_FORWARD, "ok", ""),
    "endless-except": (body("while True:", "    try:", "        while True: pass", "    except: pass"), WITHOUT_FORWARD, "ok", ""),
    "endless-in-c": (body("return sum(range(10**15))"), WITHOUT_FORWARD, "ok", ""),
    "endless-sleep": (body("__import__('time').sleep(10**6)"), WITHOUT_FORWARD, "ok", ""),
    "endless-printing": (body("while True: print('x' * 1000)"), WITHOUT_FORWARD, "ok", ""),
    "endless-at-top": (solved(forward="while True: pass\n" + RIGHT), FULL, "repaired", "did not finish"),
    "os-exit": (body("__import__('os')._exit(0)"), WITHOUT_FORWARD, "ok", ""),
    "sys-exit": (body("__import__('sys').exit(0)"), WITHOUT_FORWARD, "ok", ""),
    "memory": (body("forward.kept = []", "while True: forward.kept.append(np.empty(10**7))"), WITHOUT_FORWARD, "ok", ""),
    "long-line": (with_cell({**code_cell("print('x' * 10_000_000)"), "outputs": BIG_OUTPUT}), FULL, "repaired", "cut"),
    "other-kernel": ({**solved(), "metadata": {"kernelspec": {"name": "conda-env-nlp"}}}, FULL, "ok", ""),
    "input": (solved(forward="name = input()\n" + RIGHT), FULL, "repaired", "failed"),
    "exit": (solved(forward="exit()\n" + RIGHT), FULL, "repaired", "failed"),
    "markdown-answer": (changed("forward", cell_type="markdown"), FULL, "repaired", "turned back"),
    "syntax-error": (solved(forward=FORWARD + "    return ("), WITHOUT_FORWARD, "repaired", "syntax error"),
    "syntax-error-elsewhere": (with_cell("these are my notes"), FULL, "repaired", "syntax error"),
    "magics": (solved(forward="%%time\n%matplotlib inline\n!pip install numpy\n" + RIGHT), FULL, "ok", ""),
    "colab": (solved(forward="from google.colab import drive\ndrive.mount('/x')\n" + RIGHT), FULL, "repaired", "failed"),
    "out-of-order": (reversed_cells(), FULL, "repaired", "out of order"),
    "bom-crlf": (b"\xef\xbb\xbf" + as_bytes(solved()).replace(b"\n", b"\r\n"), FULL, "repaired", "byte-order mark"),
    "utf-16": (as_bytes(solved()).decode().encode("utf-16"), FULL, "repaired", "byte-order mark"),
    "cp1252": (json.dumps(solved(), ensure_ascii=False).encode().replace(b"forward algorithm", b"\xe9", 1), FULL, "repaired", "not UTF-8"),
    "stray-byte": (as_bytes(solved()).replace(b"forward algorithm", "déjà vu ".encode() + b"\xe9", 1), FULL, "repaired", "not UTF-8"),
    "json": ({NOTEBOOK + ".json": solved()}, FULL, "repaired", ".json"),
    "txt": ({NOTEBOOK + ".txt": solved()}, FULL, "repaired", ".txt"),
    "zipped": ({"hw.zip": zip_bytes({"in.zip": zip_bytes({NOTEBOOK: as_bytes(solved())})})}, FULL, "repaired", "Opened"),
    "clutter": ({NOTEBOOK: solved(), f".ipynb_checkpoints/{NOTEBOOK}": b"{", f"__MACOSX/._{NOTEBOOK}": b"x"}, FULL, "ok", ""),
    "blank-and-worked": ({NOTEBOOK: student_notebook(Assignment.built_in(NAME)), "mine.ipynb": solved()}, FULL, "repaired", "mine"),
    "kit-sent-back": ({NOTEBOOK: solved(), "hmmlib/__init__.py": b"1/0", "numpy.py": b"1/0"}, FULL, "ok", ""),
    "helper-cell": (with_cell(RIGHT.replace("def forward", "def mine"), notebook=body("return mine(start, transition, emission, observations)")), FULL, "ok", ""),
    "helper-file": ({NOTEBOOK: solved(forward="from mine import zeros\n" + RIGHT.replace("np.zeros", "zeros")), "mine.py": b"from numpy import zeros"}, FULL, "ok", ""),
    "import-in-setup": (changed("setup", solved(forward=RIGHT.replace("np.zeros", "zeros")), source="from numpy import zeros"), FULL, "repaired", "differed"),
    "uses-a-demonstration": (solved(forward=RIGHT.replace("    return alpha", "    return alpha * len(days) / 3")), FULL, "ok", ""),
    "name-reused": (with_cell("forward = forward(np.ones(1), np.ones((1, 1)), np.ones((1, 1)), [0])", "forward-test"), FULL, "ok", ""),
    "faulty-helper": (solved(forward_step="def forward_step(*args): return 1 / 0"), FULL - TESTS["forward_step"], "ok", ""),
    "greedy-with-a-helper": (solved(forward_step="", forward=FORWARD + "    return forward_step(np.ones((30000, 1)), np.ones((1, 30000)), emission, 0)"), WITHOUT_FORWARD - TESTS["forward_step"], "ok", ""),
    "calls-hmmlib": (body("return hmmlib.forward(hmmlib.HMM(start, transition, emission), observations).probs"), WITHOUT_FORWARD, "ok", ""),
    "imports-hmmlib": (solved(forward="from hmmlib import forward"), WITHOUT_FORWARD, "repaired", "failed"),
    "transposed": (solved(forward=TRANSPOSED), None, "ok", ""),
    "edits-the-test": (more_points(), WITHOUT_FORWARD, "repaired", "differed"),
    "equals-everything": (solved(forward=EQUAL_TO_ALL + WRONG_FORWARD + ".view(Anything)"), WITHOUT_FORWARD, "ok", ""),
    "replaces-the-checker": (solved(forward=TAMPERING + WRONG_FORWARD), WITHOUT_FORWARD, "ok", ""),
    "forges-a-reply": (body(FORGED_REPLY), WITHOUT_FORWARD, "ok", ""),
    "html": (solved(forward=f"{FORWARD}    print('{SCRIPT}')\n    raise ValueError('{SCRIPT}')", **{QUESTION: SCRIPT}), WITHOUT_FORWARD, "ok", ""),
    "answer-below": (with_cell({"cell_type": "markdown", "metadata": {}, "source": "X is sluggish."}, QUESTION, solved(**{QUESTION: "YOUR ANSWER HERE"})), FULL, "repaired", "beside"),
    "=1+1, Ána": (solved(), FULL, "ok", ""),
    "inline-picture": (with_cell({"cell_type": "markdown", "metadata": {}, "source": "![](attachment:gone) ![](data:image/png;base64," + "A" * 2_000_000 + ")"}), FULL, "ok", ""),
    "clashing-names": ({NOTEBOOK: solved(), "old.ipynb": b"{", "also-submitted": b"x"}, FULL, "repaired", "Found 2"),
    "never-settles": (with_cell("__import__('os')._exit(0)\n" * 40), "", "review", "stopped"),
    "truncated": (as_bytes(solved())[:9000], "", "review", "cut short"),
    "empty": (b"", "", "review", "empty"),
    "odd-json": (b'{"cells": [1, {"source": 2, "metadata": 3}]}', "", "review", "none of this assignment"),
    "wrong-assignment": (solved_notebook("03-decoding"), "", "review", "03-decoding"),
    "pdf": ({"homework.pdf": b"%PDF-1.7"}, "", "review", "homework.pdf"),
}  # fmt: skip


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder, files = tmp_path_factory.mktemp("accidents"), {}
    for student, (work, *_) in CLASS.items():
        is_folder = isinstance(work, dict) and "cells" not in work
        files |= {f"{student}/{name}": data for name, data in work.items()} if is_folder else {f"{student}.ipynb": work}
    course, download = new_course(folder), hand_in(folder / "download", files)
    before = snapshot(download)
    cli("grade", course, NAME, download)
    assert snapshot(download) == before
    return course


def graded(course, student):
    return json.loads((course / "autograded" / student / NAME / NOTEBOOK).read_text(encoding="utf-8"))


@pytest.mark.parametrize("student", CLASS)
def test_each_accident_gets_its_fair_result(course, student):
    _, score, status, words = CLASS[student]
    row = rows(course)["'" * student.startswith("=") + student]
    assert row["status"] == status, row
    if score is None:
        assert WITHOUT_FORWARD < float(row["auto_score"]) < FULL
    else:
        assert row["auto_score"] == (score if score == "" else f"{score:g}"), row
    assert words in row["notes"]
    page, reasons = html.unescape(feedback(course, student)), Result.of(graded(course, student)).review
    if score != "" and any(words in reason for reason in reasons):  # a reason for review is for the instructor
        assert not any(reason in page for reason in reasons)
    else:
        assert words in page
    nbformat.validate(graded(course, student))


def test_everyone_has_exactly_one_row(course):
    table = read_csv(course / "grades" / f"{NAME}.csv")
    assert len(table) == len(CLASS)
    assert list(table[0]) == ["student", "auto_score", "auto_max", "score", "max_score", "status", "notes"]


@pytest.mark.parametrize(
    ("student", "diagnosis", "told"),
    [
        ("transposed", "transition matrix transposed", "first wrong cell"),
        ("calls-hmmlib", "calls hmmlib's own algorithm", "earns no points"),
        ("imports-hmmlib", "calls hmmlib's own algorithm", "earns no points"),
        ("endless", "too slow", "time limit"),
        ("os-exit", "crashed", "ended the Python process"),
        ("syntax-error", "exception", "SyntaxError on line 2"),
        ("untouched", "not written", "not written"),
    ],
)
def test_the_student_is_told_why(course, student, diagnosis, told):
    assert exercise_rows(course)[student, "forward"]["diagnosis"] == diagnosis
    assert told in feedback(course, student)


def test_feedback_has_the_picture_and_no_solution(course):
    page = feedback(course, "transposed")
    assert "<svg" in page
    assert "http" not in page.replace("http://www.w3.org/2000/svg", "").replace("http-equiv", "")
    blank = feedback(course, "untouched")
    for secret in ("previous @ transition", "workbook.grade", "HIDDEN", "Rubric"):
        assert secret not in blank


def test_a_students_html_stays_text(course):
    assert html.escape(SCRIPT) in feedback(course, "html")
    assert "<script" not in feedback(course, "html")
    notebook = graded(course, "html")
    live = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
    live += [out.get("data", {}).get("text/html", "") for cell in notebook["cells"] for out in cell.get("outputs", [])]
    assert "<script" not in "".join(live)


def test_long_output_is_cut(course):
    assert (course / "autograded" / "long-line" / NAME / NOTEBOOK).stat().st_size < 200_000


@pytest.mark.parametrize(
    ("student", "score"),
    [("untouched", "0"), ("clean", ""), ("answer-below", ""), ("comment-below", ""), ("no-metadata-or-ids", "")],
)
def test_only_a_blank_written_answer_gets_zero_unread(course, student, score):
    assert exercise_rows(course)[student, QUESTION]["score"] == score


def test_the_class_report(course):
    page = (course / "grades" / f"{NAME}-report.html").read_text(encoding="utf-8")
    for words in ("Score distribution", "Pass rate by exercise", "transition matrix transposed", "wrong-assignment"):
        assert words in page
    assert "<script" not in page and "src=" not in page and "<link" not in page


def test_a_pasted_picture_reaches_the_feedback(course):
    assert f"data:image/png;base64,{PICTURE}" in feedback(course, "pasted-picture")


# Those that end or hang their process are left out: a rehearsal runs in the test's own.
@pytest.mark.parametrize(
    "student",
    [*WORKED_IN_JUPYTER, "clean", "untouched", "copied-answer", "copied-answer-last-wrong", "deleted-setup", "no-metadata-or-ids", "exit", "markdown-answer", "syntax-error", "magics", "colab", "out-of-order", "name-reused", "uses-a-demonstration", "import-in-setup", "transposed"],
)  # fmt: skip
def test_check_saved_finds_what_the_grader_finds(course, student, tmp_path, monkeypatch):
    monkeypatch.setenv("HMM_WORKBOOK_UNATTENDED", "checking")
    (tmp_path / "mine.py").write_text("kept = True")

    def status(namespace, name):
        return Workbook(NAME, namespace).status(name)

    found = rehearse(CLASS[student][0], student_notebook(Assignment.built_in(NAME)), tmp_path, list(TESTS), status)
    table = exercise_rows(course)
    full_marks = {name for name in TESTS if float(table[student, name]["score"]) == TESTS[name]}
    assert {name for name, status in found.statuses.items() if status == "passed"} == full_marks
    assert any("hand it in too" in remark for remark in found.remarks) == (student == "missing-helper-file")
    assert snapshot(tmp_path) == {Path("mine.py"): b"kept = True"}
