"""What Python in a browser needs that it does not need elsewhere."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .calling import Case, Helpers, LocalAnswers, Outcome
from .limits import check_limit
from .ticks import IN_BROWSER


class LimitedAnswers(LocalAnswers):
    """No call runs for ever, even outside a check. In a browser, a function gets the integers that are native there."""

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "") -> Outcome:
        with check_limit(math.inf):
            return super().call(name, narrowed_case(case) if IN_BROWSER else case, helpers, draws)


BrowserAnswers = LimitedAnswers  # a released name


def local_answers(namespace: dict[str, Any]) -> LocalAnswers:
    return LimitedAnswers(namespace)


def narrowed_case(case: Case) -> Case:
    return replace(case, args=narrowed(case.args))


def narrowed(value: Any) -> Any:
    """Plain data with 32-bit integer arrays, where they fit: in a browser, `np.bincount` and others refuse 64 bits."""
    if isinstance(value, np.ndarray) and value.dtype == np.int64 and (value.astype(np.int32) == value).all():
        return value.astype(np.int32)
    if type(value) is dict:
        return {key: narrowed(item) for key, item in value.items()}
    return type(value)(map(narrowed, value)) if type(value) in (list, tuple) else value
