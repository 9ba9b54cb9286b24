"""The student's model of the mystery source. The exercise and its data are drawn from the course's secret."""

import functools
from typing import Any

import numpy as np

import hmmlib
from autograder.checks.compare.difference import Difference
from autograder.exercises import Array, Case, Chapter, Exercise, HeldOut, Part, Rng

from .mystery_source import draw_source, record, with_dropouts

TRAINING_DAYS, CHECK_DAYS, UNSEEN_DAYS, MOST_STATES = 10, 20, 40, 8
# Chosen with benchmarks/mystery.py. The first two are log-likelihoods per step.
ALLOWANCE = 0.1  # how far behind the source itself a careful fit may be
LUCK = 0.06  # how far a good model's standing may differ between two sets of days by chance
POOR_LUCK = 0.5  # a poor one's varies more: by this share of its distance from the target, besides


def tables_of(model: hmmlib.GaussianHMM) -> tuple[Array, ...]:
    return model.start, model.transition, model.means, model.variances


def scale_on(days: Array, source: hmmlib.GaussianHMM, training: Array) -> HeldOut:
    """From one state fitted to the training days, up to nearly the source's own score."""
    readings = training.reshape(-1, 2)
    one_state = hmmlib.GaussianHMM([1], [[1]], [readings.mean(axis=0)], [np.cov(readings.T)])
    baseline = one_state.log_emission(days.reshape(-1, 2)).mean()
    best = sum(hmmlib.log_likelihood(source, day) for day in days) / days[..., 0].size
    return HeldOut("", days, round(float(baseline), 3), round(float(best) - ALLOWANCE, 3), MOST_STATES)


def draw_mystery(rng: Rng) -> Chapter:
    source = draw_source(rng)
    training, checked, unseen = (record(source, rng, days) for days in (TRAINING_DAYS, CHECK_DAYS, UNSEEN_DAYS))
    given, check = with_dropouts(training, rng), scale_on(checked, source, training)
    unseen_scale = functools.cache(lambda: scale_on(unseen, source, training))

    def judge(answer: Any, case: Case) -> Difference | None:
        """The check's verdict stands, unless days that are in no release show that it flatters the model."""
        final = unseen_scale()
        score = final.score(answer)
        if score - final.target + LUCK >= (1 + POOR_LUCK) * min(0, check.score(answer) - check.target):
            return None
        share = final.share(score)
        message = f"It does clearly worse on new days than on the check's, and earns {share:.0%} of the points there."
        return Difference(message, "worse on unseen sequences", credit=share)

    exercise = Exercise(
        "mystery_model",
        lambda: tables_of(source),
        check,
        [Part("your model", 1, lambda rng: Case({}, seconds=15, library=True), hidden=1, visible=1)],
        judge=judge,
        hints=[
            "Find each gauge's least and greatest value, and plot one against the other. Is every number a reading?",
            "Draw a simulation from your model in the same way. Do its clouds have the shapes of the real ones?",
            'Make the false readings NaN. Try `covariance="full"`, with a range of states and several restarts. '
            "Two states may share a mean.",
        ],
        explanation="The gauges write -999 when they have no reading, and those are gaps. Within a mode the two move "
        "together, which needs full covariances. Two modes share a centre and differ in slope, so there is one more "
        "mode than there are clouds: four or five in all. This solution fits as it runs, because the source differs "
        "from course to course. Yours should hold the numbers.",
    )
    return Chapter([exercise], {"mystery": lambda: list(given)})
