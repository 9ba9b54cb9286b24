"""Turn a user's text file into a string, however it was saved, and write files without half-finished ones."""

import codecs
import os
import re
import uuid
import warnings
from pathlib import Path

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE_ENCODINGS = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
_CODE_PAGES = [
    *(f"cp{number}" for number in (*range(1250, 1258), 850, 866, 874, 932, 949, 950)),
    *("gb18030", "euc_jp", "koi8_r", "iso8859_2", "mac_roman"),
]
# What other code pages look like when read as Windows-1252: long runs of accents, or signs within words.
_RUN_OF_ACCENTS = re.compile(r"[^\x00-\x7f]{4}|[a-z][ŠŒŽŸÀ-Þ]")
_SIGN_IN_WORD = re.compile(r"[A-Za-z][‚ƒ„†‡ˆ‰˜¢£¤¥¦§¨¬¯±³¶¸¹¼½¾¿×÷][A-Za-z]")
_FIX = "Save it as UTF-8, or name its encoding"


class EncodingGuessWarning(UserWarning):
    """A file did not say which code page it is in, so its accented letters may have been misread."""


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark and with its line ends untouched.

    `name` is what messages call the file. A given `encoding` is obeyed. Otherwise Unicode is recognised,
    and a legacy code page is guessed with an EncodingGuessWarning. What is not text raises ValueError.
    """
    encoding = encoding or _unicode_encoding(data)
    guessed = encoding is None
    encoding = encoding or _guess_code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(
            f"Cannot read {name}: {encoding!r} is not a text encoding. Try 'utf-8', 'utf-16' or 'cp1252'."
        ) from None
    except UnicodeDecodeError as error:
        line = len(split_lines(data[: error.start].decode(encoding, "replace")))
        raise ValueError(f"{name}, line {line}: this is not valid {encoding} text. {_FIX}.") from None
    if "\0" in text:
        raise ValueError(f"{name} is not plain text: read as {encoding}, it holds zero bytes. {_FIX}.")
    if guessed:
        word = next((word for word in text.split() if not word.isascii()), "")
        warnings.warn(
            f"{name} is not UTF-8, so its encoding was guessed: {encoding}, which gives {word[:60]!r}. "
            f"If that looks wrong, save the file as UTF-8 or name its encoding.",
            EncodingGuessWarning,
            stacklevel=2,
        )
    return text.lstrip("\ufeff")


def split_lines(text: str) -> list[str]:
    """Lines as an editor numbers them; str.splitlines also breaks at characters found inside words."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def write_atomically(path: Path, data: bytes) -> None:
    """Write a file so that readers find the old content or the new, even if the writer is killed."""
    unfinished = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        unfinished.write_bytes(data)
        os.replace(unfinished, path)
    finally:
        unfinished.unlink(missing_ok=True)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if 0 in data:
        # Tables in any script have separators and line ends, which only the right encoding turns into ASCII.
        share, wide = max((_ascii_share(data[:65536].decode(wide, "replace")), wide) for wide in _WIDE_ENCODINGS)
        if share > 0.15:
            return wide
    text = data.decode("utf-8", "ignore")
    bad_bytes = len(data) - len(text.encode())
    if bad_bytes == 0:
        return "utf-8"
    # Damaged UTF-8 is reported as that: reading it as a code page would garble all of its good letters.
    good_letters = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if good_letters > bad_bytes else None


def _ascii_share(text: str) -> float:
    return len(text.replace("\0", "").encode("ascii", "ignore")) / max(len(text), 1)


def _guess_code_page(data: bytes) -> str:
    """Windows-1252 unless it reads badly: on a few accented names, statistics pick the wrong page."""
    western = data.decode("cp1252", "replace")
    fallback = "latin-1" if "\ufffd" in western else "cp1252"
    if fallback == "cp1252" and not (_RUN_OF_ACCENTS.search(western) or _SIGN_IN_WORD.search(western)):
        return fallback
    try:
        from charset_normalizer import from_bytes
    except ImportError:
        return fallback
    matches = from_bytes(data, cp_isolation=_CODE_PAGES)
    return next((match.encoding for match in matches if not _SIGN_IN_WORD.search(str(match))), fallback)
