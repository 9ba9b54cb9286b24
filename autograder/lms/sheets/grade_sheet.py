"""A grade sheet that is ready to be filled in, whichever LMS it is for."""

import re
from dataclasses import dataclass, field
from enum import Enum

from autograder.errors import WorkbookError
from autograder.lms.records import ListedStudent
from autograder.lms.sheets.numbers import decimal_mark, is_ambiguous, parse_number
from autograder.lms.sheets.tables import Rows, Table, cell, squash


class Guess(Enum):
    """Why a column was chosen that has neither the assignment's name nor the one given."""

    SIMILAR_TITLE = 1
    ONLY_COLUMN = 2


@dataclass
class Form:
    table: Table
    students: dict[int, ListedStudent]  # by row
    grade_column: int
    maximum: float | None
    name_columns: list[int]
    comment_column: int | None = None
    when_commenting: dict[int, str] = field(default_factory=dict)  # other cells to set beside a comment
    comments_lose_markup: bool = False  # on download, so that sending one back would spoil it
    graded_at: dict[int, str] = field(default_factory=dict)  # by row, where the LMS skips rows graded since
    guess: Guess | None = None
    # An import puts back whatever the file holds, over grades that were given since the sheet was downloaded.
    kept_columns: list[int] | None = None  # None keeps them all
    only_filled_rows: bool = False
    separator: str = ","
    decimal_mark: str = "."
    encoding: str = "utf-8"
    warnings: list[str] = field(default_factory=list)


def new_table(header: list[str], rows: Rows) -> Table:
    return Table("the new sheet", header, rows, list(range(2, len(rows) + 2)))


def choose_column(
    table: Table, titles: dict[int, str], assignment: str, column: str | None
) -> tuple[int, Guess | None]:
    """The column to fill, out of `titles` (without the LMS's additions)."""
    wanted = squash(column or assignment)
    exact = [i for i in titles if (column or assignment) in (table.header[i], titles[i])]
    alike = [i for i in titles if wanted in (squash(table.header[i]), squash(titles[i]))]
    if len(found := exact or alike) == 1:
        return found[0], None
    if not found and not column:
        topic = _words(assignment.lstrip("0123456789"))
        found = [i for i in titles if wanted in squash(titles[i])]
        found = found or [i for i in titles if topic.strip() and topic in _words(titles[i])]
        if len(found) == 1:
            return found[0], Guess.SIMILAR_TITLE
        if len(titles) == 1:
            return next(iter(titles)), Guess.ONLY_COLUMN
    if not titles:
        raise WorkbookError(
            f"{table.name} has no assignment column. Make the assignment in the LMS and download it again."
        )
    choices = ", ".join(repr(table.header[i]) for i in found or titles)
    raise WorkbookError(
        f"No single column of {table.name} is named {column or assignment!r}. Give --column: {choices}."
    )


def column_mark(table: Table, columns: list[int]) -> str | None:
    """The decimal mark that the sheet's own grades show."""
    return decimal_mark(cell(row, column) for row in table.rows for column in columns)


def read_maximum(table: Table, text: str, mark: str | None) -> float | None:
    if mark is None and is_ambiguous(text):
        raise WorkbookError(
            f"{table.name} gives the maximum as {text}, and nothing in it shows whether that is "
            f"{parse_number(text):g} or {re.sub('[.,]', '', text)}. Write it as one of those."
        )
    return parse_number(text, mark)


def _words(title: str) -> str:
    """With a space on either side of each, so that `em` is not found in `Problem set`."""
    words = re.findall(r"[^\W\d_]+|\d+", title)
    return f" {' '.join(map(squash, words))} "
