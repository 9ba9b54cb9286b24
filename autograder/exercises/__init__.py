"""The words that exercises are declared in, and how an answer is scored.

Start at `declaration.py`. docs/exercises.md shows how to write one.
"""

import numpy as np

from autograder.checks.call.calling import Case
from autograder.checks.compare.expected import OneOf, TiedEntries, TiedPaths
from autograder.checks.compare.held_out import HeldOut
from autograder.checks.compare.results import ByHand, Data, Judged, Path, Plot, Record
from autograder.checks.compare.tables import Number, Table
from autograder.exercises.declaration import Chapter, Exercise, Mistake, Part, by_hand
from autograder.exercises.path_scores import step_scores
from autograder.exercises.stages import Stage, viterbi_stages

Array = np.ndarray
Rng = np.random.Generator

__all__ = [
    "Array",
    "ByHand",
    "Case",
    "Chapter",
    "Data",
    "Exercise",
    "HeldOut",
    "Judged",
    "Mistake",
    "Number",
    "OneOf",
    "Part",
    "Path",
    "Plot",
    "Record",
    "Rng",
    "Stage",
    "Table",
    "TiedEntries",
    "TiedPaths",
    "by_hand",
    "step_scores",
    "viterbi_stages",
]
