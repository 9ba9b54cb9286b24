"""File and folder names: which are notebooks, which are clutter, and how to make one safe."""

import hashlib
import re
from collections.abc import Sequence

CHECKPOINTS = ".ipynb_checkpoints"
TIMESTAMP = "timestamp.txt"  # nbgrader's
CHAPTER_NAME = re.compile(r"[01]\d-[a-z][a-z-]+")
KIT_FOLDERS = {"hmmlib", "autograder"}
LEFTOVERS = {CHECKPOINTS, *KIT_FOLDERS}
CLUTTER_FOLDERS = {"__MACOSX", "__pycache__", ".git", ".venv", ".virtual_documents"}
CLUTTER_FILES = {".ds_store", "thumbs.db", "desktop.ini", ".gitkeep", ".gitignore"}

_NOTEBOOK = re.compile(r"\.ipynb(\.json|\.txt)?$", re.I)
# Only known endings come off, or `ana.sample` and `ana.example` would become one person.
_ENDINGS = re.compile(
    r"(\.ipynb)*\.(ipynb|json|txt|zip|pdf|html?|py|md|csv|docx?|odt|rtf|png|jpe?g|rar|7z|tgz|tar(\.gz)?)$",
    re.I,
)
_SPARE_COPY = re.compile(r"(?<![a-z])(copy|draft|old|backup|untitled)(?![a-z])", re.I)
# Windows forbids the first group; the second means something in a glob or a URL.
_UNSAFE = re.compile(r'[<>:"/\\|?*]|[\[\]#%]|[\x00-\x1f\x7f-\x9f\u2028\u2029]|[\s.]$|^\s')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.I)
_MAX_NAME_BYTES = 120


def is_notebook(name: str) -> bool:
    return bool(_NOTEBOOK.search(name))


def is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def is_notebook_or_zip(name: str) -> bool:
    return is_notebook(name) or is_zip(name)


def stem(name: str) -> str:
    return _ENDINGS.sub("", name) or name


def is_spare_copy(path: Sequence[str]) -> bool:
    return any(map(_SPARE_COPY.search, path))


def is_clutter(folders: Sequence[str], file: str) -> bool:
    """Whether an operating system or a tool left this behind."""
    return not CLUTTER_FOLDERS.isdisjoint(folders) or file.lower() in CLUTTER_FILES or file.startswith("._")


def safe_file_name(name: str) -> str:
    """`name` as one path component that every system accepts, with its ending kept."""
    name = _UNSAFE.sub("_", name)
    if len(name.encode()) > _MAX_NAME_BYTES:
        name = name.encode()[:40].decode(errors="ignore") + "..." + name[-16:]
    return "_" + name if _WINDOWS_DEVICE.match(name) else name


def safe_id(text: str) -> str:
    """`text` itself where it is safe. Otherwise a digest of it keeps apart ids that would come out alike."""
    safe = re.sub(r"^\.", "_", safe_file_name(text))  # nbgrader's globs skip hidden folders
    return text if safe == text and text else with_digest(safe, text)


def with_digest(name: str, identity: str) -> str:
    start = name.encode()[: _MAX_NAME_BYTES - 9].decode(errors="ignore")
    return f"{start}~{hashlib.sha256(identity.encode()).hexdigest()[:8]}"
