"""Which of a DataFrame's columns tell the time, which hold the observations, and which are left out."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmmlib.inputs.labels import Label

LONG_RISE = 12  # rows; measurements do not rise at every one of so many, but years and time stamps do
COUNTING = 0.7  # the share of a counter's changes that are +1: 3 in 4 for quarters, and about half at most by chance


class Roles(NamedTuple):
    observed: list[Label]
    time: Label | None
    cautions: list[str]


def roles(frames: list[pd.DataFrame], emission: str | None) -> Roles:
    """The same roles for all the frames. Numbers are preferred to labels, unless the emission is categorical."""
    names = list(frames[0].columns)
    for number, frame in enumerate(frames):
        if not frame.columns.is_unique:
            raise ValueError(f"Two columns are named {frame.columns[frame.columns.duplicated()][0]!r}. Rename one.")
        if odd := set(names) ^ set(frame.columns):
            raise ValueError(f"Sequences 0 and {number} differ in the column {odd.pop()!r}. Give all the same columns.")
    if len(names) == 1 and frames[0][names[0]].dtype.kind not in "mM":
        return Roles(names, None, [])
    whole = pd.concat(frames, ignore_index=True)
    longest = max(frames, key=len)
    times = [name for name in names if _is_time(longest[name])]
    rest = [name for name in names if name not in times]
    varying = [name for name in rest if whole[name].nunique() > 1]
    numbers = [name for name in varying if holds_numbers(whole[name], f"Column {name!r}")]
    labels = [name for name in varying if name not in numbers]
    counters = [name for name in numbers if _is_counter(whole[name])]
    measured = [name for name in numbers if name not in counters]
    observed = ((labels or measured) if emission == "categorical" else (measured or labels)) or counters
    if not observed:
        raise ValueError(
            f"Each of the columns {names!r:.200} is constant, or only tells the time. Pass the one to fit: data[name]."
        )
    reasons = {
        "holds labels, not numbers": labels,
        "holds numbers": measured,
        "counts up, as a year, a month or an id does": counters,
        "never changes": [name for name in rest if name not in varying],
        "rises at every step": [name for name in times[1:] if pd.api.types.is_float_dtype(whole[name])],
    }
    left_out = [f"{name!r} ({why})" for why, group in reasons.items() for name in group if name not in observed]
    caution = f"Left out: {', '.join(left_out)}. To choose the columns yourself, pass data[{observed!r:.200}]."
    if len(frames) == 1 and set(labels + counters) - set(observed):
        caution += " If one tells separate sequences apart, pass [rows for _, rows in data.groupby(name)]."
    dated = [name for name in times if not pd.api.types.is_numeric_dtype(whole[name])]
    named = [name for name in times if not str(name).startswith("Unnamed")]
    return Roles(observed, next(iter(dated + named + times), None), [caution] if left_out else [])


def holds_numbers(column: pd.Series, name: str) -> bool:
    """False for labels, booleans among them. Numbers that a stray word has turned into text are refused."""
    kind = pd.api.types.infer_dtype(column.dropna())
    if kind in ("integer", "floating", "mixed-integer-float", "decimal", "empty"):
        return True
    if kind in ("string", "mixed", "mixed-integer"):
        text = pd.Series(column.dropna().astype(str).unique())
        readable = pd.to_numeric(text, errors="coerce").notna()
        numeric = readable | text.str.fullmatch(r"\s*[-+−]?[$€£]?\d[\d,.' ]*%?\s*")
        if numeric.sum() > LONG_RISE and numeric.mean() > 0.8:
            example = text[readable.idxmin()]
            raise ValueError(
                f"{name} holds numbers as text, such as {example!r}. Read the file with read_csv's na_values=, "
                "decimal= or thousands=, or take signs and units out with .str.replace and then use pd.to_numeric. "
                'If they are labels, use .astype("category").'
            )
    return False


def as_dates(column: Any) -> Any:
    """Text as dates, if that is what it all is. Anything else comes back as it is."""
    if pd.api.types.infer_dtype(column) not in ("string", "date"):
        return column
    if not pd.Series(column).dropna().astype(str).str.contains(r"\d[-/.: Q]+\w|[A-Za-z][- ]\d{4}").all():
        return column
    readings = []
    for day_first in (False, True):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pandas warns that it has to guess
            try:
                readings.append(pd.DatetimeIndex(pd.to_datetime(column, dayfirst=day_first), name=column.name))
            except (ValueError, TypeError, OverflowError):
                continue
        if readings[-1].is_monotonic_increasing:
            return readings[-1]
    return readings[0] if readings else column


def _is_time(column: pd.Series) -> bool:
    if column.dtype.kind in "mM" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if column.dtype.kind not in "iuf":
        return isinstance(as_dates(column), pd.DatetimeIndex)
    steps = np.diff(column.to_numpy(float, na_value=np.nan))
    if len(steps) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    return len(column) >= LONG_RISE or bool(np.allclose(steps, steps[0], rtol=1e-9, atol=0))


def _is_counter(column: pd.Series) -> bool:
    """Whether these are whole numbers that never fall, or that go up by one until they start again."""
    values = column.dropna().to_numpy(float)
    if len(values) < LONG_RISE or not np.isfinite(values).all() or (values % 1).any():
        return False
    changes = np.diff(values)[np.diff(values) != 0]
    return bool((changes > 0).all() or (len(changes) >= LONG_RISE and np.mean(changes == 1) > COUNTING))
