"""Read tables however a spreadsheet saved them, and write CSV that a spreadsheet will not run."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from autograder.errors import WorkbookError
from autograder.lms.sheets.xlsx import MAX_BYTES, MAX_ROWS, read_sheets, too_large

Rows = list[list[str]]
IsHeader = Callable[[list[str], list[str]], bool]  # given a row and the next

_SEPARATORS = "\t,;|"  # a tab comes first, so that a lone column keeps its commas
_ZIP_MARK, _OLD_WORKBOOK_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)")
_SENTINEL_ROW = "end of the table"
_HEADER_ROWS = 60  # a registrar puts the course's details above the class
_FENCE, _RULE = r"(```|~~~)\w*", r"\|?( *:?-{3,}:? *\|)+( *:?-{3,}:?)?"
_MARKDOWN = re.compile(rf"^[ \t]*({_FENCE}|{_RULE})[ \t]*(?=\r?$)", re.M)


@dataclass
class Table:
    """A header and rows of the same width. `lines` has each row's line in the file, for messages."""

    name: str
    header: list[str]
    rows: Rows
    lines: list[int]
    separator: str = ","

    def column(self, *titles: str) -> int | None:
        """The column with the first of these titles that is present, whatever its case and punctuation."""
        present = [squash(title) for title in self.header]
        return next((present.index(title) for title in map(squash, titles) if title in present), None)

    def columns(self, *titles: str) -> list[int]:
        return [index for title in titles if (index := self.column(title)) is not None]


def read_text(path: Path, encoding: str | None, is_header: IsHeader) -> str:
    """A text file's text. Of an .xlsx workbook, the sheet that has such a header, with tabs between its cells."""
    from hmmlib.inputs.text_files import decode

    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise too_large(str(path))
        if data.startswith(_OLD_WORKBOOK_MARK):
            raise WorkbookError(f"{path} is an old .xls workbook or has a password. Save it as CSV UTF-8 or .xlsx.")
        if not data.startswith(_ZIP_MARK):
            text = _MARKDOWN.sub("", decode(data, str(path), encoding))
            if any(islice(re.finditer(r"\w[^\r\n]*", text), MAX_ROWS, None)) and _has_too_many_rows(text, str(path)):
                raise too_large(str(path))
            return text
    except OSError as error:
        raise WorkbookError(f"{path} cannot be read: {error.strerror}.") from error
    except ValueError as error:
        raise WorkbookError(str(error)) from error
    sheets = {title: rows for title, rows in read_sheets(data, str(path)).items() if any(map(any, rows))}
    texts = {title: format_csv(rows, "\t") for title, rows in sheets.items()}
    fitting = [title for title, text in texts.items() if find_table(text, str(path), is_header)] or list(texts)
    if len(fitting) > 1:
        raise WorkbookError(f"{path} has several sheets that could be meant: {', '.join(fitting)}. Save one as CSV.")
    return texts[fitting[0]] if fitting else ""


def read_table(path: Path, encoding: str | None, is_header: IsHeader) -> Table | None:
    return find_table(read_text(path, encoding, is_header), str(path), is_header)


def find_table(text: str, name: str, is_header: IsHeader) -> Table | None:
    """The table under the row that `is_header` accepts: the first, unless a later one has more titles that it knows.

    The separator is the one that splits the header into most columns.
    """
    candidates = []
    for separator in _SEPARATORS:
        rows = [row for row, _ in islice(_rows(text, separator, name), _HEADER_ROWS + 1)]
        headers = [
            index
            for index, (row, following) in enumerate(zip(rows[:_HEADER_ROWS], [*rows[1:], []]))
            if (index < 10 or sum(map(bool, row)) > 1) and is_header(row, following)
        ]
        if headers:
            index = max(headers, key=lambda i: sum(is_header([title], []) for title in set(rows[i])))
            candidates.append((separator, index, len(rows[index])))
    if not candidates:
        return None
    separator, index, _ = max(candidates, key=lambda candidate: candidate[2])
    rows, lines = split_rows(text, separator, name)
    below = [i for i in range(index + 1, len(rows)) if rows[i] != rows[index]]  # each page may repeat the header
    table = Table(name, rows[index], [rows[i] for i in below], [lines[i] for i in below], separator)
    if not _quotes_close(text, table.separator):
        line = table.lines[-1] if table.lines else 1
        raise WorkbookError(f"{name}, line {line}: a quotation mark is never closed. Close it or remove it.")
    return _rectangular(table)


def split_rows(text: str, separator: str, name: str) -> tuple[Rows, list[int]]:
    """The rows that hold anything, and the line on which each starts."""
    found = list(_rows(text, separator, name))
    return [row for row, _ in found], [line for _, line in found]


def _has_too_many_rows(text: str, name: str) -> bool:
    """A quoted cell may hold many lines."""
    return all(any(islice(_rows(text, separator, name), MAX_ROWS, None)) for separator in _SEPARATORS)


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[list[str], int]]:
    # People type a space after each separator; in a saved sheet, leading spaces belong to the cell.
    spaced = f'{separator} "' in text or text.count(f"{separator} ") > text.count(separator) / 2
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=spaced)
    line = 1
    try:
        for row in reader:
            is_separator_hint = line == 1 and bool(row) and re.fullmatch(r"sep=.?", row[0].strip())
            if any(map(clean, row)) and not is_separator_hint:
                yield row, line
            line = reader.line_num + 1
    except csv.Error as error:
        raise WorkbookError(f"{name}, line {line}: this is not a table ({error}). Save it as CSV.") from error


def _quotes_close(text: str, separator: str) -> bool:
    return split_rows(f"{text}\n{_SENTINEL_ROW}", separator, "")[0][-1] == [_SENTINEL_ROW]


def _rectangular(table: Table) -> Table:
    """Pad short rows, and drop the empty columns that spreadsheets leave at either side."""
    for row, line in zip(table.rows, table.lines):
        if any(map(clean, row[len(table.header) :])):
            raise WorkbookError(
                f"{table.name}, line {line}: there are more cells than the header has. "
                f"Put quotation marks round any cell that holds {table.separator!r}."
            )
        row += [""] * (len(table.header) - len(row))
    used = [i for i, title in enumerate(table.header) if clean(title) or any(clean(r[i]) for r in table.rows)]
    table.header = [clean(table.header[i]) for i in used]
    table.rows = [[row[i] for i in used] for row in table.rows]
    return table


def clean(cell: str) -> str:
    """A cell's text without stray spaces, invisible marks, or a guard against formulas."""
    text = unicodedata.normalize("NFC", " ".join(re.sub("[\u200b\u200e\u200f\ufeff]", "", cell).split()))
    if match := re.fullmatch(r'="([^"]*)"', text):
        return match[1]
    return re.sub(r"^'(?=[=+\-@\d])", "", text)


def cell(row: list[str], column: int | None) -> str:
    return "" if column is None else clean(row[column])


def filled_cells(row: list[str], columns: Iterable[int]) -> tuple[str, ...]:
    return tuple(text for column in columns if (text := cell(row, column)))


@lru_cache(maxsize=2**16)
def squash(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def as_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would take it for a formula."""
    is_formula = text.lstrip().startswith(tuple("=+-@")) or text.startswith(("\t", "\r"))
    return "'" + text if is_formula and not _NUMBER.fullmatch(text) else text


def format_csv(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    return buffer.getvalue()


def write_table(header: list[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 CSV in which text stays text. None is an empty cell."""
    guarded = ([as_text(v) if isinstance(v, str) else v for v in row] for row in (header, *rows))
    return format_csv(guarded).encode(errors="replace")
