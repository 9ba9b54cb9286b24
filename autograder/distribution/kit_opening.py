"""Find or unpack a chapter's kit, and make it the one that this kernel imports.

This text is copied into a release's first code cell, so it uses the standard library alone.
"""

import atexit
import hashlib
import importlib.util
import io
import itertools
import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

PACKAGES = ("hmmlib", "autograder")


class KitError(Exception):
    def _render_traceback_(self) -> list[str]:  # Jupyter shows this in place of a traceback
        return [str(self)]


def being_graded() -> bool:
    """A grader has its own checks, and must not be given those that came back with a submission."""
    return "HMM_WORKBOOK_UNATTENDED" in os.environ or os.environ.get("NBGRADER_EXECUTION") == "autograde"


def open_nearby(name: str, chapter: str, files: list[str], notebook: str) -> None:
    """Use the nearest folder that holds the path `chapter`, or else the release's zip. `notebook` may be empty."""
    zips = []
    for folder in _places(name, notebook):
        if os.path.isdir(folder / chapter) and os.path.isdir(folder / "hmmlib"):
            if _differing(folder, Path.cwd(), files) or not all(map(os.path.exists, files)):
                _work_in(folder)
            return _import_from(folder, files)
        if os.path.isfile(folder / f"{name}.zip") and zipfile.is_zipfile(folder / f"{name}.zip"):
            zips.append(folder / f"{name}.zip")
    for path in zips:
        with zipfile.ZipFile(path) as archive:
            if any(member.startswith(f"{name}/{chapter}/") for member in archive.namelist()):
                return open_archive(name, files, path.read_bytes())
    advice = (
        f"This notebook cannot find its kit from {Path.cwd()}: unzip the whole of {name}.zip, keep the notebook in "
        "that folder and open it from there (on Colab, upload the zip), then run this cell again."
    )
    if importlib.util.find_spec("autograder") and importlib.util.find_spec("autograder.course"):
        return print(advice, "Until then it uses the workbook that is installed, which may differ from your course's.")
    raise KitError(advice)


def open_archive(name: str, files: list[str], data: bytes) -> None:
    """Unpack a zipped kit into a private folder that lasts as long as the kernel."""
    prefix = f"hmm-kit-{hashlib.sha256(data).hexdigest()[:12]}-"
    earlier = [Path(entry).parent for entry in sys.path if Path(entry).parent.name.startswith(prefix)]
    scratch = earlier[0] if earlier and earlier[0].is_dir() else Path(tempfile.mkdtemp(prefix=prefix)).resolve()
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.extractall(scratch)
    _hand_over(scratch / name, files)
    _import_from(scratch / name, files)


def _places(name: str, notebook: str) -> Iterator[Path]:
    """Nearest first: the notebook's folder and the working one, what is below and above them, and the usual places."""
    starts = [Path(notebook).resolve().parent] * bool(notebook) + [Path.cwd()]
    yield from starts
    for start in starts:
        yield from itertools.islice(_below(start), 5000)
    home = Path(os.path.expanduser("~"))
    usual = [home, home / "Downloads", home / "Desktop", home / "Documents"]
    for folder in [*(parent for start in starts for parent in start.parents), *usual]:
        yield from (folder, folder / name, folder / name / name)  # Windows unzips into a second folder of that name
    yield from (Path(entry).resolve() for entry in sys.path)


def _below(start: Path) -> Iterator[Path]:
    folders = [start]
    for folder in folders:  # grows, breadth first
        if len(folder.relative_to(start).parts) == 4:
            return
        for child in sorted(next(os.walk(folder), ("", [], []))[1]):
            if not child.startswith((".", "__")) and child not in PACKAGES:
                folders.append(folder / child)
                yield folder / child


def _hand_over(kit: Path, files: list[str]) -> None:
    """Move the course's own files to the working folder. A file that is there already is never replaced."""
    own = Path.cwd() / f"{kit.name}-files"
    try:
        if Path.cwd().name != own.name and _differing(kit, Path.cwd(), files):  # perhaps another chapter's
            own.mkdir(exist_ok=True)
            _work_in(own)
        for file in files:
            if not os.path.lexists(file):
                Path(file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(kit / file, file)
    except OSError:
        return _work_in(kit)
    for file in files:
        (kit / file).unlink()


def _differing(kit: Path, folder: Path, files: list[str]) -> bool:
    both = [file for file in files if (kit / file).is_file() and (folder / file).is_file()]
    return any((kit / file).read_bytes() != (folder / file).read_bytes() for file in both)


def _work_in(folder: Path) -> None:
    if folder != Path.cwd():
        os.chdir(folder)
        print(f"The working folder is now {folder}, which has this chapter's own files.")


def _import_from(kit: Path, files: list[str]) -> None:
    """Put the kit before an installed workbook and any other chapter's kit, even one that is imported already."""
    names = {*PACKAGES, *(Path(file).parts[0].removesuffix(".py") for file in files if file.endswith(".py"))}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in names and kit not in Path(getattr(module, "__file__", None) or "").parents:
            del sys.modules[name]
    sys.path[:] = [str(kit), *(entry for entry in sys.path if entry != str(kit))]
    importlib.invalidate_caches()
