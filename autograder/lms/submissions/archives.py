"""List a zip or a folder in one form, without reading or writing any file in it."""

import os
import re
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import IO

from autograder.lms.submissions.file_names import CLUTTER_FOLDERS, KIT_FOLDERS, is_clutter

MB = 1_000_000
MAX_FILE_BYTES = 50 * MB
MAX_ARCHIVE_BYTES = 10_000 * MB
MAX_ARCHIVE_MEMBERS = 200_000

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


class UnreadableError(Exception):
    """The message completes a sentence that starts with the file's name."""


@dataclass(frozen=True)
class Entry:
    """A file, or a folder if it has no `load`."""

    path: tuple[str, ...]
    size: int = 0
    load: Callable[[], bytes] | None = None
    time: datetime | None = None

    @property
    def is_file(self) -> bool:
        return self.load is not None

    @property
    def folders(self) -> tuple[str, ...]:
        return self.path[:-1] if self.is_file else self.path

    @property
    def file_name(self) -> str:
        return self.path[-1] if self.is_file else ""

    def at(self, *path: str) -> "Entry":
        return Entry(path, self.size, self.load, self.time)

    def read(self) -> bytes:
        if self.load is None:
            raise UnreadableError("is a folder")
        if self.size > MAX_FILE_BYTES:
            raise UnreadableError(f"is over the limit of {MAX_FILE_BYTES // MB} MB for one file")
        return self.load()


def list_zip(source: Path | IO[bytes]) -> list[Entry]:
    """The members of a zip, which stays open for as long as they are in use."""
    try:
        archive = zipfile.ZipFile(source)
    except _ZIP_ERRORS as error:
        raise UnreadableError("is damaged or is not a zip file") from error
    members = archive.infolist()
    if len(members) > MAX_ARCHIVE_MEMBERS:
        raise UnreadableError(f"holds more than the limit of {MAX_ARCHIVE_MEMBERS:,} files")
    if sum(member.file_size for member in members) > MAX_ARCHIVE_BYTES:
        raise UnreadableError(f"unpacks to more than the limit of {MAX_ARCHIVE_BYTES // MB:,} MB")

    entries = []
    for member in members:
        name = _member_name(member)
        path = tuple(part for part in name.split("/") if part not in ("", "."))
        if not path:
            continue
        if ".." in path or re.match(r"([A-Za-z]:)?/", name):
            raise UnreadableError(f"holds a path that leads outside it, {name!r}")
        load = None if name.endswith("/") else partial(_read_member, archive, member)
        entries.append(Entry(path, member.file_size, load, _member_time(member)))
    return _without_clutter(entries)


def list_folder(folder: Path) -> list[Entry]:
    return _without_clutter(list(_walk(folder, ())))


def file_entry(file: Path) -> Entry:
    name, status = _decode_name(os.fsencode(file.name)), file.stat()
    return Entry((name,), status.st_size, partial(_read_file, file), datetime.fromtimestamp(max(status.st_mtime, 1e5)))


def _without_clutter(entries: list[Entry]) -> list[Entry]:
    # A student whose folder holds only clutter still gets a row, so the folder above it stays.
    kept = []
    for entry in entries:
        if not is_clutter(entry.folders, entry.file_name):
            kept.append(entry)
        elif above := tuple(takewhile(lambda folder: folder not in CLUTTER_FOLDERS, entry.folders)):
            kept.append(Entry(above))
    return kept


def _walk(folder: Path, path: tuple[str, ...]) -> Iterator[Entry]:
    for child in sorted(folder.iterdir()):
        child_path = (*path, _decode_name(os.fsencode(child.name)))
        try:
            mode = child.lstat().st_mode
            if stat.S_ISREG(mode):
                yield file_entry(child).at(*child_path)
            elif not stat.S_ISDIR(mode):
                yield Entry(child_path, 0, partial(_refuse, "is a link or a special file"))
            else:
                yield Entry(child_path)
                if child.name not in CLUTTER_FOLDERS | KIT_FOLDERS:
                    yield from _walk(child, child_path)
        except OSError as error:
            yield Entry(child_path, 0, partial(_refuse, f"cannot be read ({error.strerror})"))


def _member_name(member: zipfile.ZipInfo) -> str:
    # Without the flag, zipfile has read the name as cp437; macOS and many servers write UTF-8 all the same.
    encoding = "utf-8" if member.flag_bits & _UTF8_NAME else "cp437"
    return _decode_name(member.orig_filename.encode(encoding)).replace("\\", "/")


def _member_time(member: zipfile.ZipInfo) -> datetime | None:
    try:
        return datetime(*member.date_time) if member.date_time[0] > 1980 else None  # 1980 means no date
    except ValueError:
        return None


def _decode_name(raw: bytes) -> str:
    try:
        return unicodedata.normalize("NFC", raw.decode())
    except UnicodeDecodeError:
        return raw.decode("cp437")


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & _ENCRYPTED:
        raise UnreadableError("is protected by a password")
    if stat.S_ISLNK(member.external_attr >> 16):
        raise UnreadableError("is a link or a special file")
    # zipfile bounds its output only for these two methods, and only when it is asked for a length.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableError("is compressed by a method other than the standard Deflate")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except _ZIP_ERRORS as error:
        raise UnreadableError("is damaged") from error


def _read_file(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise UnreadableError(f"cannot be read ({error.strerror})") from error


def _refuse(reason: str) -> bytes:
    raise UnreadableError(reason)
