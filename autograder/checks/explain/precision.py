"""Tell an answer that is only imprecise (rounded, in float32, padded with a tiny constant) from one that is wrong.

Such an answer may be far off where the numbers are tiny, and so may one that underflows. What sets it apart is its
mark on the ordinary cases, so each test here looks at all the cases together.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compare.assess import Run
from ..compare.expected import TiedEntries, one_answer
from ..compare.findings import KnownMistake
from ..compare.tables import Result, in_single_precision, is_sequence
from ..compare.visible_cases import LONG_TABLE, LONG_TABLE_DIGITS, Example
from .paired_outputs import OutputPair, PartOutputs, arrays_in, outputs_by_part

_NOISE, _SLIGHT = 1e-12, 1e-2  # relative errors: of another order of sums, and the most that counts as imprecision
_LARGEST_CONSTANT = 1e-6


def imprecision(result: Result, runs: Sequence[Run]) -> KnownMistake | None:
    """The kind of imprecision that accounts for all that is wrong with these runs, if one does."""
    if any(run.outcome.fault for run in runs):
        return None
    causes: list[KnownMistake | None] = []
    with np.errstate(all="ignore"):
        for series in outputs_by_part(result, runs):
            if series.failures and series.table.entries and (cause := _tied_when_tiny(series)):
                causes.append(cause)
                continue
            discrete = [*series.unreadable, *(s.example for s in series.failures if series.table.entries)]
            if any(_smallest(example) > _LARGEST_CONSTANT for example in discrete):
                return None
            if series.failures and not series.table.entries:
                if any(sample.got.shape != sample.right.shape for sample in series.samples):
                    return None
                if all(series.table.close(sample.got, sample.right).all() for sample in series.failures):
                    return None  # the fault is not in the values
                causes.append(_rounded(series) or _flushed(series) or _blurred(series) or _never_zero(series))
    return causes[0] if causes and all(causes) else None


def _rounded(series: PartOutputs) -> KnownMistake | None:
    got, right = (np.concatenate([getattr(s, side).ravel() for s in series.samples]) for side in ("got", "right"))
    errors = np.where(series.table.close(got, right), 0, np.abs(got - right))
    if sum(bool(np.nan_to_num(sample.got, neginf=0).any()) for sample in series.samples) < 2:
        return None
    steps = max(len(np.atleast_1d(sample.got)) for sample in series.samples)
    telling = got[~series.table.close(got, right)]  # the first step may have been left alone
    telling = telling if len(np.unique(telling)) > 3 else got
    for places in range(2, 16):
        if np.allclose(telling, np.round(telling, places), rtol=1e-15, atol=0):
            # Rounding inside a loop adds up.
            if not (errors <= (2 + steps**0.5) * 10.0**-places).all() or np.median(errors) > 10.0**-places:
                return None
            message = (
                f"Your `{series.table.name}` is rounded to {places} decimal places. Probabilities get far smaller than "
                "that, and what is computed from them needs every digit. Round only what you print."
            )
            return KnownMistake("rounded", message, "")
    return None


def _flushed(series: PartOutputs) -> KnownMistake | None:
    kept = min((np.abs(s.got[s.got != 0]).min(initial=np.inf) for s in series.samples), default=np.inf)
    errors = [np.abs(s.got - s.right)[~series.table.close(s.got, s.right)].max(initial=0) for s in series.failures]
    zeroed = sum(bool(((s.got == 0) & (s.right != 0)).any()) for s in series.failures)
    if series.table.log or zeroed < 2 or not 1e-36 < kept < _LARGEST_CONSTANT or not np.max(errors) <= 3 * kept:
        return None
    # A loop that stops after so many steps also leaves tiny values at 0, but whole rows, and the same number each time.
    tables = [sample for sample in series.failures if sample.got.ndim == 2]
    ragged = any((((s.got == 0) & (s.right != 0)).any(axis=1) & s.got.any(axis=1)).any() for s in tables)
    if not ragged and len({int(sample.got.any(axis=1).sum()) for sample in tables}) == 1:
        return None
    message = f"Values under about {kept:.0e} are 0 in your `{series.table.name}`. A tiny probability is not a zero."
    return KnownMistake("small values set to 0", message, "")


def _blurred(series: PartOutputs) -> KnownMistake | None:
    """Slightly off on ordinary cases, and no further off elsewhere than tiny numbers allow."""
    sized = [(sample, _relative_error(sample, series.table.log)) for sample in series.samples]
    slight = [sample for sample, error in sized if _NOISE < error <= _SLIGHT / 10]
    if len(slight) < 2:
        return None
    for sample, error in sized:
        if error > _SLIGHT and _LARGEST_CONSTANT / _smallest(sample.example) < min(error, 1):
            return None
    name = series.table.name
    if all(in_single_precision(sample.got) for sample in slight):
        message = (
            f"Your `{name}` is in single precision (`float32`), which keeps seven digits and nothing under 1e-45. "
            "Use NumPy's default, `float64`."
        )
        return KnownMistake("float32", message, "")
    advice = "That is harmless beside 0.1, but it swamps the probability of a long sequence, and hides a true zero."
    added = np.concatenate([_added(sample, series.table.log) for sample in slight])
    typical = np.median(added) if added.size else 0
    if (np.abs(added - typical) <= 0.02 * abs(typical)).sum() >= max(2, len(added) / 3) and typical > 0:
        return KnownMistake("small constant", f"A constant of {typical:.0e} is added inside `{name}`. {advice}", "")
    if len(slight) >= 4 and abs(np.sign(added).sum()) == len(added) >= 6:
        message = (
            f"Your `{name}` is always a shade too {'large' if typical > 0 else 'small'}, as when a small constant "
            f"such as 1e-10 is added to a probability or to a divisor. {advice}"
        )
        return KnownMistake("small constant", message, "")
    message = (
        f"Your `{name}` is very nearly right on ordinary cases, but not to the last digits. Look for rounding along "
        "the way, or for a small constant such as 1e-10 that is added to keep a value from 0."
    )
    return KnownMistake("rounding or a small constant", message, "")


def _never_zero(series: PartOutputs) -> KnownMistake | None:
    """Right but for vanishingly small values in place of zeros, or of values that are smaller still."""
    log, evidence = series.table.log, 0
    for sample in series.failures:
        wrong = ~series.table.close(sample.got, sample.right)
        got, right = (v[wrong] if log else np.log(v[wrong]) for v in (sample.got, sample.right))
        ceiling = -60 if log and sample.got.ndim == 0 else np.log(1e-12)
        if not ((got > right) & (got <= ceiling)).all():
            return None
        evidence += bool(sample.example.small and np.isneginf(right).any()) or (got.size > 1 and np.ptp(got) == 0)
    if evidence < 2:
        return None
    zero = "Its log is minus infinity, which `np.log(0)` gives" if log else "An impossible event has exactly 0"
    message = (
        f"Where a probability is 0, or nearly, your `{series.table.name}` stands for a tiny positive one, as when a "
        f"small constant is added or used as a floor. {zero}."
    )
    return KnownMistake("small constant", message, "")


def _tied_when_tiny(series: PartOutputs) -> KnownMistake | None:
    """Indices that are right wherever the table that they go with is large, and too low only where it is tiny."""
    wrong_sizes, right_sizes = [], []
    for sample in series.samples:
        tables = [a for a in arrays_in(sample.example.case.args).values() if a.shape == sample.right.shape]
        if not (isinstance(sample.expected, TiedEntries) and tables and sample.got.shape == sample.right.shape):
            return None
        wrong = ~sample.expected.allows(sample.got)
        if series.unreadable or (tables[0] < 0).any() or (sample.got[wrong] > sample.right[wrong]).any():
            return None
        wrong_sizes += tables[0][wrong].tolist()
        right_sizes += tables[0][~wrong & (sample.right > 0)].tolist()
    limit = max(wrong_sizes, default=1)
    if len(series.failures) < 2 or not 1e-100 < limit < 1e-3 or sum(size > limit for size in right_sizes) < 30:
        return None
    message = (
        f"Your `{series.table.name}` is right until the probabilities fall to about {limit:.0e}. Below that the "
        "candidates seem to tie, and an earlier one wins. Compare them as they are, without rounding or a margin."
    )
    return KnownMistake("rounded before comparing", message, "")


def _relative_error(sample: OutputPair, log: bool) -> float:
    """The largest one. A tiny value in place of a zero is left out."""
    got, right = sample.got, sample.right
    padded = np.isneginf(right) & (got < -10) if log else (right == 0) & (np.abs(got) <= 10 * _LARGEST_CONSTANT)
    # A difference of logs is a relative error already, but single precision loses more in a larger log.
    errors = np.abs(got - right) / (np.maximum(1, np.abs(right) * in_single_precision(got)) if log else np.abs(right))
    exact = padded | (got == right) | (np.isfinite(right) & (np.abs(got - right) <= _noise(sample) * np.abs(right)))
    return float(np.nan_to_num(np.where(exact, 0, errors), nan=np.inf).max(initial=0))


def _noise(sample: OutputPair) -> float:
    return 10.0 ** (1 - LONG_TABLE_DIGITS) if sample.right.size > LONG_TABLE else _NOISE


def _added(sample: OutputPair, log: bool) -> np.ndarray:
    """By how much each probability is too large, where that is more than noise."""
    got, right = (np.exp(values) if log else values for values in (sample.got, sample.right))
    return (got - right)[np.abs(got - right) > _noise(sample) * np.abs(right)].ravel()


def _smallest(example: Example) -> float:
    """About the smallest probability that arises in a case."""
    return max(1e-300, _smallest_in([list(example.case.args.values()), one_answer(example.expected)]))


def _smallest_in(value: Any) -> float:
    if isinstance(value, (float, np.floating, np.ndarray)) and np.asarray(value).dtype.kind == "f":
        values = np.asarray(value)
        return float(np.where(values > 0, values, np.exp(values)).min(initial=1))  # a negative number is a log
    if is_sequence(value) and all(isinstance(item, (int, np.integer)) for item in value):
        return 0.3 ** len(value)  # a sequence of symbols
    return min(map(_smallest_in, value), default=1.0) if is_sequence(value) else 1.0
