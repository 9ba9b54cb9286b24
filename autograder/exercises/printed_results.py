"""Find a result among the numbers that a function printed."""

import itertools
import re
from typing import Any

import numpy as np

_NUMBER = re.compile(r"(?<![\w.])-?(?:inf\b|\d+(\.\d*)?(?:e([-+]?\d{1,3}))?)")
_CUT = re.compile(r"\.\.\.|\[output cut\]")  # by NumPy, or by us
_LEAST_BEFORE_A_CUT = 6  # numbers
_MOST_ROUNDING = 0.01  # of the largest number. With coarser rounding, zeros would pass for anything


def printed_result(printed: str, right: np.ndarray) -> Any:
    """`right`, if it was printed to as many digits as were used. Otherwise the last numbers that were printed."""
    text, *rest = _CUT.split(printed, maxsplit=1)
    tokens = list(_NUMBER.finditer(text))[: -1 if rest else None]  # a cut may fall inside a number
    decimals = [token for token in tokens if not token[0].isdigit()]  # without labels such as "t = 3"
    are_whole = right.dtype.kind != "f"
    if rest or not are_whole:  # whole numbers could be among any that are printed, by chance
        tables = (right.transpose(order).ravel() for order in itertools.permutations(range(right.ndim)))
        if any(_holds(some, table, is_cut=bool(rest)) for table in tables for some in (tokens, decimals)):
            return right
    return np.array([float(token[0]) for token in (tokens if are_whole else decimals)[-right.size :]])


def _holds(tokens: list[re.Match[str]], wanted: np.ndarray, is_cut: bool) -> bool:
    numbers = np.array([float(token[0]) for token in tokens])
    places = max((len(token[1]) - 1 for token in tokens if token[1]), default=0)
    last_digits = np.array([float(f"1e{int(token[2] or 0) - places}") for token in tokens])
    slack = np.minimum(last_digits, _MOST_ROUNDING * np.abs(wanted[np.isfinite(wanted)]).max(initial=0))
    least = min(len(wanted), _LEAST_BEFORE_A_CUT) if is_cut else len(wanted)
    for start in range(len(numbers) - least + 1):
        run = slice(start, start + len(wanted))
        if np.isclose(numbers[run], wanted[: len(numbers[run])], rtol=1e-6, atol=slack[run]).all():
            return True
    return False
