"""A Viterbi trellis with one mistake in it."""

from autograder.exercises.quiz import largest, named, wrong_cell_kind

from ..viterbi_trellis import TRELLIS

CAUSES = named(
    TRELLIS,
    "sum in place of max",
    "transition matrix transposed",
    "emission of the previous symbol",
    "emission of the previous state",
)

KIND = wrong_cell_kind("Viterbi", largest, CAUSES)
