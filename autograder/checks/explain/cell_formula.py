"""Say what the first wrong cell is made of, and what sets that apart from the right formula, which is never shown."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..compare.findings import KnownMistake
from ..compare.tables import Table
from ..compare.visible_cases import LONG_TABLE
from .factors import Cells, Factor
from .formula import Formula, find_formula, find_ratio
from .paired_outputs import OutputPair, PartOutputs, arrays_in

_MOST_CASES = 8
_IN_LOGS = {"sum": "log-sum-exp", "product": "plain sum", "mean": "log of the mean"}


class CellReading(NamedTuple):
    sentence: str
    cause: KnownMistake | None


def read_number(series: PartOutputs) -> CellReading | None:
    table, first = series.table, series.failures[0]
    samples = [sample for sample in series.samples if _is_exact(sample) and _of_a_kind(sample, first)]
    if table.entries or not first.got.size or not any(sample is first for sample in samples) or first.got.ndim > 3:
        return None
    samples = [first, *sorted((s for s in samples if s is not first), key=lambda s: not s.wrong)]
    if first.got.ndim:
        return _read_cell(table, samples[:_MOST_CASES])
    return _read_cell(table, [s for s in samples if s.wrong][:_MOST_CASES]) or _read_ratio(table, samples)


def _is_exact(sample: OutputPair) -> bool:
    return sample.example.small and sample.right.size <= LONG_TABLE


def _of_a_kind(sample: OutputPair, first: OutputPair) -> bool:
    """Whether its output has the right shape, and it has the same arguments as the first: both a stop, or neither."""
    kinds = [
        {name: (array.ndim, array.dtype.kind) for name, array in arrays_in(s.example.case.args).items()}
        for s in (sample, first)
    ]
    return sample.got.shape == sample.right.shape and sample.got.ndim == first.got.ndim and kinds[0] == kinds[1]


def _read_cell(table: Table, samples: list[OutputPair]) -> CellReading | None:
    first = samples[0]
    if not (wrong := ~table.close(first.got, first.right)).any():
        return None
    index = table.first_of(wrong)
    first_step = bool(index) and index[0] == (len(first.got) - 1 if table.backward else 0)
    ours, theirs = (Cells(table, samples, side, first_step) for side in ("got", "right"))
    differs = ~np.isclose(ours.values, theirs.values, rtol=1e-6, atol=0)
    formula = find_formula(ours) if len(set(ours.places[differs, 0])) >= 2 else None
    cell = int(np.flatnonzero((ours.places == (0, *index)).all(axis=1))[0])
    if not formula or not differs[cell] or 0 < ours.values[cell] < 1e-250:
        return None
    where = ", ".join(f"{letter} = {at}" for letter, at in zip(ours.letters, index))
    others = "Your other cells" + " of that time step" * (first_step and ours.timed and table.recurrence)
    sentence = (
        f"Your {first.got[index]:.4g} is {_in_words(formula, ours)}{f', with {where}' * bool(where)}: "
        f"{_in_numbers(formula, ours, cell)}. {others if index else 'Your results'} fit this too, "
        f"on {len(set(ours.places[:, 0]))} cases."
    )
    right = find_formula(theirs)
    cause = _contrast(formula, right, table) if right else None
    if cause and first_step and ours.timed and table.recurrence:  # the other time steps were not read
        step = f"the {'last' if table.backward else 'first'} time step"
        message = f"{cause.message} That is what {step} shows. The others were not read, so mend this one first."
        tables = [name for name, array in arrays_in(first.example.case.args).items() if array.ndim > 1]
        recurs = any(name in cause.name for name in tables)  # unlike a start, which no other step has
        cause = KnownMistake(f"{cause.name} at {step}" if recurs else cause.name, message, "")
    return CellReading(sentence, cause)


def _read_ratio(table: Table, samples: list[OutputPair]) -> CellReading | None:
    def ratio(sample: OutputPair) -> float:
        return float(np.exp(sample.got - sample.right) if table.log else sample.got / sample.right)

    first, samples = samples[0], [sample for sample in samples if 0 < ratio(sample) < np.inf]
    if not samples or samples[0] is not first or len({round(ratio(s), 9) for s in samples if s.wrong}) < 3:
        return None
    found = find_ratio(Cells(table, samples, "got", False), np.array([ratio(sample) for sample in samples]))
    if not found:
        return None
    ways = {-1: "minus", 1: "plus"} if table.log else {-1: "divided by", 1: "times"}
    steps = " and ".join(f"{ways[power]} `{factor.text}`" for factor, power in found)
    sentence = f"Your {first.got:.4g} is the expected value {steps}. That holds on {len(samples)} cases."
    thing = "term" if table.log else "factor"
    faults = [f"the {thing} `{f.text}` is {'missing' if power < 0 else 'one too many'}" for f, power in found]
    name = " and ".join(f"a {thing} from {f.source} {'missing' if power < 0 else 'too many'}" for f, power in found)
    if any(f.text.startswith("len(") for f, _ in found) or len({f.source for f, _ in found}) < len(found):
        return CellReading(sentence, None)
    return CellReading(sentence, KnownMistake(name, f"In your `{table.name}`, {', and '.join(faults)}.", ""))


def _contrast(ours: Formula, right: Formula, table: Table) -> KnownMistake | None:
    """What differs between the two formulas, in the student's terms."""
    have, want = (Counter(factor.source for factor in formula.factors) for formula in (ours, right))
    neighbours = f"the {'next' if table.backward else 'previous'} time step"
    faults = []
    for source in want - have:
        what = neighbours if source == table.name and table.recurrence else f"`{source}`"
        amount = "too little of" if have[source] else "nothing of"
        faults.append((f"{what.strip('`').removeprefix('the ')} left out", f"{amount} {what} is in it"))
    for source in have - want:
        fault = "is in it once too often" if want[source] else "does not belong in it"
        faults.append((f"a factor from {source} too many", f"`{source}` {fault}"))
    same_sum = bool(ours.inner) == bool(right.inner)
    if same_sum:
        texts = {factor.text for factor in right.factors}
        for factor in ours.factors:
            if have[factor.source] == want[factor.source] and factor.text not in texts:
                faults.append(_misread(factor, right))
    if ours.inner and right.inner and ours.combine != right.combine:
        taken = _combining(ours, table)
        faults.append((f"{taken} of the terms taken", f"the {taken} of the terms is not what is wanted"))
    if not same_sum and not faults:
        fault = "it comes from one state alone, where each has a term" if right.inner else "no sum belongs in it"
        faults.append(("terms left out" if right.inner else "a sum too many", fault))
    if ours.normalised != right.normalised:
        fault = "it should not be divided by a total" if ours.normalised else "it is never divided by a total"
        faults.append(("normalised" if ours.normalised else "not normalised", fault))
    # A factor that comes twice among other faults is more likely a total, multiplied out.
    if not 0 < len(faults) <= 3 or (len(faults) > 1 and any(want[source] for source in have - want)):
        return None
    names, clauses = zip(*faults)
    return KnownMistake(
        " + ".join(dict.fromkeys(names)),
        f"Your numbers follow a formula that is not the right one: {'; '.join(clauses)}.",
        "",
    )


