"""Read a submitted notebook's file, however it was saved."""

import json
import warnings

from autograder.checks.notebook.submitted import SubmittedCell, SubmittedNotebook, UnreadableError, from_json
from hmmlib.inputs.text_files import decode

__all__ = ["SubmittedCell", "SubmittedNotebook", "UnreadableError", "from_json", "read_notebook"]


def read_notebook(data: bytes) -> SubmittedNotebook:
    if not data.strip():
        raise UnreadableError("The notebook file is empty.")
    if data.startswith(b"%PDF"):
        raise UnreadableError("The file is a PDF with a notebook's name.")
    text = _text_of(data)
    as_jupyter_saves = text.encode(errors="replace") == data
    try:
        notebook = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        form = "is cut short or damaged" if text.lstrip().startswith("{") else "is not a notebook"
        cause = "" if as_jupyter_saves else " It is not plain UTF-8, which may be the cause."
        raise UnreadableError(f"The file {form}: its JSON breaks at line {error.lineno}.{cause}") from None
    except (ValueError, RecursionError):
        raise UnreadableError("The file is not a notebook: it cannot be read as JSON text.") from None
    submitted = from_json(notebook)
    if not as_jupyter_saves:
        submitted.notes.append("The notebook had a byte-order mark or was not UTF-8, and was read all the same.")
    return submitted


def _text_of(data: bytes) -> str:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return decode(data, "the notebook")
    except ValueError:  # a stray byte costs one letter, not the submission
        return data.decode("utf-8-sig", "replace")
