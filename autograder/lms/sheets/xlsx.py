"""Read an .xlsx workbook as the text that its cells show."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time
from typing import Any

from autograder.errors import WorkbookError
from autograder.lms.sheets.numbers import is_ambiguous

MAX_ROWS, MAX_BYTES = 20_000, 20_000_000
_MAX_UNPACKED_BYTES, _MAX_CELLS = 5 * MAX_BYTES, 100 * MAX_ROWS
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")


def too_large(name: str) -> WorkbookError:
    return WorkbookError(
        f"{name} is too large: a table may have {MAX_ROWS:,} rows and {MAX_BYTES // 10**6} MB. "
        "Save this class's rows alone as CSV."
    )


def read_sheets(data: bytes, name: str) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet, by its title."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            _check_size(archive, name)
            sheets = zip(*(_visible_sheets(data, data_only) for data_only in (True, False)))
            # A sheet that is read row by row does not tell of its merged cells.
            return {s.title: _rows(s, formulas, archive.read(s._worksheet_path), name) for s, formulas in sheets}
    except WorkbookError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise WorkbookError(f"{name} is damaged, or is not an .xlsx workbook. Save it as CSV UTF-8.") from error


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """Before any parsing, which takes minutes for a large sheet."""
    if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
        raise too_large(name)
    for member in archive.namelist():
        rows = archive.read(member).split(b"row>") if "worksheets/" in member else []
        if sum(b"v>" in row or b"is>" in row for row in rows) > MAX_ROWS:  # those with a value
            raise too_large(name)


def _visible_sheets(data: bytes, data_only: bool) -> list[Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size
    return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _rows(values: Any, formulas: Any, xml: bytes, name: str) -> list[list[str]]:
    from openpyxl.utils import column_index_from_string

    rows, cells = [], 0
    for pair in zip(values.rows, formulas.rows):
        if (cells := cells + len(pair[0])) > _MAX_CELLS:
            raise too_large(name)
        # A formula that no spreadsheet has worked out stays a formula, so that it is not taken for an empty cell.
        rows.append([_shown(formula if _is_unworked(cell) else cell) for cell, formula in zip(*pair)])
    for letters, first, last in _MERGED.findall(xml):  # a merged cell belongs to each of its rows
        column = column_index_from_string(letters.decode()) - 1
        top, *below = rows[int(first) - 1 : int(last)] or [[]]
        for row in filter(any, below if column < len(top) else []):
            row += [""] * (column + 1 - len(row))
            row[column] = top[column]
    return rows


def _is_unworked(cell: Any) -> bool:
    return cell.value is None and cell.data_type != "str"  # "str" is a formula that gave ""


def _shown(cell: Any) -> str:
    value, style = cell.value, (cell.number_format or "").lower()
    if isinstance(value, datetime):
        is_date_alone = value.time() == time() and "h" not in style
        return value.date().isoformat() if is_date_alone else value.isoformat(" ", "seconds")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in style:
        return f"{100 * value:.12g}%"
    text = f"{value:.15g}"
    if re.fullmatch("0+", style):  # a student number with leading zeros
        return text.zfill(len(style))
    return text + "0" if is_ambiguous(text) else text  # 12.125 is not twelve thousand
