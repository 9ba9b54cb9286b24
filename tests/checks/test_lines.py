"""Finding the faulty line, on a small exercise declared here."""

import functools
import gc
import itertools
import random
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import hmmlib
from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.checks.lines import fault_location, find_suspects, one_edit_patches
from autograder.checks.lines.guards import Stopped
from autograder.checks.lines.scratch_namespace import ScratchNamespace
from autograder.checks.lines.source import read_source
from autograder.checks.notebook.cells import remember
from autograder.checks.show.report import Report
from autograder.exercises import Exercise, Part, Table
from autograder.exercises.cases import as_model, random_problem
from autograder.grading.running.result import Result

ARGS = ("start", "transition", "emission", "observations")
FORWARD = Exercise(
    "forward",
    lambda *args: hmmlib.forward(as_model(*args[:3]), args[3]).probs,
    Table("alpha", ("time", "state"), recurrence=True),
    [Part("ordinary models", 1, lambda rng: random_problem(rng).case(*ARGS), visible=4)],
).public
RIGHT = """
def arriving(column, transition, j):
    total = 0.0
    for i in range(len(column)):
        total += column[i] * transition[i, j]
    return total

def forward(start, transition, emission, observations):
    alpha = np.zeros((len(observations), len(start)))
    alpha[0] = start * emission[:, observations[0]]
    for t in range(1, len(observations)):
        for j in range(len(start)):
            alpha[t, j] = arriving(alpha[t - 1], transition, j) * emission[j, observations[t]]
    return alpha
"""
TRANSPOSED = RIGHT.replace("transition[i, j]", "transition[j, i]")
FAULTY = "total += column[i] * transition[j, i]"


def notebook(source, **names):
    namespace = {"__name__": "__main__", "np": np, **names}
    remember("a cell", source)
    exec(compile(source, "a cell", "exec"), namespace)
    return namespace


def check(namespace, exercise=FORWARD):
    finder = functools.partial(find_suspects, namespace=namespace)
    return diagnose(exercise, LocalAnswers(namespace), causes=False, finder=finder)


def inside_forward(*lines):
    return TRANSPOSED.replace("    alpha = ", "".join(f"    {line}\n" for line in lines) + "    alpha = ")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("transition[i, j]", "transition[j, i]"),
        ("total += ", "total = "),
        ("total = 0.0", "total = 1.0"),
        ("    return total", "        return total"),
        ("alpha[t - 1]", "alpha[t]"),
        ("start * emission", "start + emission"),
        ("len(start)))", "len(start)), dtype=int)"),
        ("return alpha", "return np.round(alpha, 3)"),
        ("start * emission[:, observations[0]]", "start"),
        ("range(1, len(observations))", "range(1, len(observations) + 1)"),  # raises two lines further down
        ("transition, j) *", "emission, j) *"),  # raises in the helper, or gives wrong numbers
        ("alpha[0] = start", "alpha[0] = strat"),
    ],
)
def test_the_line_of_a_slip_is_shown_and_its_mend_is_not(right, wrong):
    source = RIGHT.replace(right, wrong)
    ((mended, faulty),) = [pair for pair in zip(RIGHT.splitlines(), source.splitlines()) if pair[0] != pair[1]]
    report = check(notebook(source))
    assert report.line == faulty.strip()
    assert report.suspects[0]["where"].startswith(f"line {source.splitlines().index(faulty) + 1}, in ")
    assert report.line in repr(report)
    assert mended.strip() == faulty.strip() or mended.strip() not in repr(report) + report._repr_html_()


@pytest.mark.parametrize("source", [TRANSPOSED, RIGHT.replace("return alpha", "return np.log(alpha)")])
def test_the_grader_gets_source_that_passes_after_one_edit_even_with_line_finding_off(source):
    namespace, verdicts = notebook(source), ["wrong"] * len(FORWARD.examples)
    patches = one_edit_patches(replace(FORWARD, find_lines=False), verdicts, namespace, most=2)
    assert patches and check(namespace).status == "failed"
    assert one_edit_patches(FORWARD, verdicts, namespace, skip=1) == patches[1:]
    for patch in patches:
        assert check(notebook(patch)).status == "passed"


