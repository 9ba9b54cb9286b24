"""The words that a kind of quiz problem is written in.

Start at `problem.py`. docs/quizzes.md shows how to write a kind.
"""

from autograder.exercises.quiz.problem import Given, Kind, Problem, named, require, require_no_tie
from autograder.exercises.quiz.stories import draw_hmm, hmm_arguments, hmm_problem, tenths, times
from autograder.exercises.quiz.terms import best, largest, numbers
from autograder.exercises.quiz.wrong_cell import wrong_cell_kind

__all__ = [
    "Given",
    "Kind",
    "Problem",
    "best",
    "draw_hmm",
    "hmm_arguments",
    "hmm_problem",
    "largest",
    "named",
    "numbers",
    "require",
    "require_no_tie",
    "tenths",
    "times",
    "wrong_cell_kind",
]
