"""Watching a function run: stages in any layout, the statement that goes wrong, and answers to another question."""

import json
import runpy
import shutil
import subprocess
import textwrap
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hmmlib
from autograder.checks.call.calling import Outcome
from autograder.checks.call.in_browser import local_answers
from autograder.checks.compare.assess import assess
from autograder.checks.compare.expected import one_answer
from autograder.checks.compare.tables import Table
from autograder.checks.compare.visible_cases import TYPES
from autograder.checks.diagnose import diagnose
from autograder.checks.notebook.cells import remember
from autograder.checks.plain import dumps, loads
from autograder.checks.watch import local_watcher, record
from autograder.course.assignment import Assignment
from autograder.course.kit import copy_code
from autograder.exercises import Case
from autograder.exercises.cases import as_model, random_problem
from tests.checks.test_limits_in_pyodide import NODE, PYODIDE

ROOT = Path(__file__).parents[2]
TUTOR = runpy.run_path(str(ROOT / "benchmarks" / "tutor.py"))
FILES = [ROOT / "tests" / "data" / f"{name}real-code-answers.json" for name in ("", "more-")]
REAL = {answer["id"]: answer for path in FILES for answer in json.loads(path.read_text(encoding="utf-8"))}
ARGS = "start, transition, emission, observations"
DECODING: Assignment = TUTOR["built_in"]("03-decoding")
LIKELIHOOD: Assignment = TUTOR["built_in"]("02-likelihood")


def defined(name, body):
    source = f"def {name}({ARGS}, stop=None):\n" + textwrap.indent(textwrap.dedent(body).strip(), "    ") + "\n"
    namespace = {"np": np, "__name__": "__main__"}
    remember(f"cell {hash(source)}", source)
    exec(compile(source, f"cell {hash(source)}", "exec"), namespace)
    return namespace


def watched(exercise, namespace, watcher=None):
    """With no search, so that whatever is said of a line comes from watching."""
    return diagnose(exercise, local_answers(namespace), watcher=watcher or local_watcher(namespace))


def real(label):
    return TUTOR["check"](REAL[label], lambda *_, namespace: {}).report


ROWS = """
rows = [start * emission[:, observations[0]]]
for o in observations[1:]:
    rows = rows + [(rows[-1][:, None] * transition).max(axis=0) * emission[:, o]]
return np.array(rows)
"""
LAYOUTS = {
    "states first": "kept = right.T",
    "logs": "kept = np.log(right)",
    "bits, last to first": "kept = np.log2(right[::-1]).tolist()",
    "a dict counted from 1": "kept = {(t + 1, s): p for (t, s), p in np.ndenumerate(right)}",
    "dicts with named fields": "kept = [{s: {'prob': p, 'prev': None} for s, p in enumerate(row)} for row in right]",
    "pairs": "kept = [[(p, 0) for p in row] for row in right]",
    "a start row and an end state": "kept = np.pad(right, ((1, 0), (0, 1)))",
    "rescaled": "kept = right / right.sum(axis=1, keepdims=True)",
    "an object": "kept = type('Model', (), {})()\nkept.table = right",
    "one row at a time": "for t in range(len(right)):\n    kept = right[t]",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_trellis_is_found_in_any_layout_and_only_if_it_is_right(layout):
    exercise, problem = DECODING.chapter["viterbi"], random_problem(np.random.default_rng(1), 3, 4, 6)
    case = problem.case(*ARGS.split(", "))
    model = as_model(problem.start, problem.transition, problem.emission)
    right = np.array(hmmlib.viterbi(model, problem.observations).trellis.probs)
    wrong = right.copy()
    wrong[4, 1] *= 1.01
    for table, verdict in (right, True), (wrong, False):
        namespace = defined("viterbi", LAYOUTS[layout])
        namespace["right"] = table
        recording = record(namespace["viterbi"], list(case.args.values()), reads=False)
        assert exercise.stages_right(case, loads(dumps(recording))) == {"trellis": verdict, "backpointers": False}


def test_the_declared_trellis_is_the_best_score_over_all_paths():
    problem = random_problem(np.random.default_rng(2), 3, 4, 5, zeros=True)
    trellis = one_answer(DECODING.chapter["viterbi"].stages[0].expected(problem.case(*ARGS.split(", ")).args))
    best = np.zeros(3)
    for path in map(np.array, np.ndindex(*[3] * 5)):
        moves, shows = problem.transition[path[:-1], path[1:]], problem.emission[path, problem.observations]
        best[path[-1]] = max(best[path[-1]], problem.start[path[0]] * moves.prod() * shows.prod())
    assert np.allclose(np.exp(trellis[-1]), best, atol=0)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("v4", "trellis and backpointers right, backtrace wrong"),
        ("rc29", "trellis right, backtrace wrong"),
        ("rc27", "right result in another form"),
        ("rc9", "a helper returns nothing"),
    ],
)
def test_what_the_variables_show_is_the_diagnosis(label, name):
    assert real(label).summary == name