def _misread(factor: Factor, right: Formula) -> tuple[str, str]:
    if any(other.text == f"log({factor.text})" for other in right.factors):
        return f"{factor.source} not in logs", f"`{factor.text}` is a plain probability among logs"
    return (
        f"wrong entry of {factor.source}",
        f"`{factor.text}` is not the entry of `{factor.source}` that belongs there",
    )


def _combining(formula: Formula, table: Table) -> str:
    return _IN_LOGS.get(formula.combine, formula.combine) if table.log else formula.combine


def _in_words(formula: Formula, cells: Cells) -> str:
    sign, word = (" + ", "plus") if cells.table.log else (" * ", "times")
    inner, outer = (f"`{sign.join(factor.text for factor in some)}`" for some in (formula.inner, formula.outer))
    words = outer
    if formula.inner:
        words = f"the {_combining(formula, cells.table)}, over {cells.summed}, of {inner}"
        words += f", {word} {outer}" * bool(formula.outer)
    return words + ", divided by the total of all such" * formula.normalised


def _in_numbers(formula: Formula, cells: Cells, cell: int) -> str:
    log = cells.table.log
    sign = " + " if log else " × "

    def product(factors: tuple[Factor, ...], term: int) -> str:
        values = [factor.values[cell, term] for factor in factors]
        return sign.join(f"{np.log(value) if log else value:.4g}" for value in values).replace("+ -", "- ")

    parts = [product(formula.outer, 0)] * bool(formula.outer)
    if formula.inner:
        terms = [product(formula.inner, int(term)) for term in np.flatnonzero(cells.in_sum[cell])]
        plain = formula.combine == ("product" if log else "sum")
        name = _combining(formula, cells.table)
        parts.insert(0, f"({' + '.join(terms)})" if plain else f"{name} of ({', '.join(terms)})")
    return sign.join(parts).replace("+ -", "- ") + " / total" * formula.normalised
