"""The forward trellis of a machine whose arcs emit."""

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, named, require, tenths

from ..arc_forward import ARC_FORWARD

STATES, SYMBOLS = ["p", "q"], ["dot", "dash"]
MISTAKES = named(ARC_FORWARD, "arcs transposed", "previous symbol", "max in place of sum", "time steps normalised")


def draw(rng: Rng) -> Given:
    observations = rng.integers(2, size=4)
    require(0 < observations.sum() < 4, "both symbols are seen")
    arcs = tenths(rng, 2, 4).reshape(2, 2, 2).swapaxes(0, 1)  # [symbol, from, to]
    return Given(states=STATES, symbols=SYMBOLS, arcs=arcs, observations=observations)


def pose(given: Given) -> Problem:
    seen = [SYMBOLS[symbol] for symbol in given.observations]
    problem = Problem(
        "A signal lamp has the states p and q, and starts in p. At each step it takes one arc, which sends a dot or "
        f"a dash. It sends **{', '.join(seen)}**.",
        "Fill in the forward trellis, and find the probability of these symbols. At t = 0, α is 1 for p and 0 for q.",
    )
    ends = [f"from {state}" for state in STATES], [f"to {state}" for state in STATES]
    arcs = [problem.give(f"Arcs that send a {name}", table, *ends) for name, table in zip(SYMBOLS, given.arcs)]
    rows = [f"t = {t}, after {symbol}" for t, symbol in enumerate(seen, 1)]
    alpha = problem.blanks("alpha", "Forward trellis α", "α({column}) at {row}", rows, STATES)
    alpha[0] = 1 * arcs[given.observations[0]][0]  # the working shows the 1 that p has at t = 0
    for t in range(1, len(seen)):
        alpha[t] = alpha[t - 1] @ arcs[given.observations[t]]
    problem.ask("likelihood", "P(symbols)", alpha[-1].sum(), points=2)
    for mistake in MISTAKES:
        problem.wrong(mistake, alpha=mistake.function(given.arcs, 0, given.observations)[1:])
    return problem


KIND = Kind("Forward, when arcs emit", draw, pose)
