"""Causes that nobody listed, told from a function's outputs."""

import gzip
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

from autograder.checks.call.calling import LocalAnswers, call_function
from autograder.checks.compare.assess import Run, assess
from autograder.checks.compare.visible_cases import KitMaterial, write_material
from autograder.checks.diagnose import diagnose
from autograder.checks.explain import explain_or_raise
from autograder.checks.explain.side_by_side import running_scores
from autograder.checks.plain import dumps
from autograder.checks.show.report import Report
from autograder.exercises import ByHand, Case, Exercise, Mistake, Number, Part, by_hand
from autograder.exercises.path_scores import usual_scores
from tests.checks.small_exercises import (
    CHAIN,
    FORWARD,
    FORWARD_WITH_A_LIST,
    HALVE,
    LISTED,
    LOG_FORWARD,
    NORMALISE,
    VITERBI,
    chain,
    check,
    forward,
    halve,
    log_forward,
    normalise,
    viterbi,
)


def late(observations):
    return np.r_[observations[0], observations[:-1]]


def after(function, spoil):
    return lambda *args: spoil(function(*args))


def rows(spoil):
    return lambda counts: (spoil(counts), normalise(counts)[1])


CAUSES = [
    (FORWARD, lambda s, a, b, o: forward(s, np.ones_like(a), b, o), "transition left out"),
    (FORWARD, lambda s, a, b, o: forward(np.ones_like(s), a, b, o), "start left out"),
    (FORWARD, lambda s, a, b, o: forward(s, a.T, b, late(o)), "wrong entry of transition + wrong entry of emission"),
    (FORWARD, lambda *args: forward(*args, np.min), "smallest of the terms taken"),
    (FORWARD, after(forward, lambda alpha: alpha[::-1]), "time reversed"),
    (FORWARD, after(forward, np.transpose), "result transposed"),
    (FORWARD, after(forward, np.log), "left in logs"),
    (FORWARD, after(forward, lambda alpha: 100 * alpha), "per cent"),
    (FORWARD, after(forward, lambda alpha: alpha / 3), "a constant ratio"),
    (FORWARD, after(forward, lambda alpha: alpha.astype(int)), "integers"),
    (FORWARD, after(forward, lambda alpha: alpha[:2]), "stops early"),
    (FORWARD, after(forward, lambda alpha: alpha[1:]), "one time step too few"),
    (FORWARD, after(forward, lambda alpha: np.roll(alpha, 1, axis=0)), "shifted by one time step"),
    (FORWARD, after(forward, lambda alpha: [*alpha[:-1], 0 * alpha[0]]), "last time step left at 0"),
    (FORWARD, after(forward, lambda alpha: [alpha[-1]] * len(alpha)), "all rows alike"),
    (FORWARD, after(forward, lambda alpha: alpha[:, :, None]), "axes added or lost"),
    (FORWARD, lambda *args: forward(*args, then=lambda cells: cells / cells.sum()), "normalised"),
    (FORWARD, lambda *args: forward(*args, then=lambda cells: cells.round(5)), "rounded"),
    (FORWARD, lambda *args: forward(*args, then=np.float32), "float32"),
    (FORWARD, after(forward, lambda alpha: alpha + 1e-10), "small constant"),
    (FORWARD, after(forward, lambda alpha: alpha * (alpha > 1e-12)), "small values set to 0"),
    (LOG_FORWARD, after(log_forward, lambda logs: logs / np.log(2)), "another base of log"),
    (LOG_FORWARD, lambda *args: log_forward(*args, log=lambda p: np.log(p + 1e-300)), "small constant"),
    (LOG_FORWARD, lambda s, a, b, o: log_forward(s, np.exp(a), b, o), "transition not in logs"),
    (VITERBI, after(viterbi, lambda path: path[::-1]), "time reversed"),
    (VITERBI, after(viterbi, lambda path: path + 1), "counted from 1"),
    (VITERBI, lambda s, a, b, o: viterbi(s, a.T, b, o), "transition transposed"),
    (VITERBI, lambda s, a, b, o: viterbi(s, a, b, late(o)), "observations one step late"),
    (CHAIN, lambda s, a, o: chain(s, a, o[:-1]), "a factor from transition missing"),
    (NORMALISE, lambda counts: normalise(counts)[::-1], "results swapped"),
    (NORMALISE, rows(lambda counts: counts / counts.sum(axis=0)), "normalised along the wrong axis"),
    (NORMALISE, rows(lambda counts: counts / counts.sum(axis=1)), "totals divide the wrong axis"),
    (NORMALISE, rows(lambda counts: counts), "does not sum to 1"),
    (FORWARD_WITH_A_LIST, lambda s, a, b, o: forward(s, a.T, b, o, np.max), "transposed + max"),
    (FORWARD_WITH_A_LIST, lambda *args: forward(*args, np.max)[::-1], "time reversed + max"),
]