def test_a_right_stage_is_told_beside_a_cause_that_is_named_already():
    report = real("v1")
    assert (
        report.summary == "best cell of each time step" and "Your `best` holds the right trellis." in report.paragraphs
    )


@pytest.mark.parametrize(
    ("label", "statement"),
    [
        ("v4", "earlier = came[final, pos]"),
        ("l3", "mass += exp(columns[pos - 1][there])"),
        ("f5", "tab[:, 0] = seed"),
        ("b4", "grid[r, cols] = 1 if stop is None else stop[r]"),
        ("f11", "table[now][dest] = table[now][dest] * 1000"),
        ("rc31", "table[0, k] = start[k] * emission[sym][k]"),
    ],
)
def test_the_first_of_several_faults_is_shown_and_not_blamed(label, statement):
    report = real(label)
    assert (report.watched["text"], report.line) == (statement, "")


FORWARD = """
alpha = np.zeros((len(observations), len(start)))
alpha[0] = start * emission[:, observations[0]]
for t in range(1, len(observations)):
    for j in range(len(start)):
        total = 0
        for i in range(len(start)):
            total += alpha[t - 1, i] * transition[j, i]
        alpha[t, j] = total * emission[j, observations[t]]
return alpha
"""


def test_the_values_shown_are_those_that_the_statement_had():
    exercise = LIKELIHOOD.public("forward")
    report = watched(exercise, defined("forward", FORWARD))
    arguments = {"np": np}
    exec(dict(report.details)["The arguments of this case"], arguments)
    indices, *reads = report.watched["values"].splitlines()
    exec(indices.replace(", ", "\n"), arguments)
    arguments["alpha"] = defined("forward", FORWARD)["forward"](*(arguments[name] for name in ARGS.split(", ")))
    shown = dict(read.split(" = ") for read in reads)
    assert report.watched["where"] == "line 8, in forward" and list(shown)[1:] == [
        "alpha[t - 1, i]",
        "transition[j, i]",
    ]
    assert all(float(shown[text]) == pytest.approx(eval(text, arguments), rel=1e-3) for text in list(shown)[1:])


def test_no_statement_is_shown_where_the_instructor_wants_no_lines():
    report = watched(replace(LIKELIHOOD.public("forward"), find_lines=False), defined("forward", FORWARD))
    assert "total +=" not in repr(report)


@pytest.mark.parametrize(
    ("assignment", "name", "body", "diagnosis"),
    [
        (DECODING, "viterbi", ROWS, "answer to viterbi_trellis"),
        (DECODING, "viterbi", ROWS.replace("np.array(rows)", "np.log(rows).T"), "trellis returned"),
        (DECODING, "viterbi", ROWS.replace("np.array(rows)", "max(rows[-1])"), "only the best score of the last"),
        (LIKELIHOOD, "forward", ROWS.replace("max", "sum").replace("np.array(rows)", "sum(rows[-1])"), "only the sum"),
    ],
)
def test_an_answer_to_another_question_is_recognised_in_a_kit(assignment, name, body, diagnosis):
    exercise = loads(dumps(replace(assignment.public(name), derive=None)), TYPES)
    assert watched(exercise, defined(name, body)).summary.startswith(diagnosis)


def test_logs_mixed_with_probabilities_are_named_beside_other_faults():
    body = """
    score = np.zeros((len(observations), len(start)))
    score[0] = np.log(start) + np.log(emission[:, observations[0]])
    for t in range(1, len(observations)):
        for j in range(len(start)):
            score[t, j] = max(score[t - 1] + transition[j]) + np.log(emission[j, observations[t]])
    return score.argmin(axis=1)
    """
    report = watched(replace(DECODING.public("viterbi"), derive=None), defined("viterbi", body))
    assert report.summary == "logs mixed with probabilities" and "`transition[j]`, a plain" in report.mistake.message


