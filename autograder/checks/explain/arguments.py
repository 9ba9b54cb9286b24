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
    exercise: PublicExercise, runs: Sequence[Run], call: Callable[[Case], Outcome], remark: bool = True
) -> KnownMistake | None:
    """An argument that is never used, or has no effect. With `remark`, also one that may only be lost on the way."""

    def probed(name: str) -> list[Run]:
        some = [runs[number] for number in exercise.probes[name] if number < len(runs)]
        return [run for run in some if not run.outcome.fault and run.outcome.value is not None]

    def unmoved(name: str, some: list[Run], *changes: Callable[[Any], Any]) -> bool:
        trials = [(run, change) for change in changes for run in [*some[:1], *some[1:][-2:]]]
        return len(some) >= 2 and all(_unmoved(r.outcome, call(_with(r.example.case, name, c))) for r, c in trials)

    def moves_a_short_case(name: str) -> bool:
        some = [run for run in runs if run.example.small and name in run.example.case.args and not run.outcome.fault]
        return not all(_unmoved(run.outcome, call(_with(run.example.case, name, _revalued))) for run in some)

    idle = [name for name in exercise.probes if unmoved(name, probed(name), _altered, _spoiled)]
    idle = [name for name in idle if not moves_a_short_case(name)]
    # One that matters on few of the failing cases is beside the point.
    failing = sum(bool(run.difference and not run.outcome.fault) for run in runs if run.example.small)
    never_used = [name for name in idle if 2 * len(probed(name)) >= failing and unmoved(name, probed(name), _unusable)]
    if 0 < len(never_used) < len(exercise.probes):  # with none of them used, it is no attempt
        message = (
            f"Your function gives the same result with text in place of the numbers in {_listed(never_used)}, so it "
            "computes nothing from them here. The right result depends on them. Is a step left out, or something else "
            "read in their place, such as a variable from another cell?"
        )
        return KnownMistake(" + ".join(f"no effect of {name}" for name in never_used), message, "")
    idle = [name for name in idle if sum(not _is_blank(run.outcome.value) for run in probed(name)) >= 2]
    # Many faults lose an argument on the way. It is the cause if the answer is right where that happens not to matter.
    is_cause = len(idle) == 1 and any(not run.difference for run in probed(idle[0]))
    shown = next(run for run in runs if run.difference)
    idle = [name for name in idle if is_cause or any(run is shown for run in probed(name))]
    if not (idle and remark) or _is_blank(shown.outcome.value):  # NaN or 0 swallows any argument
        return None
    message = (
        f"On the cases tried, your result stays the same when other values are put in {_listed(idle)}, and the right "
        "result does not. Is it left out, overwritten or outweighed, or is something else read in its place?"
    )
    return KnownMistake(f"no effect of {idle[0]}" if is_cause else "", message, "")


def _listed(names: list[str]) -> str:
    return " or ".join(f"`{name}`" for name in names)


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


def _revalued(value: Any) -> Any:
    """Other entries, where `_altered` has the same ones in another order, which a sum or a product would not notice."""
    if isinstance(value, np.ndarray) and value.size:
        return value[::-1] ** 2 if value.dtype.kind == "f" else np.where(value == value.max(), 0, value.max())
    if isinstance(value, tuple):
        return tuple(map(_revalued, value))
    return [_revalued(value[0])] * len(value) if isinstance(value, list) and value else value


def _unusable(value: Any) -> Any:
    """Something as long, with which any arithmetic or indexing raises."""
    if isinstance(value, np.ndarray):
        return np.full(value.shape, "?").tolist()
    if isinstance(value, (list, tuple)):
        return type(value)(map(_unusable, value))
    return None if value is None else "?"


def _spoiled(value: Any) -> Any:
    """A small effect may not move a path, but NaN in place of the numbers would."""
    if isinstance(value, np.ndarray):
        return np.full_like(value, np.nan if value.dtype.kind == "f" else 0)
    return tuple(map(_spoiled, value)) if isinstance(value, tuple) else value
