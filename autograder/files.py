"""Write files so that a kill halfway leaves the old version or the new one."""

import json
import os
from pathlib import Path
from typing import Any

from autograder.errors import WorkbookError
from hmmlib.inputs import text_files
from hmmlib.inputs.saved_files import NewerVersionError, checked_fields


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file and its folders, unless it already has this content."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    if path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    if os.name == "nt" and path.exists():
        path.chmod(0o644)  # nbgrader leaves its files read-only, and Windows will not replace those
    text_files.write_atomically(path, data)


def write_json(path: Path, value: Any) -> None:
    write_atomically(path, json.dumps(value, indent=1, ensure_ascii=False) + "\n")


def read_versioned(path: Path, newest_format: int) -> dict[str, Any]:
    """A JSON file of ours, which has a "format" that this version knows."""
    try:
        return checked_fields(path.read_text(encoding="utf-8-sig"), newest_format)
    except NewerVersionError:
        raise WorkbookError(f"{path} was written by a newer hmm-workbook. Upgrade this one.") from None
    except (ValueError, KeyError, TypeError) as error:
        raise WorkbookError(f"{path} is damaged ({error}). Restore it from a backup.") from None