def test_watching_consumes_no_iterator_and_leaves_checked_functions_alone():
    namespace = defined("forward", "seen = iter(observations)\nreturn [emission[0, o] + given(o) for o in seen]")
    remember("given", "def given(o):\n    return 2 * o\n")
    exec(compile("def given(o):\n    return 2 * o\n", "given", "exec"), namespace)
    args = [None, None, np.array([[0.25, 0.75]]), [1, 0]]
    recording = record(namespace["forward"], args, given=["given"])
    assert recording["value"] == [2.75, 0.25] and {each[0] for each in recording["statements"]} == {"forward"}


def test_a_loop_that_never_ends_is_cut_by_a_count():
    assert (
        record(defined("forward", "n = 0\nwhile True:\n    n += 1\n    m = n")["forward"], [0] * 4)["ending"] == "cut"
    )


@pytest.mark.parametrize("reply", [None, 3, {}, {"ending": "", "value": None, "statements": [[]], "steps": [[9]]}])
def test_a_recording_that_makes_no_sense_costs_only_what_it_would_have_shown(reply):
    report = watched(LIKELIHOOD.public("forward"), defined("forward", FORWARD), lambda *_: reply)
    assert report.status == "failed" and not report.watched


@pytest.mark.parametrize(("backward", "feeders"), [(False, [(0, 0)]), (True, [(0, 1), (1, 1)])])
def test_only_moves_that_can_happen_are_drawn(backward, feeders):
    case = Case({"transition": np.array([[0.5, 0.5], [0, 1]])}, {"state": ["A", "B"]})
    got = np.ones((2, 2))
    got[int(not backward), 0] = 2
    table = Table("table", ("time", "state"), recurrence=True, backward=backward)
    assert assess("f", table, None, case, np.ones((2, 2)), Outcome(got)).grid.feeders == feeders


def test_digits_lost_just_before_an_underflow_are_not_shown_as_the_fault():
    right = np.full((3, 2), 0.691666)
    got = np.array([right[0], [0.691667, 0.691666], [np.nan, np.nan]])
    difference = Table("filtered", ("time", "state")).compare(got, right, {})
    assert (
        difference.summary == "NaN"
        and "`filtered[2, 0]`" in difference.message
        and "0.691667" not in difference.message
    )


@pytest.mark.slow
def test_most_real_wrong_answers_are_explained_and_few_get_a_wrong_line():
    results = [TUTOR["check"](answer) for answer in list(REAL.values())[::2] if answer["kind"] == "wrong"]
    assert sum(each.helped for each in results) >= 0.85 * len(results)
    assert sum(each.wrong_line for each in results) <= len(results) / 25


IN_PYODIDE = """
import json, sys
sys.path.insert(0, "/kit")
import numpy as np
from autograder.checks.call.in_browser import local_answers
from autograder.checks.compare.visible_cases import TYPES
from autograder.checks.diagnose import diagnose
from autograder.checks.notebook.cells import remember
from autograder.checks.plain import loads
from autograder.checks.watch import local_watcher

said = []
for number, (exercise, source) in enumerate(loads(open("/kit/answers").read(), TYPES)):
    remember(f"cell {number}", source)
    exec(compile(source, f"cell {number}", "exec"), namespace := {"np": np, "__name__": "__main__"})
    report = diagnose(exercise, local_answers(namespace), watcher=local_watcher(namespace))
    said.append([report.summary, report.watched])
print(json.dumps(said))
"""


@pytest.mark.slow
@pytest.mark.skipif(not (PYODIDE and shutil.which("node")), reason="needs node, and HMM_WORKBOOK_PYODIDE")
def test_a_browsers_python_sees_the_same(tmp_path):
    """It is a later Python too, which runs a comprehension in its function's own frame."""
    labels = ["v4", "l3", "b4", "rc9", "rc10", "rc28", "rc38"]
    answers = [
        (TUTOR["built_in"](each["assignment"]).public(each["exercise"]).completed(), *each["answers"].values())
        for each in map(REAL.get, labels)
    ]
    copy_code(tmp_path)
    (tmp_path / "answers").write_text(dumps(answers))
    command = ["node", "-e", NODE, str(Path(PYODIDE).resolve()), str(tmp_path), IN_PYODIDE]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr[-2000:]
    here = [[report.summary, report.watched] for report in map(real, labels)]
    assert json.loads(done.stdout.splitlines()[-1]) == here and all(statement for _, statement in here)
