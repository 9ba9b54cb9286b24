"""Arithmetic that remembers how it was done, so that it can be written out, and done again on a student's numbers.

A formula is a number or a tuple (operation, *formulas). ("blank", k) is whatever stands in the problem's step k.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

Formula = Any

# practice.js has the same table.
OPERATIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "−": operator.sub,
    "×": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "exp": math.exp,
    "ln": math.log,
    "√": math.sqrt,
    "max": lambda *values: max(values),
    "best": lambda *values: values.index(max(values)),
    "pick": lambda choice, *values: values[int(choice)],
}
_PRECEDENCE = {"+": 1, "−": 1, "×": 2, "/": 2, "^": 3}


def _binary(operation: str, swapped: bool = False) -> Callable[["Term", Any], Any]:
    def method(self: "Term", other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented  # NumPy then goes entry by entry
        return _apply(operation, *((other, self) if swapped else (self, other)))

    return method


class Term:
    """A number with its formula. A NumPy array of them has `*`, `@`, `.sum()`, `np.exp`, `np.log` and `np.sqrt`."""

    __slots__ = ("formula",)

    def __init__(self, formula: Formula) -> None:
        self.formula = formula

    __add__, __mul__, __rmul__, __pow__ = _binary("+"), _binary("×"), _binary("×", True), _binary("^")
    __sub__, __rsub__, __truediv__, __rtruediv__ = _binary("−"), _binary("−", True), _binary("/"), _binary("/", True)

    def __radd__(self, other: Any) -> "Term":
        return self if other == 0 else _apply("+", other, self)  # sum() begins with 0

    def __neg__(self) -> "Term":
        return _apply("×", -1, self)

    def exp(self) -> "Term":
        return _apply("exp", self)

    def log(self) -> "Term":
        return _apply("ln", self)

    def sqrt(self) -> "Term":
        return _apply("√", self)

    def pick(self, terms: Iterable[Any]) -> "Term":
        """For a blank that is a choice: the term that goes with the option chosen."""
        return _apply("pick", self, *terms)


def numbers(values: Any) -> Any:
    """A number as a Term, or an array of them."""
    return np.frompyfunc(lambda value: Term(formula_of(value)), 1, 1)(values)


def largest(terms: Iterable[Any]) -> Term:
    return _apply("max", *terms)


def best(terms: Iterable[Any]) -> Term:
    """For a blank that is a choice: the option whose term is largest."""
    return _apply("best", *terms)


def formula_of(value: Any) -> Formula:
    return value.formula if isinstance(value, Term) else float(value)


def _apply(operation: str, *operands: Any) -> Term:
    return Term((operation, *map(formula_of, operands)))


def evaluate(formula: Formula, blanks: Sequence[float]) -> float:
    if not isinstance(formula, tuple):
        return formula
    if formula[0] == "blank":
        return blanks[formula[1]]
    return OPERATIONS[formula[0]](*[evaluate(operand, blanks) for operand in formula[1:]])


def contests(formula: Formula, blanks: Sequence[float]) -> Iterator[list[float]]:
    """The candidates of each maximum in a formula."""
    if isinstance(formula, tuple):
        if formula[0] in ("max", "best"):
            yield [evaluate(operand, blanks) for operand in formula[1:]]
        for operand in formula[1:]:
            yield from contests(operand, blanks)


@functools.lru_cache(maxsize=4096)
def digits(value: float, significant: int = 4) -> str:
    """Without an exponent, as one writes it on paper."""
    text = f"{value + 0.0:.{significant}g}"
    return format(Decimal(text), "f") if "e" in text else text


def written(formula: Formula, blanks: Sequence[float], within: float = 0) -> str:
    """A formula with its numbers in it. It is bracketed if it binds less tightly than `within`."""
    if not isinstance(formula, tuple) or formula[0] == "blank":
        value = evaluate(formula, blanks)
        return f"({digits(value)})" if value < 0 and within > 1 else digits(value)
    operation, *operands = formula
    if operation == "pick":
        return written(operands[1 + int(evaluate(operands[0], blanks))], blanks, within)
    if operation not in _PRECEDENCE:
        return f"{operation}({', '.join(written(operand, blanks) for operand in operands)})"
    level = _PRECEDENCE[operation]
    left = written(operands[0], blanks, level + 0.5 * (operation == "^"))
    right = written(operands[1], blanks, level + 0.5 * (operation not in "+×"))
    text = f"{left}²" if (operation, right) == ("^", "2") else f"{left} {operation} {right}".replace("+ -", "− ")
    return f"({text})" if level < within else text
