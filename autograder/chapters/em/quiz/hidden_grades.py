"""Three steps of EM on a model with one parameter."""

from autograder.exercises import Rng
from autograder.exercises.quiz import Given, Kind, Problem, named, numbers, require

from ..grades_step import GRADES_STEP

MISTAKES = named(GRADES_STEP, "not conditioned on a high grade", "As counted for Bs", "all high grades in the M-step")
STEPS = ["step 1", "step 2", "step 3"]


def draw(rng: Rng) -> Given:
    counts = rng.integers([20, 3, 8], [60, 15, 30])
    return Given(mu=int(rng.integers(2, 16)) / 100, counts=counts)


def pose(given: Given) -> Problem:
    problem = Problem(
        "A course gives the grade A with probability 1/2, B with μ, C with 2μ and D with 1/2 − 3μ. The registrar "
        "reports the As and Bs only together. If b, c and d students were known to have a B, a C and a D, the "
        "likeliest μ would be (b + c) / (6 (b + c + d)).",
        f"From the guess **μ = {given.mu}**, take three steps of EM. In each, find the expected number b of Bs, and "
        "then the new μ.",
    )
    high, c, d = problem.give("Students", given.counts, columns=["A or B", "C", "D"])
    steps, mu = problem.blanks("steps", "EM", "{column}, {row}", STEPS, ["b", "μ"]), numbers(given.mu)
    for k in range(len(STEPS)):
        steps[k, 0] = high * mu / (0.5 + mu)
        steps[k, 1] = (steps[k, 0] + c) / (6 * (steps[k, 0] + c + d))
        mu = steps[k, 1]
    require(abs(problem.values[-1] / problem.values[-3] - 1) > 0.02, "the last step still moves μ")
    for mistake in MISTAKES:
        rows = [(0, given.mu)]
        for _ in STEPS:
            rows.append(mistake.function(rows[-1][1], *given.counts.tolist()))
        problem.wrong(mistake, steps=rows[1:])
    return problem


KIND = Kind("EM with one parameter", draw, pose, main=False)
