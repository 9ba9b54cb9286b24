"""Which of an exercise's stages a function gets right on a case."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..compare.assess import ODD_VALUE_ERRORS
from ..compare.expected import one_answer
from ..compare.tables import Table
from .layouts import matches
from .replay import Replay


def stages_right(stages: Sequence[Table], expected: Mapping[str, Any], recording: Any) -> dict[str, bool]:
    """By name, whether some variable holds the stage. One that this case cannot tell of is left out."""
    telling = [stage for stage in stages if can_tell(expected.get(stage.name, []))]
    try:
        replay = Replay(recording)
        found = {stage.name: matches(stage, expected[stage.name], replay.tables) for stage in telling}
    except ODD_VALUE_ERRORS:
        return {stage.name: False for stage in telling}
    right = {name: bool(some and some[0].right.all()) for name, some in found.items()}
    return {name: verdict for name, verdict in right.items() if verdict or replay.ending != "cut"}


def can_tell(expected: Any) -> bool:
    """A table of one row is not yet a recurrence, and code often deals with it apart."""
    return np.shape(one_answer(expected))[:1] not in ((0,), (1,))
