"""Finding a data set: each source is tried in turn, what it gives is checked by digest, and the result is cached."""

import gzip
import hashlib
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hmmlib.inputs.text_files import write_atomically

Folder = str | os.PathLike[str]

MAX_BYTES = 50_000_000  # five times the largest data set, unpacked
TIMEOUT_SECONDS = 120
_UNREADABLE = (OSError, EOFError, KeyError, ValueError, zlib.error, tarfile.TarError, zipfile.BadZipFile)


class CorpusUnavailableError(RuntimeError):
    """The data set is not on this computer and could not be downloaded."""


class Source(NamedTuple):
    name: str
    read: Callable[[], bytes]


class Download(NamedTuple):
    """How to get some files that come together.

    title      what messages call them
    digests    the SHA-256 of each file, by its name in the cache; a name that ends in .gz is gzipped there
    unpack     from what any source gives to the content of each of those files
    sources    where to download from, best first
    variable   the environment variable that names a mirror to use instead, or if empty forbids downloads
    advice     how to get them by hand
    member     the file to ask a mirror for, if the mirror's address is that of a folder
    terms      the credit and the licence, which must go with any copy
    """

    title: str
    digests: dict[str, str]
    unpack: Callable[[bytes], dict[str, bytes]]
    sources: list[Source]
    variable: str
    advice: str
    member: str = ""
    terms: str = ""


_terms_read: ContextVar[set[str]] = ContextVar("terms_read")


@contextmanager
def collecting_terms() -> Iterator[set[str]]:
    """Gives a set, which gains the terms of each data set that is read meanwhile."""
    token = _terms_read.set(set())
    try:
        yield _terms_read.get()
    finally:
        _terms_read.reset(token)


def cache_folder() -> Path:
    """Where downloads are kept: $HMMLIB_DATA if that is set, else the user's cache."""
    if named := os.environ.get("HMMLIB_DATA"):
        return Path(named).expanduser()
    try:
        from platformdirs import user_cache_path
    except ImportError:
        return Path("~/.cache/hmmlib").expanduser()
    return user_cache_path("hmmlib", appauthor=False)


def search_folders(folder: Folder | None) -> list[Path]:
    return [cache_folder()] if folder is None else [Path(folder).expanduser(), cache_folder()]


def fetch(download: Download, name: str, folders: list[Path], copies: Iterable[Source]) -> bytes:
    """One file's content: as cached in `folders`, or from local `copies` of the original, or else downloaded."""
    content = _find(download, name, folders, copies)
    _terms_read.get(set()).add(download.terms)
    return content


def _find(download: Download, name: str, folders: list[Path], copies: Iterable[Source]) -> bytes:
    problems = []
    for path in filter(os.path.exists, (folder / name for folder in folders)):
        try:
            data = path.read_bytes()
            return _verified(download, name, gzip.decompress(data) if name.endswith(".gz") else data)
        except _UNREADABLE as error:
            problems.append(f"{path}: {error}")
    for source in _sources(download, copies, problems):
        try:
            unpacked = download.unpack(source.read())
            files = {each: _verified(download, each, unpacked[each]) for each in download.digests}
        except _UNREADABLE as error:
            problems.append(f"{source.name}: {error}")
        else:
            _cache(download, files)
            return files[name]
    raise CorpusUnavailableError(
        f"Could not find or download {download.title}. {download.advice}, put it in {folders[0]} as it is, "
        "and try again. What was tried:\n- " + "\n- ".join(problems)
    )


def store(folder: Path, name: str, data: bytes) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / name, gzip.compress(data, compresslevel=6, mtime=0) if name.endswith(".gz") else data)
    return folder / name


def local_files(folders: list[Path], *names: str) -> Iterator[Source]:
    """The files with these names in the folders, and any "folder" that is itself a file."""
    paths = (path for folder in folders for path in (folder, *(folder / name for name in names)))
    return (Source(str(path), path.read_bytes) for path in paths if os.path.isfile(path))


def from_url(url: str) -> Source:
    return Source(url, partial(_read_url, url))


def from_command(name: str, command: list[str], pattern: str) -> Source:
    """The file that a package manager leaves in an empty folder. It uses the registry that the user has set up."""
    return Source(name, partial(_run, command, pattern))


def _sources(download: Download, copies: Iterable[Source], problems: list[str]) -> Iterator[Source]:
    yield from copies
    mirror = os.environ.get(download.variable)
    if mirror == "":
        problems.append(f"the download: it is turned off, because {download.variable} is empty")
        return
    print(f"Downloading {download.title}, once.", file=sys.stderr)
    if mirror and download.member:
        mirror = f"{mirror.rstrip('/')}/{download.member}"
    yield from [from_url(mirror)] if mirror else download.sources


def _verified(download: Download, name: str, data: bytes) -> bytes:
    if hashlib.sha256(data).hexdigest() != download.digests[name]:
        raise ValueError(f"its content is not that of {download.title}")
    return data


def _cache(download: Download, files: dict[str, bytes]) -> None:
    try:
        for name, data in files.items():
            store(cache_folder(), name, data)
    except OSError as error:
        warnings.warn(
            f"Could not cache {download.title} ({error}). Set HMMLIB_DATA to a folder you can write to.", stacklevel=2
        )


def _read_url(url: str) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            return response.read(MAX_BYTES)
    except HTTPException as error:
        raise OSError(str(error)) from None


def _run(command: list[str], pattern: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            result = subprocess.run(
                command, cwd=scratch, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise OSError(f"it did not finish in {TIMEOUT_SECONDS} seconds") from None
        files = list(Path(scratch).glob(pattern))
        if result.returncode or not files:
            raise OSError(f"it failed: {' '.join(result.stderr.decode(errors='replace').split())[-300:]}")
        return files[0].read_bytes()
