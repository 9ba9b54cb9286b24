"""What a check says, on a small exercise declared here."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import hmmlib
from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.checks.notebook.cells import remember
from autograder.checks.plain import NotPlainError, dumps, loads, to_plain
from autograder.exercises import ByHand, Chapter, Data, Exercise, Mistake, Part, Path, Table, by_hand
from autograder.exercises.cases import Problem, as_model, best_paths, random_problem
from autograder.exercises.scoring import Scorer

ARGS = ("start", "transition", "emission", "observations")
MARKET = Problem.of(hmmlib.examples.stock_market.model, hmmlib.examples.stock_market.observations)


def backward(start, transition, emission, observations):
    beta = [np.ones(len(start))]
    for symbol in observations[:0:-1]:
        beta.append(transition @ (emission[:, symbol] * beta[-1]))
    return np.array(beta[::-1])


def transposed(start, transition, emission, observations):
    return backward(start, transition.T, emission, observations)


BACKWARD = Exercise(
    "backward",
    lambda *args: hmmlib.backward(as_model(*args[:3]), args[3]).probs,
    Table("beta", ("time", "state"), recurrence=True, backward=True),
    [
        Part("ordinary models", 3, lambda rng: random_problem(rng).case(*ARGS)),
        Part("long sequences", 1, lambda rng: random_problem(rng, length=60).case(*ARGS)),
    ],
    [MARKET.case(*ARGS)],
    [Mistake("transposed", "The arrows point the other way.", "Backward", transposed)],
)


def check(function, exercise=BACKWARD):
    """The report on a function, or on a cell's source."""
    namespace = {"np": np, exercise.name: function}
    if isinstance(function, str):
        remember("cell", function)
        exec(compile(function, "cell", "exec"), namespace)
    return diagnose(exercise.public, LocalAnswers(namespace))


def test_the_first_wrong_cell_is_first_in_the_order_of_computation():
    report = check(transposed)
    assert (report.grid.first_wrong, report.grid.rows) == ((0, 1), ["Bull", "Bear", "Static"])
    assert report.grid.feeders == [(0, 2), (1, 2), (2, 2)]
    # 0.6 * 0.7 + 0.5 * 0.1 + 0.4 * 0.3, where it should be 0.6 * 0.7 + 0.2 * 0.1 + 0.2 * 0.3
    for shown in (repr(report), report._repr_html_()):
        assert "you have 0.59, and 0.5 is expected" in shown
        assert "The arrows point the other way. See the section “Backward”" in shown
        assert "✗ 0.59" in shown


def test_a_mistake_is_not_named_on_the_strength_of_one_case():
    def only_on_the_market(*args):
        return transposed(*args) if len(args[3]) == 3 else backward(*args)

    report = check(only_on_the_market)
    assert report.mistake is None
    assert dict(report.kinds) == {"the chapter's examples": False, "ordinary models": True, "long sequences": True}


def test_a_mistake_is_not_named_if_some_case_contradicts_it():
    report = check(lambda *args: transposed(*args) * (1 + (len(args[3]) > 50)))
    assert "The arrows point the other way" not in repr(report)


def test_zeros_do_not_pass_for_tiny_numbers():
    def flushed(*args):
        return np.where(backward(*args) < 1e-9, 0, backward(*args))

    assert Scorer(Chapter([BACKWARD]), "secret", LocalAnswers({"backward": flushed})).score("backward").fraction == 0.95


def changes_its_argument(start, *rest):
    start *= 2
    return backward(start, *rest)


def test_a_right_result_that_changes_its_arguments_earns_half():
    answers = LocalAnswers({"backward": changes_its_argument})
    assert Scorer(Chapter([BACKWARD]), "secret", answers).score("backward").fraction == 0.5