@pytest.mark.parametrize(("exercise", "function", "name"), CAUSES, ids=[name for *_, name in CAUSES])
def test_the_cause_is_named(exercise, function, name):
    report = check(exercise, function)
    assert (report.status, report.summary) == ("failed", name), report


def test_the_first_wrong_cell_is_spelt_out_and_the_right_formula_is_not():
    example = Case(
        {
            "start": np.array([0.8, 0.2]),
            "transition": np.array([[0.6, 0.4], [0.5, 0.5]]),
            "emission": np.array([[0.2, 0.4, 0.4], [0.5, 0.4, 0.1]]),
            "observations": np.array([2, 0]),
        }
    )
    text = repr(check(replace(FORWARD, examples=[example]), lambda s, a, b, o: forward(s, np.ones_like(a), b, o)))
    assert "Your 0.068 is the sum, over i, of `alpha[t - 1, i]`, times `emission[j, observations[t]]`" in text
    assert "(0.32 + 0.02) × 0.2" in text
    assert "nothing of `transition` is in it" in text
    assert "transition[i, j]" not in text


def test_a_global_in_place_of_an_argument_is_named():
    market = FORWARD.public.examples[0].case.args["start"]
    report = check(FORWARD, lambda s, a, b, o: forward(np.resize(market, len(s)), a, b, o))
    assert report.summary == "no effect of start"


@pytest.mark.parametrize("exercise", [FORWARD_WITH_A_LIST, LOG_FORWARD, CHAIN, VITERBI], ids=lambda e: e.name)
@pytest.mark.parametrize("seed", range(3))
def test_noise_is_given_no_cause(exercise, seed):
    rng = np.random.default_rng(seed)

    def noisy(*args):
        if exercise is VITERBI:
            return np.where(rng.random(9) < 0.3, rng.integers(0, 4, 9), viterbi(*args))
        right = exercise.reference(*args)
        return right * rng.uniform(0.5, 1.5, np.shape(right))

    assert check(exercise, noisy).mistake is None


ODD = [[], [[]], 0, np.nan, "text", {"a": 1}, [1, [2]], np.ones((2, 2, 2, 2)), [np.inf] * 9, ([], []), (1, None), 1e308]


@pytest.mark.parametrize("exercise", [FORWARD, VITERBI, CHAIN, NORMALISE, HALVE], ids=lambda e: e.name)
def test_no_output_breaks_an_explanation(exercise):
    for values in [*([value] for value in ODD), ODD, ODD[::-1]]:
        runs = []
        for example, value in zip(exercise.public.examples, itertools.cycle(values)):
            outcome = call_function(lambda value=value: value, [])
            runs.append(
                Run(example, outcome, assess("f", exercise.result, None, example.case, example.expected, outcome))
            )
        report = Report("", "failed")
        explain_or_raise(exercise.public, runs, report, lambda case, runs=runs: runs[0].outcome)
        assert report.mistake is None, values


def test_a_reference_that_never_ends_on_a_misread_argument_is_stopped():
    def waits(chances):
        total, steps = 0.0, 0
        while total != chances[-1]:
            total, steps = total + chances[0], steps + 1
        return steps

    part = Part("any", 1, lambda rng: Case({"chances": np.array([2.0, 2.0 * rng.integers(2, 9)])}))
    assert Exercise("waits", waits, Number("steps"), [part]).public.completed().probes == {}


def test_a_wrong_path_is_drawn_beside_the_right_one_with_both_probabilities():
    def last_state_wrong(*args):
        return [*viterbi(*args)[:-1], (viterbi(*args)[-1] + 1) % 4]

    report, args = check(VITERBI, last_state_wrong), VITERBI.public.examples[0].case.args
    start, transition, emission, seen = args.values()
    ours, right = (
        f"{chain(start, transition, np.array(path)) * emission[path, seen].prod():.3g}"
        for path in (last_state_wrong(*args.values()), viterbi(*args.values()))
    )
    assert f"part at time 8 and do not meet again. Yours has probability {ours}, and the expected one {right}" in repr(
        report
    )
    assert [scores[-1] for scores in report.grid.scores] == [ours, right]
    assert report.grid.paths[0][:-1] == report.grid.paths[1][:-1]
    assert f"✗ {ours}" in report._repr_html_()


