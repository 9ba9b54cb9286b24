"""The JSON file in which a Tagger or a CRF is kept: its format and version, and then its own fields."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from hmmlib.inputs.saved_files import NewerVersionError, OtherFormatError, checked_fields
from hmmlib.inputs.text_files import decode, write_atomically

Fields = dict[str, Any]
Loaded = TypeVar("Loaded")


def write_fields(path: Path, kind: str, version: int, fields: Fields) -> None:
    text = json.dumps({"format": kind, "version": version, **fields}, separators=(",", ":"))
    write_atomically(path, text.encode() + b"\n")


def read_fields(path: Path, kind: str, newest: int, build: Callable[[Fields], Loaded], advise: bool = False) -> Loaded:
    """What `build` makes of the fields. With `advise`, a file of another hmmlib class is told which one loads it."""
    fields = None
    try:
        fields = checked_fields(decode(path.read_bytes(), str(path)), newest, kind)
        return build(fields)
    except NewerVersionError as error:
        reason = str(error)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        reason = f"it is damaged ({error!r}). Train and save it again"
        if fields is None and isinstance(error, ValueError | RecursionError):
            reason = f"it is not a complete file written by {kind.removeprefix('hmmlib.')}.save"
        if advise and isinstance(error, OtherFormatError) and error.advice:
            reason += f". {error.advice}"
    raise ValueError(f"Cannot load {path}: {reason}.")
