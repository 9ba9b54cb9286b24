"""Test what a report says about a function, by reading its sentences and calling the function again.

Nothing here uses the tutor's own tests. A claim about every case is also tried on new cases, which the check never saw.
"""

import contextlib
import copy
import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from autograder.checks.call.calling import Answers, Case, Outcome
from autograder.checks.compare.expected import one_answer
from autograder.checks.compare.results import parts_of
from autograder.checks.compare.tables import LOG_OF_TINY, alike, as_numbers
from autograder.checks.show.report import Report
from autograder.exercises import Exercise

Array = np.ndarray
_NEW_CASES = 3


def _close(ours: Any, theirs: Any) -> bool:
    """To the four digits that a sentence shows."""
    return bool(np.allclose(ours, theirs, rtol=2e-3, atol=1e-300, equal_nan=True))


def _by_column_totals(got: Array, right: Array) -> bool:
    """Such totals cancel round any loop of moves, and make no entry 0."""
    ratio = got / right
    loops = ratio[:, :, None] * ratio[None, :, :] * ratio.T[:, None, :]
    return ((got == 0) == (right == 0)).all() and _close(loops[np.isfinite(loops)], 1)


# A sentence about a part of the result, and what then holds of it wherever it is wrong.
_OF_A_PART: dict[str, Callable[..., Any]] = {
    r"`(\w+)` is always (\S+) times the right": lambda got, right, ratio: _close(got, right * float(ratio)),
    r"`(\w+)` is always too large by just (\S+)\.": lambda got, right, by: _close(
        (got - right)[right > -np.inf], float(by)
    ),
    r"`(\w+)` is always too small by just (\S+)\.": lambda got, right, by: _close(
        (right - got)[right > -np.inf], float(by)
    ),
    r"`(\w+)` has the wrong sign": lambda got, right: _close(got, -right),
    r"`(\w+)` is 1 divided by the right": lambda got, right: _close(1 / got, right),
    r"`(\w+)` is all zeros": lambda got, right: not got.any(),
    r"All the rows of your `(\w+)` are the same": lambda got, right: _close(got, got[0]),
    r"`(\w+)` holds whole numbers": lambda got, right: _close(got, np.round(got)),
    r"`(\w+)` holds the logs of": lambda got, right: _close(np.exp(got), right),
    r"Each entry of `(\w+)` is divided by the total": _by_column_totals,
    r"`(\w+)` has its axes in another order": lambda got, right: sorted(got.shape) == sorted(right.shape),
    r"`(\w+)` always has (\d+) along": lambda got, right, size: int(size) in got.shape,
    r"`(\w+)` (?:always )?has one [\w ]+ too many": lambda got, right: 1 in np.subtract(got.shape, right.shape),
    r"`(\w+)` (?:always has one [\w ]+ too few|lacks its)": lambda got, right: 1 in np.subtract(right.shape, got.shape),
}
_NO_EFFECT = r"(?:other values are put in|in place of the numbers in) ((?:`\w+`(?: or )?)+)"
_FORMULA = (
    r"Your (\S+) is (?:the ([\w -]+), over (\w), of `([^`]+)`(?:, (times|plus) )?)?(?:`([^`]+)`)?(?:, with ([^:]+))?: "
)
_COMBINE: dict[str, Callable[[list[float]], Any]] = {
    "sum": sum,
    "plain sum": sum,
    "largest": max,
    "smallest": min,
    "last": lambda terms: terms[-1],
    "mean": np.mean,
    "product": np.prod,
    "log-sum-exp": np.logaddexp.reduce,
    "log of the mean": lambda terms: np.log(np.mean(np.exp(terms))),
}


