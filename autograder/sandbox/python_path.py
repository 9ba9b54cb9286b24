"""Give student code the packages on PYTHONPATH, and nothing else that lies in those folders."""

import importlib.machinery
import os
from collections.abc import Iterator
from pathlib import Path

FOLDER = "python-path"  # beside the kit
_OURS = ("autograder", "hmmlib")


def link_packages(folder: Path, private: list[Path]) -> list[str]:
    """Fill `folder` with links to them, and return the entries of a PYTHONPATH that finds them there.

    Python lists a folder before it imports from it, and Landlock would let all that is below it be listed too.
    """
    entries = []
    for number, name in enumerate(filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))):
        links, entry = folder / str(number), Path(name).resolve()
        links.mkdir(parents=True)
        for package in _packages(entry):
            real = package.resolve()
            if not any(real.is_relative_to(path) or path.is_relative_to(real) for path in private):
                (links / package.name).symlink_to(real)
        entries.append(str(links / entry.name if entry.is_file() else links))
    return entries


def _packages(entry: Path) -> Iterator[Path]:
    if os.path.isfile(entry):  # a zip
        yield entry
    elif os.access(entry, os.R_OK | os.X_OK) and not _holds_answers(entry):
        installed = any(entry.glob("*.dist-info"))  # then packages may keep libraries and data beside them
        for path in entry.iterdir():
            if path.name.startswith(".") or path.name in _OURS or not os.access(path, os.R_OK):
                continue
            if path.is_dir():
                if (installed or (path.name.isidentifier() and any(path.glob("*.py")))) and not _holds_answers(path):
                    yield path
            elif path.name.endswith(tuple(importlib.machinery.all_suffixes())):
                yield path


def _holds_answers(folder: Path) -> bool:
    """Whether it is some course, or some copy of the workbook's repository."""
    is_repository = all(os.path.isdir(folder / name) for name in ("notebooks", *_OURS))
    return is_repository or os.path.isfile(folder / "nbgrader_config.py")
