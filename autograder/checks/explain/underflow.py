"""Show that a wrong path comes of underflow, by giving the function the same problem in larger numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..call.calling import Case, Outcome
from ..compare.assess import Run
from ..compare.findings import KnownMistake
from ..compare.results import Path
from ..compare.visible_cases import PublicExercise


def underflow(exercise: PublicExercise, runs: Sequence[Run], call: Callable[[Case], Outcome]) -> KnownMistake | None:
    """Scaling a symbol's column of `emission` scales every path alike, so only the size of the products changes."""
    failures = [run.example for run in runs if run.difference]
    if not isinstance(exercise.result, Path) or any(e.small or "emission" not in e.case.args for e in failures):
        return None
    for example in failures[:2]:
        emission = np.asarray(example.case.args["emission"], dtype=float)
        typical = np.nan_to_num(np.nanmedian(np.where(emission > 0, emission, np.nan), axis=0), nan=1)
        outcome = call(replace(example.case, args={**example.case.args, "emission": emission / typical}))
        if outcome.fault or outcome.value is None or exercise.result.compare(outcome.value, example.expected, {}):
            return None
    message = (
        "Only long sequences fail, and your path is right again when each symbol's probabilities are scaled up alike. "
        "So the numbers get too small: a product under about 1e-308 becomes 0, and then all candidates tie."
    )
    return KnownMistake("underflow", message, "")
