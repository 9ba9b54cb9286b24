"""Which group each row of a table is in."""

import re
import unicodedata
from collections import Counter, defaultdict

from autograder.lms.identity.person_names import GROUP_WORD
from autograder.lms.rosters.blanks import is_nothing
from autograder.lms.rosters.columns import LEFT, SET_TITLE, UNSCOPED, Scope, TableReading, words
from autograder.lms.sheets.tables import squash
from autograder.wording import listing

_GROUP_TITLE = re.compile(rf"(project|assignment)?({GROUP_WORD})(name|(?P<number>id|number|no|code))?")
_OTHER_GROUP_TITLE = re.compile(rf"(.* )?({GROUP_WORD})( name| for .*|( \w+)? \d+.*)?")
_NUMBER_TITLE = re.compile(rf"(canvas )?({GROUP_WORD}) (id|number|no|code)")
_SECTION_TITLE = re.compile(
    r"(.* )?(sections?|sec|class|course|tutorial|lab|recitation|discussion|seminar|cohort|period|campus|term|semester|"
    r"session|crn)( group| name| id| number| no| code)?"
)
_ALONE = re.compile(
    r"(work(s|ing)?)?(alone|solo|individual(ly)?|independent(ly)?|single|(by)?(my|him|her|them)?sel(f|ves)|"
    r"on(my|his|her|their)?own)(work|submission)?"
)
_NOT_TAKING_PART = re.compile(rf"{LEFT}|audit(ing|or)?|absent|excused|exempt")
_DITTO = re.compile(r"ditto|same|(same )?as above|[\"”〃]", re.I)

Groups = dict[int, str]  # by row


def group_column(header: list[str], scope: Scope = UNSCOPED) -> int | None:
    """One that is titled for this assignment comes first, and a group's name comes before its number."""
    others = [i for i, title in enumerate(header) if _OTHER_GROUP_TITLE.fullmatch(words(title))]
    ours = [i for i in others if scope.is_named_in(header[i])]
    matches = {i: match for i, title in enumerate(header) if (match := _GROUP_TITLE.fullmatch(squash(title)))}
    return ours[0] if ours else min(matches, key=lambda i: bool(matches[i]["number"]), default=None)


def is_no_group(text: str) -> bool:
    return is_nothing(text) or any(pattern.fullmatch(squash(text)) for pattern in (_ALONE, _NOT_TAKING_PART))


def groups_of(reading: TableReading, column: int, scope: Scope, row_is_a_group: bool = False) -> Groups:
    """The group of each row that has one, under a name that no other group has."""
    reading.used.add(column)
    cells = reading.cells(column)
    for row in (row for row, text in cells.items() if _DITTO.fullmatch(text)):
        cells[row] = cells.get(row - 1, "")
        reading.doubt(row, column, "The group above it was taken.")
    spellings: dict[str, str] = {}  # people type Red, RED and Red. for one group
    groups = {
        row: spellings.setdefault(unicodedata.normalize("NFKC", text).casefold().strip("*_`").rstrip("."), text)
        for row, text in cells.items()
        if not is_no_group(text)
    }
    if fillers := dict.fromkeys(text for row, text in cells.items() if text and row not in groups):
        reading.remarks.append(f"No group: {listing(map(repr, fillers))}.")
    if not row_is_a_group:
        groups = _filled_down(reading, cells, groups)
        for row in (row for row, group in groups.items() if group in ("0", "-1")):
            reading.doubt(row, column, "If that means no group, empty the cell.")
    numbers = reading.unused(_NUMBER_TITLE)
    for other in (*reading.unused(SET_TITLE), *numbers):
        groups = _told_apart(reading, groups, other)
    is_numbered = any(all(reading.cells(other)[row] for row in groups) for other in numbers)
    for other in [] if is_numbered else reading.unused(_SECTION_TITLE):
        groups = _by_section(reading, groups, other, row_is_a_group)
    if not scope.is_named_in(reading.table.header[column]):
        _doubt_other_groupings(reading, groups, column, scope)
    return groups


def _filled_down(reading: TableReading, cells: Groups, groups: Groups) -> Groups:
    """Merged cells, saved as CSV, leave each group's name on its first row alone."""
    is_once_each = len(set(groups.values())) == len(groups) > 1 and min(cells) in groups
    if not is_once_each or sum(cells.get(row + 1) == "" for row in groups) <= len(groups) / 2:
        return groups
    filled = dict(groups)
    for row, text in cells.items():
        lines = reading.table.lines
        if not text and row - 1 in filled and lines[row] == lines[row - 1] + 1:
            filled[row] = filled[row - 1]
            reading.doubts.setdefault(row, f"{reading.place(row)} names no group, so the one above it was taken.")
    return filled


def _parts(reading: TableReading, groups: Groups, column: int) -> dict[str, Counter[str]]:
    """The groups whose rows differ in this column, with the number of rows for each value."""
    cells, parts = reading.cells(column), defaultdict[str, Counter[str]](Counter)
    for row, group in groups.items():
        if not is_nothing(cells[row]):
            parts[group][squash(cells[row])] += 1
    return {group: values for group, values in parts.items() if len(values) > 1}


def _told_apart(reading: TableReading, groups: Groups, column: int) -> Groups:
    if not (parts := _parts(reading, groups, column)):
        return groups
    reading.used.add(column)
    reading.remarks.append(f"Groups of one name are told apart by {reading.title(column)}.")
    cells, spellings = reading.cells(column), dict[str, str]()
    return {
        row: f"{group} ({spellings.setdefault(squash(cells[row]), cells[row])})" if group in parts else group
        for row, group in groups.items()
    }


def _by_section(reading: TableReading, groups: Groups, column: int, row_is_a_group: bool) -> Groups:
    """Each section may have its own Group 1, or a group may span sections. Only the first leaves whole groups."""
    parts = _parts(reading, groups, column)
    sizes = [size for values in parts.values() for size in values.values()]
    names_recur = 2 * len(parts) >= len(set(groups.values())) and all(re.search(r"\d|\b\w$", name) for name in parts)
    if row_is_a_group or (names_recur and 4 * sizes.count(1) < len(sizes)):
        return _told_apart(reading, groups, column)
    for row in (row for row, group in groups.items() if group in parts):
        reading.used.add(column)
        advice = f"Others in {groups[row]} differ there. Rename it if it is two groups, or else remove the column."
        reading.doubt(row, column, advice)
    return groups


def _doubt_other_groupings(reading: TableReading, groups: Groups, column: int, scope: Scope) -> None:
    """A second column of groups may be the one that was meant."""
    for other in set(reading.unused(_OTHER_GROUP_TITLE)) - set(reading.unused(_SECTION_TITLE)):
        title, cells = reading.table.header[other], reading.cells(other)
        if scope.another_is_named_in(title) or re.search("member|student|partner", words(title)):
            continue
        parts = _parts(reading, groups, other)
        for row in (row for row, group in groups.items() if group in parts and cells[row]):
            reading.doubt(row, other, f"The group under {reading.title(column)} was taken. Remove one of the columns.")
