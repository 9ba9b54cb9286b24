"""The forward algorithm in logs, on a table of emission scores."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from autograder.exercises import Case, Exercise, Mistake, Part, Rng, Table
from autograder.exercises.cases import distribution, random_problem
from autograder.exercises.mistakes import START_LEFT_OUT, TRANSPOSED, backwards, late, misreading
from hmmlib import log_sum_exp

from .headings import LOGS, RECURRENCE
from .problems import log


def run(combine: Callable[..., np.ndarray], log_start: Any, log_transition: Any, log_table: Any) -> np.ndarray:
    """The trellis, with `combine(ways in, axis=0)` in place of the sum."""
    log_alpha = np.array(log_table, dtype=float)
    log_alpha[0] += log_start
    for t in range(1, len(log_alpha)):
        log_alpha[t] += combine(log_alpha[t - 1][:, None] + log_transition, axis=0)
    return log_alpha


def table_forward(log_start: Any, log_transition: Any, log_table: Any) -> np.ndarray:
    return run(log_sum_exp, log_start, log_transition, log_table)


def case_of(start: np.ndarray, transition: np.ndarray, log_table: np.ndarray) -> Case:
    return Case({"log_start": log(start), "log_transition": log(transition), "log_table": np.round(log_table, 2)})


def forward_case(rng: Rng, length: int | None = None, low: float = -5, high: float = 1) -> Case:
    problem = random_problem(rng, length=length)
    shape = len(problem.observations), len(problem.start)
    return case_of(problem.start, problem.transition, rng.uniform(low, high, shape))


def left_to_right_case(rng: Rng) -> Case:
    """As with words and CTC: cells that no path reaches, and weights that need not sum to 1."""
    n = int(rng.integers(3, 6))
    stay, move, _ = distribution(rng, n, 3).T
    return case_of(np.eye(n)[0], np.diag(stay) + np.diag(move[:-1], 1), rng.uniform(-9, -1, (n + 3, n)))


def far_behind_case(rng: Rng) -> Case:
    """The first state falls thousands behind the others, and no other state leads back to it."""
    case = left_to_right_case(rng)
    case.args["log_table"][1, 0] -= 2000
    return case


def shifted_once(ways: np.ndarray, axis: int) -> np.ndarray:
    return ways.max() + log(np.exp(ways - ways.max()).sum(axis=axis))


def shifted_unguarded(ways: np.ndarray, axis: int) -> np.ndarray:
    return ways.max(axis=axis) + log(np.exp(ways - ways.max(axis=axis)).sum(axis=axis))


def from_own_cell(log_start: Any, log_transition: Any, log_table: Any, axis: int) -> np.ndarray:
    """The previous time step lies across the axis that is summed, so each state builds on its own cell alone."""
    staying = np.where(np.eye(len(log_start)), log_sum_exp(log_transition, axis=axis), -np.inf)
    return table_forward(log_start, staying, log_table)


TABLE_FORWARD = Exercise(
    "table_forward",
    table_forward,
    Table("log_alpha", ("time", "state"), log=True, recurrence=True),
    parts=[
        Part("ordinary tables", 1.75, forward_case),
        Part("dozens of very negative scores", 0.75, partial(forward_case, length=30, low=-90, high=-50), hidden=1),
        Part("states that cannot be reached yet", 0.75, left_to_right_case),
        Part("a state that falls far behind", 0.5, far_behind_case, hidden=1),
        Part("a single observation", 0.25, partial(forward_case, length=1), hidden=2),
    ],
    mistakes=[
        Mistake(
            "transition matrix transposed", TRANSPOSED, RECURRENCE, misreading(table_forward, log_transition=backwards)
        ),
        Mistake("start left out", START_LEFT_OUT, RECURRENCE, misreading(table_forward, log_start=np.zeros_like)),
        Mistake(
            "row of the previous time step",
            "Time step t is using row t - 1 of the table. Each time step is scored by its own row.",
            RECURRENCE,
            misreading(table_forward, log_table=late),
        ),
        Mistake(
            "max in place of sum",
            "You keep only the best way into each state, as Viterbi does. The likelihood counts all of them.",
            RECURRENCE,
            partial(run, np.max),
        ),
        Mistake(
            "logs added",
            "You add the logs of the ways in, which multiplies them. They are alternatives, so it is the numbers "
            "behind the logs that must be added.",
            LOGS,
            partial(run, np.sum),
        ),
        Mistake(
            "summed over the moves out",
            "You add up the moves out of each state, and a cell needs the ways into it. In a table indexed [from, to], "
            "check which `axis` runs over the states that a path comes from.",
            RECURRENCE,
            partial(from_own_cell, axis=1),
        ),
        Mistake(
            "previous cell of the same state",
            "Every way into state j uses the previous cell of j itself, and not of the state that it comes from. If "
            "you add a vector to a table, NumPy pairs entry j with column j. To pair it with row j, make it a column.",
            RECURRENCE,
            partial(from_own_cell, axis=0),
        ),
        Mistake(
            "exponentials underflow",
            "You leave logs to do the sum. Below about -745, `np.exp` gives 0, and the cell is lost.",
            LOGS,
            partial(run, lambda ways, axis: log(np.exp(ways).sum(axis=axis))),
        ),
        Mistake(
            "one shift for all the states",
            "You shift or scale a whole time step by one number, so a state that is far behind the best rounds to 0. "
            "Each cell needs a log-sum-exp of its own.",
            LOGS,
            partial(run, shifted_once),
        ),
        Mistake(
            "NaN where no path arrives",
            "When every way into a state is -inf, subtracting the largest gives -inf - -inf, which is NaN. The cell "
            "should be -inf. `np.logaddexp.reduce` takes care of that.",
            LOGS,
            partial(run, shifted_unguarded),
        ),
    ],
    hints=[
        "All three arguments are logs already. Where the recurrence multiplies, add. Time step 0 needs no sum.",
        "The ways into state j are the previous time step plus column j of `log_transition`. Combine them with "
        "`np.logaddexp.reduce`, and then add the table's entry for this time and this state.",
    ],
    explanation="This is chapter 2's algorithm with row t of the table in place of a column of the emission matrix. "
    "It never sees an observation, so it serves every kind of emission, and CTC too.",
)