def test_a_by_hand_answer_earns_the_share_of_its_entries_that_are_right():
    exercise = by_hand("sums", lambda: [[0.1, 0.2], [0.3, 0.4]], ByHand("alpha"))
    answers = LocalAnswers({"sums": lambda: [[0.1, 0.2], [0.3, 0.5]]})
    assert Scorer(Chapter([exercise]), "secret", answers).score("sums").fraction == 0.75


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (None, "is not defined"),
        (lambda *args: None, "returned `None`"),
        (lambda *args: backward(*args)[1:], "has shape (2, 3), but it should have shape (3, 3)"),
        (lambda *args: backward(*args) * np.nan, "NaN (not a number)"),
        (lambda start, *rest: 1 if start else 0, "use `is not None`"),
        (lambda *args: [[1], [1, 2]], "should be an array of numbers"),
        (lambda *args: backward(*args).astype(str), "should be an array of numbers"),
        (lambda *args: backward, "of type `function`"),
        (lambda *args: hmmlib.backward(as_model(*args[:3]), args[3]).probs, "earns no points"),
        (changes_its_argument, "changed its argument `start`"),
        ("def backward(*args): raise NotImplementedError()", "still to do"),
        ("def step(): raise NotImplementedError()\ndef backward(*args): step()", "`step`, which is not written"),
    ],
)
def test_each_fault_gets_a_plain_message(function, words):
    report = check(function)
    assert report.status != "passed"
    assert words in repr(report)


def test_an_exception_quotes_the_students_own_line():
    report = check("def backward(*args):\n    beta = np.zeros(2)\n    return np.reshape(beta, (7, 7))")
    assert "ValueError: cannot reshape" in repr(report)
    assert report.code == "line 3, in backward:  return np.reshape(beta, (7, 7))"


@pytest.mark.parametrize(
    "form", [np.ndarray.tolist, pd.DataFrame, tuple, iter, lambda beta: [list(map(Fraction, row)) for row in beta]]
)
def test_any_container_of_the_right_numbers_passes(form):
    assert check(lambda *args: form(backward(*args))).status == "passed"


@pytest.mark.parametrize("seed", range(20))
def test_a_path_passes_exactly_when_enumeration_gives_it_the_best_score(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(1, 3, (7, 3))  # few distinct values, so that paths tie
    rows = rows / rows.sum(axis=1, keepdims=True)
    start, transition, emission, observations = rows[0], rows[1:4], rows[4:], rng.integers(0, 3, 4)
    paths = np.array(list(np.ndindex(3, 3, 3, 3)))
    scores = (
        start[paths[:, 0]] * transition[paths[:, :-1], paths[:, 1:]].prod(1) * emission[paths, observations].prod(1)
    )
    expected = best_paths(start, transition, emission, observations)
    for result in (Path(), Path(backward=False)):
        passing = [result.compare(path, expected, {}) is None for path in paths]
        assert passing == list(np.isclose(scores, scores.max(), rtol=1e-12, atol=0))


@pytest.mark.parametrize("entry", [0.123, 0.124, 0.12345, 0.122, 0.12, "x", None, np.nan])
def test_a_by_hand_answer_is_told_the_entry_and_never_its_value(entry):
    right = entry in (0.123, 0.124, 0.12345)
    exercise = by_hand("sums", lambda: [[0.5, 0.12345]], ByHand("alpha", ("time", "state"), decimals=3))
    report = check(lambda: [[0.5, entry]], exercise)
    assert (report.status == "passed") == right
    assert right or ("alpha[0, 1]" in repr(report) and "123" not in repr(report) + report._repr_html_())
    assert "0.123" not in dumps(exercise.public)


def test_nested_data_is_compared_to_the_first_difference():
    expected = {"the": ["DET", 0.5], ("a", "b"): [1, 2]}
    assert Data("table").compare({("a", "b"): np.array([1, 2]), "the": ("DET", 0.5 + 1e-12)}, expected, {}) is None
    assert "table['the'][0]" in Data("table").compare({**expected, "the": ["X", 0.5]}, expected, {}).message
    assert "lacks the key" in Data("table").compare({"the": ["DET", 0.5]}, expected, {}).message


def test_plain_data_survives_the_wire_and_nothing_else_crosses_it():
    value = {("a", 1): [np.array([[1.5, -np.inf]]), np.zeros((0, 3), dtype=int), None, True, "é"]}
    assert repr(loads(dumps(value))) == repr(value)
    with pytest.raises(NotPlainError):
        to_plain([object()])
    with pytest.raises(KeyError):
        loads('{"type": "Case", "fields": {}}')
    with pytest.raises(KeyError):
        loads('{"array": "", "kind": "O", "shape": [0]}')
