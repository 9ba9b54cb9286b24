import os
import sys

import pytest

from hmmlib.inputs.text_files import EncodingGuessWarning, decode, write_atomically

pytestmark = pytest.mark.filterwarnings("error")

NAMES = 'Student,ID\r\n"Sample, Renée",1\r\n"Müller, Zoë",2\r\nGarcía,3\r\n'
RUSSIAN = "Собака/NOUN бежит/VERB по/ADP улице/NOUN и/CONJ громко/ADV лает/VERB\n"


@pytest.mark.parametrize("text", [NAMES, RUSSIAN, "一\t数\n上\t名\n", "ਕੁੱਤਾ\tNOUN\n", "ab"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised_without_a_warning(text, mark, encoding):
    assert decode((mark + text).encode(encoding), "a.txt") == text


@pytest.mark.parametrize(
    "text, encoding",
    [
        (NAMES, "cp1252"),
        ("Ação – “O’Neil” €5\n", "cp1252"),
        (NAMES, "mac_roman"),
        (NAMES, "cp850"),
        (RUSSIAN, "cp1251"),
        ("Mały/ADJ pies/NOUN biegł/VERB przez/ADP łąkę/NOUN właśnie/ADV\n", "cp1250"),
        ("犬\tNOUN\nが\tADP\n走っている\tVERB\nこれは\tPRON\n", "cp932"),
    ],
)
def test_a_code_page_is_guessed_aloud(text, encoding):
    with pytest.warns(EncodingGuessWarning, match=r"marks\.csv .* guessed: \w+.* save the file as UTF-8"):
        assert decode(text.encode(encoding), "marks.csv") == text


def test_guessing_works_without_charset_normalizer(monkeypatch):
    monkeypatch.setitem(sys.modules, "charset_normalizer", None)
    with pytest.warns(EncodingGuessWarning, match="cp1252"):
        assert decode(NAMES.encode("cp1252"), "a") == NAMES
    with pytest.warns(EncodingGuessWarning, match="cp1252, which gives 'Ñîáàêà/NOUN'"):
        decode(RUSSIAN.encode("cp1251"), "a")
    with pytest.warns(EncodingGuessWarning, match="latin-1"):
        assert decode(b"a\x81", "a") == "a\x81"


def test_a_given_encoding_wins():
    assert decode("é".encode(), "a", "cp1252") == "Ã©"
    assert decode(RUSSIAN.encode("koi8_r"), "a", "koi8_r") == RUSSIAN
    assert decode("é".encode("utf-8-sig"), "a", "utf-8") == "é"


@pytest.mark.parametrize(
    "data, encoding, message",
    [
        (b"one\r\ntw\xe9\n", "utf-8", "a.txt, line 2: this is not valid utf-8"),
        ("é\nü\n".encode() + b"\xff", None, "a.txt, line 3: this is not valid utf-8"),
        ("one\ntwo".encode("utf-16")[:-1], None, "a.txt, line 2: this is not valid utf-16"),
        (b"word,tag\nThe\0,DET\ndog,NOUN\n!", None, "a.txt is not plain text"),
        (b"one", "klingon", "'klingon' is not a text encoding"),
    ],
)
def test_what_cannot_be_read_is_named(data, encoding, message):
    with pytest.raises(ValueError, match=message):
        decode(data, "a.txt", encoding)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("disk full")

    write_atomically(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(OSError, match="disk full"):
        write_atomically(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
