"""The one check of a saved JSON file's format and version. Each reader words its own advice."""

import json
from typing import Any


class OtherFormatError(ValueError):
    """The file was not written by the class that is reading it. `advice` names the one that can, if any."""

    def __init__(self, wanted: str, found: str) -> None:
        self.advice = f"Use {found}.load" if found.startswith("hmmlib.") else ""
        writer = f"{wanted.removeprefix('hmmlib.')}.save"
        super().__init__(". ".join(filter(None, [f"it was not written by {writer}", self.advice])))


class NewerVersionError(ValueError):
    """The file was written by a later release."""


def checked_fields(text: str, newest: int, kind: str | None = None) -> dict[str, Any]:
    """The fields of {"format": kind, "version": 1, ...} or, without a kind, of {"format": 1, ...}.

    A damaged file raises ValueError, KeyError or TypeError.
    """
    fields = json.loads(text)
    found = str(fields.get("format")) if isinstance(fields, dict) else ""
    if kind and found != kind:
        raise OtherFormatError(kind, found)
    version = fields["version" if kind else "format"]
    if not isinstance(version, int):
        raise TypeError(f"its version is {version!r}, which should be a whole number")
    if version > newest:
        raise NewerVersionError(f"its format is version {version}, so it needs a newer hmmlib")
    return fields
