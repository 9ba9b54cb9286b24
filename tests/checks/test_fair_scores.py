"""The check and the grade agree, the secret has no say, and the loss fits the fault."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.plain import dumps
from autograder.course.assignment import Assignment, built_in_names
from autograder.exercises import Case, Exercise, Part, Plot, Table
from autograder.exercises.counterexample import unseen_report
from benchmarks.secret_independence import scores_by_secret
from tests.checks.small_exercises import (
    FORWARD,
    LOG_FORWARD,
    NORMALISE,
    check,
    forward,
    log_forward,
    normalise,
    score,
)

SECRETS = [f"secret {number}" for number in range(20)]
ORDINARY = replace(FORWARD, parts=FORWARD.parts[:2])


@pytest.mark.parametrize(
    "function",
    [
        lambda *args: forward(*args).round(10),
        lambda *args: forward(*args, then=lambda cells: cells.round(4)),
        lambda *args: forward(*args, then=lambda cells: cells + 1e-12),
        lambda *args: forward(*args, then=np.float32),
        lambda *args: np.maximum(forward(*args), 1e-30),
        lambda *args: [[float(f"{cell:.4g}") for cell in row] for row in forward(*args)],
        lambda s, a, b, o: forward(s + 1e-8, a + 1e-8, b + 1e-8, o),
    ],
)
def test_imprecision_alone_keeps_three_quarters(function):
    assert 0.75 <= score(FORWARD, function).fraction < 1


@pytest.mark.parametrize(
    ("exercise", "function", "fraction"),
    [
        (FORWARD, lambda *args: 0 * forward(*args), 0),
        (FORWARD, lambda s, a, b, o: forward(s, a.T, b, o).round(10), 0),
        (FORWARD, lambda *args: forward(*args) * (np.arange(len(args[3])) < 13)[:, None], 0.75),
        (LOG_FORWARD, lambda *args: log_forward(*args) + 0.05, 0),
        (LOG_FORWARD, lambda *args: log_forward(*args, dtype=np.float32), 1),
        (NORMALISE, lambda counts: (counts, normalise(counts)[1]), 0.5),
        (NORMALISE, lambda counts: (0 * counts, 0 * counts[0]), 0),
    ],
)
def test_the_loss_fits_the_fault(exercise, function, fraction):
    assert score(exercise, function).fraction == fraction


@pytest.mark.parametrize("one_in", [2, 4, 8, 16, 32])
def test_an_answer_with_a_rare_fault_loses_points_just_when_it_fails_the_check(one_in):
    def sometimes_wrong(start, *rest):
        return forward(start, *rest) * (1 + (round(start.max() * 1000) % one_in == 1))

    (fraction,) = {score(ORDINARY, sometimes_wrong, secret).fraction for secret in SECRETS}
    assert (fraction == 1) == (check(ORDINARY, sometimes_wrong).status == "passed")


def test_failing_only_an_example_of_the_chapter_costs_points():
    example = replace(ORDINARY.cases(ORDINARY.parts[0], "textbook", 1)[0])
    exercise = replace(ORDINARY, examples=[example])
    found = score(exercise, lambda *args: forward(*args) * (1 + (dumps(args) == dumps(tuple(example.args.values())))))
    assert (found.fraction, found.kinds[-1]) == (0.9, ("the chapter's examples", False))


def test_a_fitted_answer_loses_and_is_shown_a_failing_case_that_is_not_hidden():
    known = {dumps(tuple(example.case.args.values())) for example in ORDINARY.public.widened().examples}
    given = []

    def fitted(*args):
        given.append(dumps(args))
        has_zeros = not all(table.all() for table in args[:3])
        return forward(*args) * (1 + (has_zeros and dumps(args) not in known))

    assert check(ORDINARY, fitted).status == "passed"
    assert {round(score(ORDINARY, fitted, secret).fraction, 2) for secret in SECRETS[:5]} == {0.67}
    found, hidden = score(ORDINARY, fitted), set(given) - known
    given.clear()
    report = unseen_report(ORDINARY, found, LocalAnswers({"forward": fitted}), {})
    assert (report.status, report.summary) == ("failed", "hidden cases only: wrong values")
    assert "observations = np.array(" in repr(report)
    assert given
    assert not hidden & set(given)


def test_floats_for_integers_fail_only_where_integers_are_asked_for():
    part = Part("any", 1, lambda rng: Case({"scores": rng.random((6, 4))}))
    loose = Exercise("best", lambda scores: scores.argmax(axis=1), Table("psi", ("state",)), [part])
    strict = replace(loose, result=replace(loose.result, integers=True))
    assert [score(e, lambda scores: 1.0 * scores.argmax(axis=1)).fraction for e in (loose, strict)] == [1, 0.75]
    assert score(strict, lambda scores: scores.argmax(axis=1).tolist()).fraction == 1


PLOT = Exercise(
    "plot",
    lambda runs: [(np.arange(len(run)), np.array(run)) for run in runs],
    Plot(("iteration",), ("score",)),
    [Part("any", 1, lambda rng: Case({"runs": [sorted(-rng.random(n)) for n in (4, 6)]}), hidden=0, visible=1)],
)


def each_run(draw):
    return lambda runs: [draw(np.arange(len(run)), run) for run in runs]


@pytest.mark.parametrize(
    ("draw", "summary"),
    [
        (lambda runs: pd.DataFrame(runs).T.plot(), ""),
        (each_run(lambda x, y: (plt.plot(y), plt.show())), ""),
        (each_run(plt.scatter), ""),
        (each_run(plt.bar), ""),
        (each_run(lambda x, y: [plt.plot(*point, "o") for point in zip(x, y)]), ""),
        (each_run(plt.semilogy), "line cannot be seen"),
        (each_run(lambda x, y: plt.plot(y, linestyle="none")), "line cannot be seen"),
        (each_run(lambda x, y: (plt.plot(y), plt.ylim(0, 1))), "line cannot be seen"),
        (each_run(lambda x, y: plt.plot(x + 1, y)), "wrong plot data"),
        (lambda runs: plt.plot(runs[0]), "wrong plot data"),
    ],
)
def test_a_plot_is_judged_by_what_it_shows(draw, summary):
    def plot(runs):
        draw(runs)
        plt.gca().set(xlabel="Iteration", ylabel="Score")

    assert check(PLOT, plot).summary == summary


@pytest.mark.slow
@pytest.mark.parametrize("name", built_in_names())
def test_a_chapters_sample_answers_score_the_same_under_other_secrets(name):
    found = dict(scores_by_secret(Assignment.built_in(name), SECRETS[:3], every=5))
    assert found
    assert {label: scores for label, scores in found.items() if len(set(scores)) > 1} == {}