class Claims:
    """The sentences of one failed check."""

    def __init__(self, exercise: Exercise, answers: Answers, report: Report) -> None:
        self._exercise, self._answers, self._report = exercise, answers, report
        self._text = " ".join([*report.paragraphs, report.mistake.message if report.mistake else ""])

    def tested(self) -> Iterator[tuple[str, bool]]:
        """Each claim that can be tested, and whether it is true."""
        for pattern, holds in _OF_A_PART.items():
            for found in re.finditer(pattern, self._text):
                name, *numbers = found.groups()
                yield found[0], all(holds(got, right, *numbers) for got, right in self._wrong_tables(name))
        for found in re.finditer(_NO_EFFECT, self._text):
            yield found[0], all(map(self._has_no_effect, re.findall(r"`(\w+)`", found[1])))
        if "hold one number throughout" in self._text:
            values = [np.ravel(outcome.value) for _, outcome in self._visible if not outcome.fault]
            yield "one number throughout", len(np.unique(np.concatenate(values))) == 1
        if formula := re.search(_FORMULA, self._text):
            yield formula[0], any(self._gives(run, *formula.groups()) for run in self._visible)
        for mistake in self._exercise.mistakes:
            named = self._report.mistake and self._report.mistake.name == mistake.name
            if named and mistake.message in self._text and self._visible[0][0].args and not mistake.shape_only:
                yield mistake.name, any(self._is_made_by(mistake.function, *run) for run in self._visible)

    def _call(self, case: Case) -> Outcome:
        return self._answers.call(self._exercise.name, case, {})

    @functools.cached_property
    def _visible(self) -> list[tuple[Case, Outcome]]:
        return [(example.case, self._call(example.case)) for example in self._exercise.public.examples]

    @functools.cached_property
    def _short(self) -> list[tuple[Case, Outcome]]:
        """The short visible cases and some new ones, as far as they give a value."""
        cases = [example.case for example in self._exercise.public.examples if example.small]
        cases += self._exercise.cases(self._exercise.parts[0], "claims", _NEW_CASES)
        if "with these same arguments" in self._text:
            cases = [case for case in cases if case.args.get("stop") is None]
        return [(case, outcome) for case in cases if not (outcome := self._call(case)).fault]

    def _wrong_tables(self, name: str) -> Iterator[tuple[Array, Array]]:
        """Where a listed mistake is named beside a habit, the habit is a departure from that mistake's result."""
        named = self._report.mistake.name.split(" + ") if self._report.mistake else []
        beside = next((each.function for each in self._exercise.mistakes if each.name in named[1:]), None)
        for case, outcome in self._short:
            expected = beside(*copy.deepcopy(list(case.args.values()))) if beside else self._exercise.expected(case)
            for part, got, right in parts_of(self._exercise.result, outcome.value, expected):
                if getattr(part, "name", "") == name and part.compare(got, right, {}):
                    yield np.array(got, dtype=float), np.array(one_answer(right), dtype=float)

    def _has_no_effect(self, name: str) -> bool:
        rng = np.random.default_rng(0)

        def drawn(value: Any) -> Any:
            if isinstance(value, np.ndarray) and value.size:
                return (
                    value * rng.uniform(0.1, 3, value.shape)
                    if value.dtype.kind == "f"
                    else rng.choice(value.ravel(), value.shape)
                )
            if isinstance(value, list | tuple):
                return type(value)(map(drawn, value))
            return value * rng.uniform(0.1, 1) if isinstance(value, float) else value

        again = [
            (outcome, replace(case, args={**case.args, name: drawn(case.args[name])}))
            for case, outcome in self._short
            if name in case.args
        ]
        pairs = [(outcome.value, self._call(case).value) for outcome, case in again]
        return all(repr(before) == repr(after) or alike(before, after) for before, after in pairs)  # m + (x - m) rounds

    def _gives(
        self, run: tuple[Case, Outcome], value: str, how: str, over: str, inner: str, link: str, outer: str, where: str
    ) -> bool:
        """Whether Python, given the formula as it is printed, gets the number that is printed."""
        case, outcome = run
        parts = [] if outcome.fault else parts_of(self._exercise.result, outcome.value, self._exercise.expected(case))
        names = {"log": np.log, "exp": np.exp, **{getattr(part, "name", ""): as_numbers(got) for part, got, _ in parts}}
        names |= case.args | {letter: int(at) for letter, at in re.findall(r"(\w) = (\d+)", where or "")}
        terms, totals = [], []
        with contextlib.suppress(IndexError, TypeError, NameError):
            rest = eval(outer, names) if outer else None
            totals += [] if inner else [rest]
            for names[over] in range(8 if inner else 0):  # until the index runs out
                terms.append(eval(inner, names))
        if terms:
            total = _COMBINE[how](terms)
            totals.append(total if rest is None else total * rest if link == "times" else total + rest)
        return any(_close(total, float(value)) for total in totals)

    def _is_made_by(self, mistake: Callable[..., Any], case: Case, outcome: Outcome) -> bool:
        with contextlib.suppress(Exception):
            wrong = outcome.changed or self._exercise.result.compare(outcome.value, self._exercise.expected(case), {})
            values = [outcome.value, mistake(*copy.deepcopy(list(case.args.values())))]
            if getattr(self._exercise.result, "log", False) and all(np.isneginf(value).any() for value in values):
                # The last digits before an underflow depend on the order of the multiplications.
                values = [np.maximum(value, LOG_OF_TINY) for value in values]
            return bool(wrong) and alike(*values)
        return False
