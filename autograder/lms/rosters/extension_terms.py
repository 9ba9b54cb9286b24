"""What a row of an extensions table grants: a new due time, more time in any unit, or a waiver."""

import re
from dataclasses import dataclass
from datetime import datetime

from autograder.errors import WorkbookError
from autograder.lms.rosters.blanks import SPREADSHEET_ERROR, is_nothing
from autograder.lms.rosters.columns import NO, YES, Scope, TableReading, words
from autograder.lms.sheets.numbers import parse_number
from autograder.lms.sheets.tables import cell
from autograder.lms.sheets.times import parse_time

_MAX_DAYS = 366
_DAYS_IN = {"d|days?": 1.0, "h|hrs?|hours?": 1 / 24, "w|wks?|weeks?": 7.0, "mins?|minutes?": 1 / 1440}
_UNIT = "|".join(_DAYS_IN)
_WAIVER = r"waive[dr]?"
_TERM = rf"{_UNIT}|{_WAIVER}|extensions?|extended|due|deadline|until"
_GRANTED, _ASKED = r"new|extended|granted|approved|revised|adjusted|final", r"requested|how many|how long"
_FILLER = r"extra|additional|late|grace|slip|penalty|date|time|length|duration|amount|number|no|of|in|to|s|calendar"
_TERMS_TITLE = re.compile(
    rf"(({_TERM}|{_GRANTED}|{_ASKED}|{_FILLER}|business|working)( |$))+|how (many|long) .*(exten|need).*"
)
# These describe the request or the work, and grant nothing.
_RECORD_TITLE = re.compile(rf"({_UNIT}) late|extension (approved|granted|requested|number|no)|date .*requested")
_CLOCK_TITLE, _UNIT_TITLE = re.compile(r"(new )?(due )?time"), re.compile(r"(.* )?units?")
_DUE_TITLE = re.compile(r"due( date)?|deadline")
_NEW_DUE_TITLE = re.compile(rf"({_GRANTED}) (to|until|date|due|deadline)\b.*")
_UNSUPPORTED_TITLE = re.compile(
    r"(?!.*\b(reason|why|original|old|previous|used|left|remaining|credit|late$)\b)"
    r".*\b(penalty|excused|exempt|multiplier|percent|cap|zone|timezone|tz|days|hours|weeks|deadline|due)\b.*"
)


@dataclass(frozen=True)
class ExtensionTerms:
    due: datetime | None = None
    days: float = 0.0
    waived: bool = False


def is_terms_title(title: str, scope: Scope) -> bool:
    """A table for the whole course may have a column for each assignment."""
    said = words(title)
    is_known = _TERMS_TITLE.fullmatch(said) and re.search(rf"\b({_TERM})\b|^new date$", said)
    return scope.is_named_in(title) or bool(is_known and not _RECORD_TITLE.fullmatch(said) and len(said) > 1)


class TermsColumns:
    def __init__(self, reading: TableReading, scope: Scope) -> None:
        self._reading, header = reading, reading.table.header
        clocks = [i for i in reading.unused(_CLOCK_TITLE) if all(map(_is_clock, reading.cells(i).values()))]
        original = reading.unused(_DUE_TITLE) if reading.unused(_NEW_DUE_TITLE) else []
        columns = [i for i in reading.unused() if i not in clocks + original and is_terms_title(header[i], scope)]
        self._columns = [i for i in columns if scope.is_named_in(header[i])] or columns
        self._clock, self._unit = (next(iter(found), None) for found in (clocks, reading.unused(_UNIT_TITLE)))
        reading.used.update(i for i in (*self._columns, self._clock, self._unit) if i is not None)
        others = [i for i in reading.unused(_UNSUPPORTED_TITLE) if i not in original]
        self._unsupported = [i for i in others if not scope.another_is_named_in(header[i])]

    def read(self, index: int) -> ExtensionTerms | None:
        """None if the row grants nothing. What was granted comes before what was due, or was asked for."""
        reading, row = self._reading, self._reading.table.rows[index]
        for column in self._unsupported:
            if not is_nothing(text := cell(row, column)) and text.casefold() not in NO:
                reading.doubt(index, column, "That column is not understood.")
        filled = [column for column in self._columns if not self._is_empty(row, column)]
        for column in [] if filled else self._columns:
            if SPREADSHEET_ERROR.fullmatch(cell(row, column)):
                reading.doubt(index, column)
        best = max(map(self._rank, filled), default=0)
        chosen = [column for column in filled if self._rank(column) == best]
        for column in chosen:
            if best == 0 and any(self._rank(other) and not self._is_waiver(other) for other in self._columns):
                reading.doubt(index, column, "Nothing says that it was granted.")
            elif re.search("business|working", f"{self._title(column)} {cell(row, column)}"):
                reading.doubt(index, column, "Give calendar days or a date.")
                return None
        terms = {self._terms(row, column) for column in chosen}
        if len(terms := terms - {ExtensionTerms()} or terms) > 1:
            raise WorkbookError(
                'A row needs a student and one of a due time, a number of days, or "waive". '
                f"This has {' and '.join(reading.quote(index, column) for column in chosen)}."
            )
        return next(iter(terms), None)

    def _title(self, column: int) -> str:
        return words(self._reading.table.header[column])

    def _is_waiver(self, column: int) -> bool:
        return bool(re.search(rf"\b{_WAIVER}\b", self._title(column)))

    def _is_empty(self, row: list[str], column: int) -> bool:
        text = cell(row, column).casefold()
        return is_nothing(text) or (self._is_waiver(column) and text in NO)

    def _rank(self, column: int) -> int:
        if self._is_waiver(column) or re.search(rf"\b({_GRANTED})\b", self._title(column)):
            return 2
        return 0 if re.search(_ASKED, self._title(column)) else 1

    def _terms(self, row: list[str], column: int) -> ExtensionTerms:
        text = cell(row, column)
        if re.fullmatch(_WAIVER, text, re.I) or (self._is_waiver(column) and text.casefold() in YES):
            return ExtensionTerms(waived=True)
        if self._is_waiver(column):
            raise WorkbookError(f"{text!r} under {self._reading.title(column)} is neither yes nor no.")
        amount = re.fullmatch(rf"(.*?) ?({_UNIT})?", text, re.I)
        if not amount or (number := parse_number(amount[1])) is None:
            clock = "" if is_nothing(clock := cell(row, self._clock)) else clock
            return ExtensionTerms(due=parse_time(f"{text} {clock}"))
        unit = amount[2] or ("" if is_nothing(unit := cell(row, self._unit)) else unit)
        if unit and not _days_in(unit):
            raise WorkbookError(f"The unit {unit!r} is not minutes, hours, days or weeks.")
        days = number * (_days_in(unit) or _days_in(self._title(column)) or 1.0)
        if not 0 <= days <= _MAX_DAYS:  # a spreadsheet's serial number for a date lands here
            raise WorkbookError(f"{text!r} is neither 0 to {_MAX_DAYS} days nor a date like 2026-03-01.")
        return ExtensionTerms(days=round(days, 12))


def _days_in(text: str) -> float | None:
    return next((days for unit, days in _DAYS_IN.items() if re.search(rf"\b({unit})\b", text, re.I)), None)


def _is_clock(text: str) -> bool:
    return is_nothing(text) or bool(re.fullmatch(r"\d\d?(:\d\d){0,2} ?[ap]m|\d\d?(:\d\d){1,2}", text, re.I))
