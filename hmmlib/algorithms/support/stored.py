"""The JSON file in which a Tagger or a CRF is kept: its format and version, and then its own fields."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from hmmlib.inputs.text_files import decode, write_atomically

Fields = dict[str, Any]
Loaded = TypeVar("Loaded")


def write_fields(path: Path, kind: str, version: int, fields: Fields) -> None:
    text = json.dumps({"format": kind, "version": version, **fields}, separators=(",", ":"))
    write_atomically(path, text.encode() + b"\n")


def read_fields(path: Path, kind: str, newest: int, build: Callable[[Fields], Loaded], advise: bool = False) -> Loaded:
    """What `build` makes of the fields. With `advise`, a file of another hmmlib class is told which one loads it."""
    try:
        fields = json.loads(decode(path.read_bytes(), str(path)))
    except (ValueError, RecursionError):
        fields = None
    found = str(fields.get("format")) if isinstance(fields, dict) else ""
    if found != kind:
        advice = f" Use {found}.load." if advise and found.startswith("hmmlib.") else ""
        writer = f"{kind.removeprefix('hmmlib.')}.save"
        raise ValueError(f"Cannot load {path}: it is not a complete file written by {writer}.{advice}")
    version = fields.get("version")
    if isinstance(version, int) and version > newest:
        raise ValueError(f"Cannot load {path}: its format is version {version}, so it needs a newer hmmlib.")
    try:
        return build(fields)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        raise ValueError(f"Cannot load {path}: it is damaged ({error!r}). Train and save it again.") from None