def test_two_slips_have_no_patch_of_one_edit():
    namespace = notebook(TRANSPOSED.replace("start * emission", "start + emission"))
    assert one_edit_patches(FORWARD, ["wrong"] * len(FORWARD.examples), namespace) == []


def test_two_slips_get_both_lines():
    report = check(notebook(TRANSPOSED.replace("start * emission", "start + emission")))
    assert {line["text"] for line in report.suspects} == {FAULTY, "alpha[0] = start + emission[:, observations[0]]"}


def test_lines_that_are_equally_likely_are_offered_and_not_blamed():
    source = RIGHT.replace("    alpha = ", "    moves = transition.T\n    alpha = ")
    source = source.replace("1], transition, j)", "1], moves.T.T, j)")
    report = check(notebook(source), replace(FORWARD, given=["arriving"]))
    assert (report.line, len(report.suspects)) == ("", 2)


def test_a_function_that_the_notebook_gives_is_never_blamed():
    assert check(notebook(TRANSPOSED), replace(FORWARD, given=["arriving"])).line.startswith("alpha[t, j] =")


def test_a_global_in_place_of_an_argument_is_said_to_be_one():
    report = check(notebook(RIGHT.replace("= start *", "= prior *"), prior=np.ones(1)))
    assert report.line.startswith("alpha[0] = prior")
    assert "outside the function" in repr(report)


def test_code_that_no_small_edit_mends_gets_no_line():
    report = check(notebook("def forward(a, b, c, d):\n    table = np.ones((len(d), len(a)))\n    return table / 7"))
    assert (report.status, report.line, report.suspects) == ("failed", "", [])


def test_a_function_with_no_text_gets_its_check_and_one_that_calls_it_gets_a_line():
    namespace = {"np": np}
    exec(TRANSPOSED, namespace)
    assert check(namespace).suspects == []
    namespace = notebook(RIGHT.replace("alpha[t - 1]", "alpha[t]"))
    exec(RIGHT.partition("def forward")[0], namespace)
    assert check(namespace).line.startswith("alpha[t, j] =")


def test_an_instructor_can_turn_it_off():
    assert check(notebook(TRANSPOSED), replace(FORWARD, find_lines=False)).suspects == []


def test_the_search_changes_nothing_in_the_session(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    source = inside_forward(
        *("global calls", "calls += 1", "log.append(1)", "note(2)", "kept['a'][0] += 1", "print('here')"),
        *("np.random.rand(), random.random(), rng.random()", "plt.figure()", "np.save('table', start)"),
        *("with open('log.txt', 'w') as file: file.write('x')", "import os", "os.mkdir('made')", "np.seterr('raise')"),
    )
    log, rng = [], np.random.default_rng(0)
    namespace = notebook(source, calls=0, log=log, note=log.append, kept={"a": [0]}, rng=rng, random=random, plt=plt)

    def state():
        chance = random.getstate(), np.random.get_state()[1:3], rng.bit_generator.state
        return repr((namespace, chance, plt.get_fignums(), np.geterr(), gc.isenabled(), list(tmp_path.iterdir())))

    before = state()
    found = find_suspects(FORWARD, ["wrong"] * len(FORWARD.examples), False, namespace)
    assert [line["text"] for line in found["lines"]] == [FAULTY]
    assert state() == before
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "body",
    [
        "while True: pass",
        "while True:\n        try: 1 / 0\n        except: pass",
        "return [n for n in itertools.count()]",
        "return list(itertools.product(range(9), repeat=30))",
        "return sum(range(10**12))",
        "x = np.zeros((10**3, 10**3))",
        "x = [0] * 10**6",
        "return 9 ** 9**9",
        "x = [1]\n    for _ in range(99): x += x",
        "x = 3\n    for _ in range(99): x *= x",
        "x = np.ones((2, 2))\n    for _ in range(9): x = np.kron(x, x)",
        "x = []\n    for _ in range(3): x.append(x)",
        "x = [1, 2]\n    for i in range(2): x[i] = x",
        "f = lambda n: n and f(n - 1) + f(n - 1)\n    return f(90)",
    ],
)
def test_code_that_would_never_end_or_fill_the_memory_is_stopped(body):
    source = read_source("f", notebook(f"def f():\n    {body}", itertools=itertools), (), ())
    with pytest.raises(Stopped):
        ScratchNamespace(source, {}).load([source.own[0].tree])()


