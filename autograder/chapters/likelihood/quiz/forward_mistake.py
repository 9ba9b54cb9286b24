"""A forward trellis with one mistake in it."""

from autograder.exercises.quiz import named, wrong_cell_kind

from ..forward import FORWARD

CAUSES = named(
    FORWARD,
    "transition matrix transposed",
    "transition left out",
    "max in place of sum",
    "emission of the previous symbol",
)

KIND = wrong_cell_kind("forward", sum, CAUSES)