@pytest.mark.parametrize(("order", "length"), list(itertools.product((1, 2), (1, 2, 5))))
def test_a_taggers_path_scores_are_the_sum_over_its_padded_tags(order, length):
    rng = np.random.default_rng(length)
    moves, shows, path = -rng.random((4,) * (order + 1)), -rng.random((length, 3)), rng.integers(0, 3, length)
    padded = [3] * order + path.tolist() + [3]
    total = sum(moves[tuple(padded[t : t + order + 1])] for t in range(length + 1)) + shows[range(length), path].sum()
    assert running_scores(usual_scores({"log_transition": moves, "log_emission": shows}), path)[-1] == pytest.approx(
        total
    )


def test_a_loop_that_stops_at_the_wrong_time_shows_both_lists():
    report = check(HALVE, lambda value, tol: halve(value, tol / 4))
    ours, _, right, _ = report.grid.cells
    assert "you go on too long" in repr(report)
    assert (ours[:-2], right[-2:]) == (right[:-2], ["", ""])


PAPER = (
    np.array([0.8, 0.2]),
    np.array([[0.6, 0.4], [0.5, 0.5]]),
    np.array([[0.2, 0.4, 0.4], [0.5, 0.4, 0.1]]),
    [2, 0, 2],
)
ON_PAPER = by_hand(
    "paper", lambda: forward(*PAPER), ByHand("alpha", ("time", "state")), mistakes=[m.on(*PAPER) for m in LISTED]
)


@pytest.mark.parametrize(
    ("answer", "name"),
    [
        (forward(*PAPER, np.max), "max"),
        (forward(*PAPER, np.max, then=lambda cells: cells.round(4)), "max"),
        (LISTED[0].function(*PAPER), "transposed"),
        (forward(*PAPER)[::-1], "time reversed"),
        (forward(*PAPER).T, "result transposed"),
        (forward(*PAPER).round(2), "rounded to 2 places"),
        (forward(*PAPER) + [[0, 0], [0, 0], [0.00012, 0]], "rounded along the way"),
        (forward(*PAPER) + [[0, 0], [0.01, 0], [0, 0]], "wrong entry"),
        (np.zeros((3, 2)), "wrong entry"),
    ],
)
def test_a_by_hand_answer_gets_a_cause(answer, name):
    assert check(ON_PAPER, lambda: answer.round(4).tolist()).summary == name


def test_a_release_holds_no_by_hand_value_right_or_wrong():
    stored = dumps(ON_PAPER.public)
    assert '"array"' not in stored
    assert not [n for table in (forward(*PAPER), forward(*PAPER, np.max)) for n in table.flat if f"{n:.3f}" in stored]


def test_a_kit_names_pairs_and_does_not_grow_with_its_mistakes(tmp_path):
    many = [Mistake(f"times {n}", "", "A", after(forward, lambda alpha, n=n: alpha / n)) for n in range(3, 13)]
    write_material(tmp_path, [FORWARD_WITH_A_LIST.public], {})
    answers = LocalAnswers({"forward": lambda s, a, b, o: forward(s, a.T, b, o, np.max)})
    assert diagnose(KitMaterial(tmp_path).exercise("forward"), answers).summary == "transposed + max"
    sizes = [len(gzip.compress(dumps(e.public).encode())) for e in (FORWARD, replace(FORWARD, mistakes=many))]
    assert sizes[1] < 1.2 * sizes[0]


def test_a_kit_of_format_1_is_read_and_its_mistakes_are_named(tmp_path):
    examples = [
        replace(e, mistaken={m.name: call_function(m.function, list(e.case.args.values())) for m in LISTED})
        for e in FORWARD_WITH_A_LIST.public.examples
    ]
    stored = json.loads(dumps(replace(FORWARD_WITH_A_LIST.public, examples=examples)))
    stored["fields"] = {key: stored["fields"][key] for key in ("name", "result", "examples", "mistakes", "hints")}
    for stem, text in (
        ("index", dumps({"format": 1, "exercises": ["forward"]})),
        ("exercise-forward", json.dumps(stored)),
    ):
        (tmp_path / f"{stem}.json.gz").write_bytes(gzip.compress(text.encode()))
    answers = LocalAnswers({"forward": LISTED[1].function})
    assert diagnose(KitMaterial(tmp_path).exercise("forward"), answers).summary == "max"


def test_a_kit_says_what_the_whole_package_says(tmp_path):
    """A kit rounds its long tables, which must not pass for the student's rounding."""
    write_material(tmp_path, [FORWARD.public], {})
    stored = KitMaterial(tmp_path).exercise("forward")
    wrong_when_long = (lambda *args: forward(*args) * (np.arange(len(args[3])) < 50)[:, None], "wrong values")
    for function, name in [(forward, ""), wrong_when_long, *(rest for e, *rest in CAUSES if e is FORWARD)]:
        assert diagnose(stored, LocalAnswers({"forward": function})).summary == name
