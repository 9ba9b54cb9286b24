"""Find an argument that has no effect on the student's result, by calling their function with it changed."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..call.calling import Case, Outcome
from ..compare.assess import Run
from ..compare.expected import one_answer
from ..compare.findings import KnownMistake
from ..compare.tables import as_numbers
from ..compare.visible_cases import PublicExercise
from ..plain import dumps

_PROBES = 3


def find_probes(exercise: PublicExercise, expected: Callable[[Case], Any]) -> dict[str, list[int]]:
    """For each argument, the small examples whose right answer is no longer right once that argument is altered."""
    probes: dict[str, list[int]] = {}
    for number, example in reversed(list(enumerate(exercise.examples))):
        for name in example.case.args if example.small else ():
            with contextlib.suppress(Exception), np.errstate(all="ignore"):  # the altered case may be impossible
                other = expected(_with(example.case, name, _altered))
                if exercise.result.compare(one_answer(example.expected), other, {}):
                    probes.setdefault(name, []).append(number)
    return {name: numbers for name, numbers in probes.items() if len(numbers) >= 2}


def unused_argument(
    exercise: PublicExercise, runs: Sequence[Run], call: Callable[[Case], Outcome]
) -> KnownMistake | None:
    def has_no_effect(name: str) -> bool:
        probed = [runs[number] for number in exercise.probes[name] if number < len(runs)]
        probed = [run for run in probed if not (run.outcome.fault or _is_blank(run.outcome.value))][:_PROBES]
        if len(probed) < 2:
            return False
        # A small effect may not move a path, but NaN in place of the numbers would.
        trials = [(run, _altered) for run in probed] + [(run, _spoiled) for run in probed[:2]]
        return all(_unmoved(run.outcome, call(_with(run.example.case, name, change))) for run, change in trials)

    unused = [name for name in exercise.probes if has_no_effect(name)]
    if not unused:
        return None
    names = " or ".join(f"`{name}`" for name in unused)
    message = (
        f"Your result stays just the same when {names} is changed, and the right result does not. It is left out, or "
        "overwritten, or something else is read in its place, such as a variable from another cell."
    )
    # Many faults lose an argument on the way. It is the cause if the answer is right where that happens not to matter.
    lucky = any(not runs[number].difference for number in exercise.probes[unused[0]] if number < len(runs))
    return KnownMistake(f"no effect of {unused[0]}" if lucky and len(unused) == 1 else "", message, "")


def _unmoved(before: Outcome, after: Outcome) -> bool:
    return not after.fault and dumps(before.value) == dumps(after.value)


def _is_blank(value: Any) -> bool:
    """Whether an output is too empty to show any effect: None, or all zeros, infinities or NaN."""
    numbers = as_numbers(value)
    return value is None or (numbers is not None and not np.nan_to_num(numbers, posinf=0, neginf=0).any())


def _with(case: Case, name: str, change: Callable[[Any], Any]) -> Case:
    return replace(case, args={**case.args, name: change(case.args[name])})


def _altered(value: Any) -> Any:
    """Another value of the same kind and shape. Rows that sum to 1 still do."""
    if isinstance(value, np.ndarray):
        return np.roll(value, 1, axis=-1) if value.ndim else value
    if isinstance(value, (bool, np.bool_)):
        return not value
    if isinstance(value, (int, np.integer)):
        return value - 1 if value > 0 else value + 1
    if isinstance(value, float):
        return (value + 0.37) % 1 if 0 <= value < 1 else value * 1.5
    if isinstance(value, tuple):
        return tuple(map(_altered, value))
    if isinstance(value, list):
        return [_altered(item) for item in value[1:] + value[:1]]
    return value


def _spoiled(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return np.full_like(value, np.nan)
    return tuple(map(_spoiled, value)) if isinstance(value, tuple) else value
