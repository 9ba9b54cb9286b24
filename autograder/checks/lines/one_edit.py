"""The student's code as it would be after one small edit, for the grader to try on hidden cases."""

from __future__ import annotations

import ast
import contextlib
import itertools
from dataclasses import replace
from typing import Any

from ..call.calling import Helpers
from ..compare.visible_cases import PublicExercise
from .patches.edit_sites import Edit, edited
from .pointing import can_search
from .scratch_namespace import leaving_no_trace
from .search import WORK, start_search
from .source import Source

_SMALL_COST = 5.0  # a dearer edit writes a new piece of the formula
_IMPORTS = "import collections as _collections, numpy as _np"  # what edits may mention


def one_edit_patches(
    exercise: PublicExercise,
    verdicts: list[str],
    namespace: dict[str, Any],
    helpers: Helpers | None = None,
    skip: int = 0,
    most: int = 1,
) -> list[str]:
    """Versions of the function that pass the visible cases after one edit, the likeliest first, less the first `skip`.

    Each is source that defines the function and the student's own helpers anew, when it is run in `namespace`.
    The search counts its work and reads no clock, and `exercise.find_lines` has no say in it.
    """
    found: list[str] = []
    exercise = replace(exercise, steps=[])  # a helper that passes its own check is not blamed, but may be edited
    with leaving_no_trace(), contextlib.suppress(Exception):  # code too odd to search has no patch
        if can_search(exercise) and (search := start_search(exercise, verdicts, namespace, helpers or {}, WORK)):
            for edit in itertools.islice(search.single_edits(_SMALL_COST), skip, skip + most):
                found.append(_source_with(edit, search.source))
    return found


def _source_with(edit: Edit, source: Source) -> str:
    program = edited(source.program, edit)
    assert program  # it has run
    definitions = [ast.unparse(tree) for tree in reversed(program.body)]  # helpers first
    return "\n".join([_IMPORTS, *definitions, *(f"{alias} = {name}" for alias, name in source.aliases.items())])
