"""Read tagged sentences from CoNLL-U, from files of columns, and from word/TAG text.

Start at `read_tagged`, below. Each format has a file of its own.
"""

import gzip
import operator
import os
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from hmmlib.corpus import columns, conllu, inline
from hmmlib.corpus.lines import Column, Line, MalformedLine, TaggedSentence
from hmmlib.inputs.text_files import decode, split_lines

__all__ = ["TaggedSentence", "parse_tagged", "read_tagged"]

_EXPECTED = "CoNLL-U, word/TAG or word_TAG text, or a word and its tags on each line"
_JSON = re.compile(r'\s*(\[\s*)*(\{\s*"[^"\n]*"\s*:|\[\s*"[^"\n]*"\s*,\s*")')


def read_tagged(
    path: str | os.PathLike[str], column: Column = None, *, word_column: Column = None, encoding: str | None = None
) -> list[TaggedSentence]:
    """The sentences of a tagged file, each a list of (word, tag).

    The content decides the format: CoNLL-U, word/TAG or word_TAG text, or a word and its tags on each line.
    The file may be gzipped. `column` says where the tags are: "upos", "xpos", a name in the header, or a number
    from 0 (-1 is the last). By default that is UPOS in CoNLL-U, and elsewhere the last column of tags.
    `word_column` does the same for the words. A malformed line raises ValueError with its number.
    """
    return parse_tagged(decode(_read_bytes(Path(path)), str(path), encoding), str(path), column, word_column)


def parse_tagged(text: str, name: str, column: Column = None, word_column: Column = None) -> list[TaggedSentence]:
    """`read_tagged` for text that is in memory. `name` is what messages call it."""
    column, word_column = (c if c is None or isinstance(c, str) else operator.index(c) for c in (column, word_column))
    if _JSON.match(text):
        raise ValueError(f"{name} is JSON, so read it with the json module. Expected {_EXPECTED}.")
    # Files that were joined end to end have byte-order marks in the middle.
    lines = list(enumerate((line.lstrip("\ufeff") for line in split_lines(unicodedata.normalize("NFC", text))), 1))
    try:
        sentences = [sentence for sentence in _parse(lines, column, word_column) if sentence]
    except MalformedLine as error:
        raise ValueError(f"{name}, {error}") from None
    if not sentences:
        raise ValueError(f"{name} holds no tagged words. Expected {_EXPECTED}.")
    return sentences


def _read_bytes(path: Path) -> bytes:
    data = path.expanduser().read_bytes()
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{path} is a damaged gzip file ({error}). Download or copy it again.") from None


def _parse(lines: list[Line], column: Column, word_column: Column) -> Iterator[TaggedSentence]:
    layout = _layout(lines)
    if layout == "conllu":
        return conllu.sentences(lines, column, word_column)
    if layout in columns.SEPARATORS:
        return columns.sentences(lines, layout, column, word_column)
    if str(column).lower() not in ("none", "upos", "xpos", "1", "-1") or word_column not in (None, 0):
        raise ValueError(f"word{layout}TAG text has one tag a word: leave out the columns, or pass 'upos' or 'xpos'.")
    return inline.sentences(lines, layout)


def _layout(lines: list[Line]) -> str:
    """ "conllu", a joiner or a separator. A vote, so that a malformed first line does not decide the format."""
    sample = list(islice((line for line in lines if re.match(r'(?!\s*"?#)\s*\S', line[1])), 200))
    texts = [text for _, text in sample]
    votes = {joiner: sum(inline.could_be(text, joiner) for text in texts) for joiner in inline.JOINERS}
    votes["conllu"] = sum(map(conllu.could_be, texts))
    for separator in columns.SEPARATORS:
        widths = Counter(columns.width(text, separator) for text in texts)
        votes[separator] = max((count for width, count in widths.items() if width > 1), default=0)
    if sample and not any(votes.values()):
        raise MalformedLine(sample[0], f"expected {_EXPECTED}.")
    return max(votes, key=votes.__getitem__)
