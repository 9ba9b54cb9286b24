"""A kind for any trellis: someone has made a declared mistake in one cell. Which cell, and which mistake?"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from autograder.exercises.declaration import Mistake
from autograder.exercises.quiz.problem import Given, Kind, Problem, require, require_no_tie
from autograder.exercises.quiz.stories import draw_hmm, hmm_problem, times
from autograder.exercises.quiz.terms import contests, digits, evaluate, numbers

_CHECKED = 2  # time steps that are said to be right, so that no version is much quicker than another


def wrong_cell_kind(name: str, combine: Callable[[Any], Any], mistakes: Sequence[Mistake]) -> Kind:
    """`combine` joins the ways into a cell. Each mistake takes (start, transition, emission, observations)."""

    def draw(rng: np.random.Generator) -> Given:
        given = draw_hmm(rng)
        given.slip = {
            "time": int(rng.integers(_CHECKED, len(given.observations))),
            "state": int(rng.integers(len(given.states))),
            "mistake": mistakes[int(rng.integers(len(mistakes)))].name,
        }
        return given

    def pose(given: Given) -> Problem:
        problem, start, transition, emits = hmm_problem(
            given,
            f"A classmate filled in the {name} trellis. The first {_CHECKED} time steps are right. In one later cell "
            "they made a mistake, and then they worked on from it. Find that cell, the cause, and its right value.",
        )
        time, state, cause = given.slip["time"], given.slip["state"], given.slip["mistake"]
        shown = np.zeros(emits.shape)
        for t, j in np.ndindex(shown.shape):
            term = (combine(numbers(shown[t - 1]) * transition[:, j]) if t else start[j]) * emits[t, j]
            require_no_tie(contests(term.formula, []))
            shown[t, j] = evaluate(term.formula, [])
            if (t, j) == (time, state):
                right, slips = term, {m.name: _one_step(m, given, shown[t - 1], t)[j] for m in mistakes}
                rivals = [shown[t, j], *(value for other, value in slips.items() if other != cause)]
                require(all(abs(value / slips[cause] - 1) > 0.1 for value in rivals), "only one cause fits the cell")
                require(min(abs(value / shown[t, j] - 1) for value in slips.values()) > 0.01, "each cause is a slip")
                shown[t, j] = slips[cause]
        problem.give("Their trellis", shown, times(given), given.states)

        cells = [f"t = {t}, {s}" for t in range(_CHECKED, len(shown)) for s in given.states]
        position = (time - _CHECKED) * len(given.states) + state
        why = "Each cell before it follows from the time step above, and this one does not"
        problem.ask("cell", "The first wrong cell", position, cells, points=3, why=why)
        why = "In that cell, " + "; ".join(f"{other} gives {digits(value)}" for other, value in slips.items())
        problem.ask("cause", "Its cause", list(slips).index(cause), list(slips), points=3, why=why)
        problem.ask("value", "Its right value", right, points=3)
        problem.wrong(next(m for m in mistakes if m.name == cause), value=slips[cause])
        problem.result = ["cell", "cause"]
        return problem

    return Kind(f"Find the mistake in a {name} trellis", draw, pose, main=False)


def _one_step(mistake: Mistake, given: Given, previous: np.ndarray, t: int) -> np.ndarray:
    """Time step t as the mistake makes it, from a start that is chosen to give the right time step t - 1."""
    start = previous / given.emission[:, given.observations[t - 1]]
    trellis = mistake.function(start / start.sum(), given.transition, given.emission, given.observations[t - 1 : t + 1])
    return trellis[1] * start.sum()
