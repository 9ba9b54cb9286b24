"""How far one recorded call is right, and what happens at the point where it stops being so."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..compare.assess import Run
from ..compare.expected import one_answer
from ..compare.results import Path, Record, parts_of
from ..compare.tables import Result, Table, as_numbers
from ..compare.visible_cases import PublicExercise
from .cells import is_telling, numbers_in
from .layouts import Match, matches
from .origin import Origin, Tracer, among
from .replay import RESULT, Cell, Held, Replay, Step
from .stages import can_tell

_LEAST_EVIDENCE = 2  # right cells, for a variable to be taken for the table
_UNNORMALISED = "a time step not normalised"  # for want of a statement, so none is shown
_LAYOUTS = {
    "transposed": "with its axes in another order",
    "padded": "with extra entries",
    "reversed": "from last to first",
    "short": "without the cells that are impossible",
    "nested": "with another number of axes",
}


@dataclass
class Sighting:
    """`cause` is a name and a message. `lead` introduces the statement of `origin`."""

    cause: tuple[str, str] | None = None
    lead: str = ""
    origin: Origin | None = None
    in_computing: bool = True  # and not in returning what was computed, or in an exception
    stages: list[tuple[str, str]] = field(default_factory=list)  # those that are right, each with its variable
    wrong_stage: str = ""


class Call:
    """A failing case, and the recording of the function on it."""

    def __init__(self, exercise: PublicExercise, run: Run, replay: Replay) -> None:
        self._exercise, self._example, self._replay = exercise, run.example, replay
        given = [numbers_in(value) for value in run.example.case.args.values()]
        self._chances = [number for some in given if all(0 <= each <= 1 for each in some) for number in some]
        right = [one_answer(each) for each in (run.example.expected, *run.example.stages.values())]
        self._tracer = Tracer(replay, sum(given, []), numbers_in(right), exercise.given)

    def sighting(self) -> Sighting:
        stages: list[tuple[str, str]] = []
        found = None
        for stage in self._exercise.stages:
            expected = self._example.stages.get(stage.name, [])
            readings = matches(stage, expected, self._replay.tables) if can_tell(expected) else []
            if right := [each.held.name for each in readings if each.right.all()]:
                stages.append((stage.name, right[0]))
            elif stage.by_time and not stage.recurrence:
                continue  # it is made from other tables of its shape, and one of those would be taken for it
            elif readings and stage.axes and not stage.entries and not (stages or found):
                readings = [each for each in readings if self._may_be(stage, each)]
                found = self._first_wrong(stage, readings)
                found = found and replace(found, wrong_stage=stage.name)
        found = self._helper_gave_none() or found or self._of_result(stages) or self._raised()
        return replace(found or Sighting(in_computing=False), stages=stages)

    def _may_be(self, stage: Table, match: Match) -> bool:
        """Code need not hold a stage at all, so a table that is too short or long is taken for it only with reason."""
        if "short" in match.changes:
            return self._replay.ending == "exception"
        return stage.recurrence or "padded" not in match.changes

    def _of_result(self, stages: list[tuple[str, str]]) -> Sighting | None:
        """Of what is wrong with its parts, that which happened first."""
        parts = list(_parts(self._exercise.result, self._replay.value, self._example.expected))
        found = [self._of_part(*part, stages) for part in parts]
        if None in found and len(parts) > 1:  # to say that it is only delivered wrongly, all must be there
            found = [each for each in found if each and each.in_computing]
        return min(filter(None, found), key=self._when, default=None)

    def _when(self, found: Sighting) -> tuple[bool, int]:
        chain = found.origin.chain if found.origin else []
        return not found.in_computing, chain[0].at if chain else len(self._replay.steps)

    def _of_part(self, kind: Table | Path, got: Any, expected: Any, stages: list[tuple[str, str]]) -> Sighting | None:
        readings = matches(kind, expected, self._replay.tables)
        values, wanted = as_numbers(got), as_numbers(one_answer(expected))
        shaped = values is not None and wanted is not None and values.shape == wanted.shape
        whole = [each for each in readings if each.right.all() and _is_no_luck(kind, each)]
        if shaped:  # a variable that is right is then a stage that a later statement spoils
            whole = [each for each in whole if each.held.name == RESULT and (each.evidence > 1 or each.right.size > 3)]
        if whole and self._replay.ending != "exception":
            found = self._delivered(kind, whole)
            if found.in_computing and isinstance(kind, Table):
                plain = [each for each in readings if each.held is whole[0].held and not each.scale]
                cell = self._first_wrong(kind, plain) if _UNNORMALISED not in (found.cause or ()) else None
                found = replace(cell or found, cause=found.cause)
            return found
        if isinstance(kind, Path):
            return None if self._replay.ending == "exception" else self._of_path(kind, values, expected, stages)
        if values is not None and shaped:
            return self._wrong_cell(kind, self._as_returned(kind, values, expected))
        return self._first_wrong(kind, readings, values)

    def _as_returned(self, kind: Table | Path, values: np.ndarray, expected: Any) -> Match:
        """The returned table, under the name of the variable that it was built in, if there is one."""
        names = {RESULT}
        for step in reversed(self._replay.steps):
            if names & set(step.writes) and (step.line.moves or step.ending):
                names |= {read.variable for read in step.reads}
        handed_on = [each for each in self._replay.tables if each.name in names and not each.rolling]
        same = matches(Path(), np.where(np.isnan(values), 0.5, values), handed_on, nan=0.5)
        built = min((each for each in same if each.right.all()), key=lambda each: each.held.last.at)
        judged = matches(kind, expected, [Held(RESULT, dict(zip(np.ndindex(values.shape), _cells(built))))])
        plain = next(each for each in judged if not (each.scale or each.changes))
        return Match(built.held, built.positions, plain.right, plain.expected, "", built.changes)

    def _delivered(self, kind: Table | Path, whole: list[Match]) -> Sighting:
        """All the right numbers are there, and yet the result is wrong."""
        match = min(whole, key=lambda each: (bool(each.scale), each.held.name != RESULT))
        holder = "What you return" if match.held.name == RESULT else f"Your `{match.held.name}`"
        holds = f"{holder} {'goes through the rows of' if match.held.rolling else 'holds'} the right `{kind.name}`"
        if match.scale == "rescaled":
            return Sighting(_rescaled(kind.name, holds, match))
        if match.scale:
            return Sighting((f"result as {match.scale}", f"{holds}, but as {match.scale}, which is not asked for."))
        holds += "".join(f", {_LAYOUTS[change]}" for change in match.changes)
        if self._replay.value is None and not self._replay.ending:
            cause = "right result not returned", f"{holds}, but the function returns nothing."
        else:
            advice = "Return that alone, in the form that the task gives."
            cause = "right result in another form", f"{holds}. {advice}"
        last = self._replay.steps[-1]
        origin = Origin([], last) if last.line.kind == "return" and not match.changes else None
        return Sighting(cause, "The function ends here:", origin, in_computing=False)

    def _of_path(self, kind: Path, values: np.ndarray | None, expected: Any, stages: list[tuple[str, str]]) -> Sighting:
        found = Sighting(in_computing=bool(stages) or values is not None)
        if stages:
            names = " and ".join(name for name, _ in stages)
            after = f"The fault is in getting from {'them' if stages[1:] else 'it'} to the path."
            what = "backtrace" if kind.backward else "path"
            found.cause = f"{names} right, {what} wrong", f"{stages_sentence(stages)} {after}"
        if values is not None and values.shape == np.shape(one_answer(expected)) and (values != values[::-1]).any():
            match = self._as_returned(kind, values, expected)
            time = np.flatnonzero(~match.right)[-1 if kind.backward else 0]
            step = self._tracer.maker(_cells(match)[time])
            # While the pointers or the last state are in doubt, the statement that follows them may be blameless.
            follows = len(stages) == len(self._exercise.stages) and not (kind.backward and time == len(values) - 1)
            sure = (follows or (stages and not step.line.moves)) and step.line.around
            found.lead = f"The state {values[time]:g} at time {time} comes from here:"
            found.origin = Origin([step], step if sure else None)
        return found

    def _first_wrong(self, kind: Table, readings: list[Match], returned: np.ndarray | None = None) -> Sighting | None:
        """`readings` are the variables that may be meant for the table."""
        best = max(readings, key=lambda each: (each.evidence, each.right.sum()), default=None)
        if best and (
            best.evidence >= _LEAST_EVIDENCE
            or (kind.backward and best.right[-1].all() and self._is_recurrence(best.held))
        ):
            return self._wrong_cell(kind, best)
        roomy = list({id(each.held): each.held for each in readings if "short" not in each.changes}.values())
        if returned is not None and returned.size:
            tables = [self._as_returned(Path(), returned, returned).held]
        elif kind.recurrence:
            tables = [held for held in roomy if self._is_recurrence(held)]
        else:  # the right numbers, but a place early or late
            wanted = best.expected[is_telling(best.expected)] if best else np.zeros(0)
            tables = [held for held in roomy if held.rolling and 0.5 < among(wanted, held.values.ravel()).mean() < 1]
            tables = tables[: len(wanted) > 2]
        return self._first_stranger(kind, tables[0]) if len(tables) == 1 else None

    def _wrong_cell(self, kind: Table, match: Match) -> Sighting | None:
        cells, order = _cells(match), np.arange(match.right.size).reshape(match.right.shape)
        wrong = [int(k) for k in (order[::-1] if kind.backward else order).flat if not match.right.flat[k]]
        if self._replay.ending == "exception":  # it did not get as far as the rest
            wrong = [k for k in wrong if not cells[k].blank]
        if not wrong:
            return None
        k = wrong[0] if kind.recurrence else min(wrong, key=lambda k: (cells[k].blank, cells[k].step.at))
        name, cell = _name(match, k, kind), cells[k]
        if cell.blank:
            return self._never_filled(kind, match, name, k)
        right = float(match.expected.flat[k])
        expected = {"": right, "logs": np.log(right), "probabilities": np.exp(right)}.get(match.scale)
        ratios = [each.value / wanted for each, wanted in zip(cells, match.expected.flat) if is_telling(wanted)]
        common_factor = np.allclose(ratios, ratios[:1])
        origin = self._tracer.origin(cell, expected if kind.axes else None, kind.by_time, common_factor)
        if expected is None:
            return self._made(kind, f"The first wrong value is {name} = {cell.value:.4g}.", origin)
        ours, theirs = _apart(cell.value, expected), _apart(expected, cell.value)
        if origin.spoils:
            lead = f"{name} has the right value, {theirs}, until this statement makes it {ours}:"
            return Sighting(None, lead, origin)
        return self._made(kind, f"The first wrong value is {name} = {ours}, where {theirs} is right.", origin)

    def _first_stranger(self, kind: Table, table: Held) -> Sighting | None:
        """With no right cells to show the layout, the first value that belongs nowhere in the table."""
        strangers = [
            (i, cell) for i, cell in table.cells.items() if not (cell.blank or self._tracer.belongs(cell.value))
        ]
        if not strangers or (len(strangers) == 1 and not kind.recurrence and strangers[0][1].value == 0):
            return None
        index, cell = min(strangers, key=lambda item: item[1].step.at)
        name = f"`{table.name}{list(index) or ''}` = " * (table.name != RESULT and not table.rolling)
        lead = f"Your {name}{cell.value:.4g} is nowhere in the right {kind.name}."
        return self._made(kind, lead, self._tracer.origin(cell, None, kind.by_time or table.rolling))

    def _is_recurrence(self, held: Held) -> bool:
        """Whether it is filled in bit by bit, with numbers of its own that are no indices."""
        own = any(self._tracer.is_own(cell.value) for cell in held.cells.values())
        return own and not held.rolling and len({cell.step for cell in held.cells.values()}) > 1

    def _made(self, kind: Table, lead: str, origin: Origin) -> Sighting | None:
        found = Sighting(None, f"{lead} It comes from here:" if origin.step else lead, origin)
        if kind.recurrence and (mixed := next(filter(None, map(self._mixed, origin.chain)), "")):
            found.cause = "logs mixed with probabilities", mixed
        return found

    def _mixed(self, step: Step) -> str:
        telling = [(read, np.array(read.numbers)) for read in step.reads if is_telling(read.numbers or 0).any()]
        plain = [r for r, some in telling if not r.inside and among(some, self._chances).all()]
        logs = [r for r, some in telling if r.inside == "log" or (not r.inside and some.max() < 0)]
        if not (plain and logs) or step.began < step.at:
            return ""
        log = f"the log of `{logs[0].text}`" if logs[0].inside else f"`{logs[0].text}`, a log,"
        return f"One statement combines {log} with `{plain[0].text}`, a plain probability. Keep to one or the other."

    def _never_filled(self, kind: Table, match: Match, name: str, k: int) -> Sighting | None:
        cells = _cells(match)
        if not is_telling(match.expected).any():  # in a table of counts, the fault is in what is counted
            return None
        blank = np.reshape([cell.blank for cell in cells], match.right.shape)
        time = np.unravel_index(k, blank.shape)[0]
        kept = "never gets a number" if np.isnan(cells[k].value) else f"keeps the {cells[k].value:g} that it began with"
        advice = "See which cells your loops reach."
        if kind.by_time and blank[time].all():
            return Sighting(("a time step never filled in", f"Every cell of time step {time} {kept}. {advice}"))
        return Sighting(("a cell never filled in", f"{name} {kept}. {advice}"))

    def _raised(self) -> Sighting | None:
        steps = self._replay.steps
        if self._replay.ending != "exception":
            return None
        step = steps[-1]
        while step.began < step.at and steps[step.at - 1].ending == "raised":
            step = steps[step.at - 1]
        return Sighting(None, "It stops here:", Origin([], step), in_computing=False)

    def _helper_gave_none(self) -> Sighting | None:
        """A helper that ends without a value, where its caller uses one."""
        steps, value = self._replay.steps, self._replay.value
        spoilt = "None" in repr(value) if value is not None else any("None" in read.shown for read in steps[-1].reads)
        if not spoilt and self._replay.ending != "exception":
            return None
        for step in (step for step in steps if step.ending == "None"):
            name = step.line.function
            caller = next((each for each in steps[step.at + 1 :] if each.began <= step.at), None)
            if caller and name != "__init__" and re.search(rf"[^\w.\s]\s*[\w.]*\b{name}\(|return ", caller.line.text):
                message = f"`{name}` can end without a `return`, and so gives `None` where you use its value."
                lead = f"`{name}` ends after this statement:"
                return Sighting(("a helper returns nothing", message), lead, Origin([], step))
        return None


def stages_sentence(stages: list[tuple[str, str]]) -> str:
    held = [
        f"{'what you return' if variable == RESULT else f'your `{variable}`'} holds the right {name}"
        for name, variable in stages
    ]
    text = ", and ".join(held)
    return f"{text[0].upper()}{text[1:]}."


def _parts(result: Result, got: Any, expected: Any) -> Iterator[tuple[Table | Path, Any, Any]]:
    """The tables and paths of a result that are not right."""
    for kind, ours, right in parts_of(result, got, expected):
        if isinstance(kind, Record):
            for inner, wanted in zip(kind.fields, one_answer(right)):
                yield from _parts(inner, None, wanted)
        elif isinstance(kind, (Table, Path)) and right is not None and kind.compare(ours, right, {}):
            yield kind, ours, right


def _cells(match: Match) -> list[Cell]:
    """In the order of the wanted table."""
    held, absent = match.held, Cell(np.nan, match.held.last, blank=True)
    return [
        held.cells.get(held.index(position), absent) if position >= 0 else absent for position in match.positions.flat
    ]


def _is_no_luck(kind: Table | Path, match: Match) -> bool:
    """Whether a variable that agrees in every cell must be meant for the table."""
    if "padded" in match.changes and not (isinstance(kind, Table) and kind.by_time):
        return False
    varied = match.right.size > 2 and len(np.unique(match.expected)) > 1
    return match.evidence > 0 or match.held.name == RESULT or varied


def _rescaled(name: str, holds: str, match: Match) -> tuple[str, str] | None:
    """Many faults keep the proportions of a time step, so only normalising, or the want of it, is named."""
    values = match.held.values.ravel()[match.positions]
    ours, theirs = (np.isclose(table.sum(axis=1), 1) for table in (values, match.expected))
    if ours.all() and not theirs.all():
        return "each time step normalised", f"{holds}, but with each time step made to sum to 1."
    if theirs.all() and not ours.all():
        time = ours.argmin()
        text = f"Time step {time} of `{name}` has the right proportions, but sums to {values[time].sum():.4g}, not 1."
        return _UNNORMALISED, text
    return None


def _name(match: Match, k: int, kind: Table) -> str:
    """As the student's code calls the cell, if it has a name there."""
    held, position = match.held, match.positions.flat[k]
    if held.rolling or held.name == RESULT or position < 0:
        return f"`{kind.name}{[int(i) for i in np.unravel_index(k, match.right.shape)] or ''}`"
    return f"`{held.name}{list(held.index(position)) or ''}`"


def _apart(value: float, other: float) -> str:
    """With enough digits to tell the two apart."""
    return next((f"{value:.{n}g}" for n in (4, 6, 8) if f"{value:.{n}g}" != f"{other:.{n}g}"), f"{value:.10g}")