def test_a_loop_that_never_ends_gets_its_line():
    source = RIGHT.replace("    for t in range(1, len(observations)):", "    t = 1\n    while t < len(observations):")
    source = source.replace("    return alpha", "    t += 1\n    return alpha")
    found = find_suspects(FORWARD, ["endless"], False, notebook(source))
    assert [line["text"] for line in found["lines"]] == ["t += 1"]


def test_the_search_stops_when_its_work_is_used_up(monkeypatch):
    monkeypatch.setattr(fault_location, "WORK", 1000)
    assert check(notebook(TRANSPOSED)).suspects == []


LINE = {"function": "f", "number": 1, "text": "<b>x</b>", "about": "index"}


@pytest.mark.parametrize(
    "reply",
    [None, 3, {"claim": []}, {"claim": "all", "lines": [3]}, {"claim": "all", "lines": [LINE | {"about": "mine"}]}],
)
def test_a_reply_that_is_not_a_finding_is_ignored(reply):
    assert diagnose(FORWARD, LocalAnswers(notebook(TRANSPOSED)), causes=False, finder=lambda *_: reply).suspects == []


def test_a_line_stays_text_and_survives_being_stored():
    reply = {"claim": "all", "lines": [LINE]}
    report = diagnose(FORWARD, LocalAnswers(notebook(TRANSPOSED)), causes=False, finder=lambda *_: reply)
    assert "&lt;b&gt;x" in report._repr_html_() and "<b>" not in report._repr_html_()
    stored = {"metadata": {}}
    Result(reports={"test": report}).store(stored)
    assert repr(Result.of(stored).reports["test"]) == repr(report)


def test_stress_is_rendered_and_products_are_not():
    report = Report("A title", "info", ["The arrows *into* a state; 0 * inf, a*b*c and `x *y* z`."])
    assert "arrows <em>into</em> a state; 0 * inf, a*b*c and <code>x *y* z</code>" in report._repr_html_()
    assert "arrows into a state; 0 * inf, a*b*c and `x *y* z`" in repr(report)


@pytest.mark.parametrize(
    ("test", "advised"), [("start", True), ("start == None", True), ("start * 2 > 1", False), ("alpha > 0", False)]
)
def test_only_a_test_of_a_bare_name_is_advised_to_use_is_not_none(test, advised):
    source = RIGHT.replace("    return alpha", f"    if {test}:\n        return alpha")
    assert ("is not None" in repr(diagnose(FORWARD, LocalAnswers(notebook(source)), causes=False))) == advised


def test_a_function_that_only_sometimes_returns_none_is_not_told_of_methods_that_work_in_place():
    first = FORWARD.examples[0].case.args["start"][0]
    source = RIGHT.replace("    return alpha", f"    if start[0] != {first}:\n        return alpha")
    shown = repr(diagnose(FORWARD, LocalAnswers(notebook(source)), causes=False))
    assert "not on every case" in shown and ".reverse()" not in shown


def test_the_line_that_changes_an_argument_is_shown_even_if_no_edit_mends_it(monkeypatch):
    monkeypatch.setattr(fault_location, "WORK", 100_000)
    line = "np.multiply(start, emission[:, observations[0]], out=start)"
    source = RIGHT.replace("alpha[0] = start * emission[:, observations[0]]", f"{line}\n    alpha[0] = start")
    report = check(notebook(source))
    assert report.line == line
    assert "An argument is changed here" in repr(report)
