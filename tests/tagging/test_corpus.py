import csv
import gzip
import io
import random
import unicodedata

import pytest

from hmmlib import read_tagged

SENTENCES = [
    [("#", "SYM"), ("1/2", "NUM"), ("café", "NOUN"), (",", "PUNCT"), ("and/or", "CONJ"), ('"', "PUNCT")],
    [("Zoë", "PROPN"), ("/", "SYM"), ("_", "SYM"), (";", "PUNCT"), ("ran", "VERB")],
]


def row(number, word, upos, xpos="x"):
    return f"{number}\t{word}\t_\t{upos}\t{xpos}\t_\t0\tdep\t_\t_\n"


def conllu(sentences):
    blocks = ("".join(row(i, *pair) for i, pair in enumerate(sentence, 1)) for sentence in sentences)
    return "".join(f"# text = a/b c\n{block}\n" for block in blocks)


def slashes(sentences):
    return "".join(" ".join(map("/".join, sentence)) + "\n" for sentence in sentences)


def underscores(sentences):
    return "".join(" ".join(map("_".join, sentence)) + "\n" for sentence in sentences)


def hashes(sentences):
    return "###/###\n" + slashes(sentences).replace("\n", " ###/###\n").replace(" ", "\n")


def shared_task(sentences):
    blocks = ("".join(f"{word} XX I-NP {tag}\n" for word, tag in sentence) + "\n" for sentence in sentences)
    return "-DOCSTART- -X- -X- O\n\n" + "".join(blocks)


def tabs(sentences):
    return "".join("".join(f"{word}\t{tag}\n" for word, tag in sentence) + "\n" for sentence in sentences)


def spaces(sentences):
    return tabs(sentences).replace("\t", "   ")


LAYOUTS = [conllu, slashes, underscores, hashes, tabs, spaces]
WAYS_TO_SAVE = {
    "clean": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "padded": lambda text: ("\n\n" + text.replace("\n", " \t\n") + "\n\n").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "commented": lambda text: f"# sample\n# made for a test\n{text}".encode(),
    "gzipped": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        (tmp_path / "my.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_tagged(tmp_path / "my.txt", *args, **options)

    return read


@pytest.mark.filterwarnings("ignore::hmmlib.inputs.text_files.EncodingGuessWarning")
@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize("layout", [*LAYOUTS, shared_task])
def test_every_layout_reads_the_same_however_it_was_saved(read, layout, way):
    text = layout(SENTENCES)
    if (layout, way) == (spaces, "commented"):
        # Between spaces, "# sample" is the word "#" with a tag.
        assert read(WAYS_TO_SAVE[way](text))[0] == [("#", "sample"), *SENTENCES[0]]
    else:
        assert read(WAYS_TO_SAVE[way](text)) == SENTENCES


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("separator", "\t,;")
def test_two_columns_from_a_spreadsheet(read, separator, quoting):
    sheet = io.StringIO()
    rows = [("Word", "Tag"), *SENTENCES[0], ("", ""), *SENTENCES[1]]
    csv.writer(sheet, delimiter=separator, quoting=quoting).writerows(rows)
    assert read(sheet.getvalue()) == SENTENCES
    assert read(f"sep={separator}\n{sheet.getvalue()}") == SENTENCES
    assert read(f"My tagged words{separator}\n{separator}\n{sheet.getvalue()}") == SENTENCES


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_awkward_words_survive(read, layout):
    rng = random.Random(0)
    words = ["a", "#", "#1", "1", "1-2", "1,5", "/", "a/b", "//", '"', '""', '"a"', "10\xa0000", "a\u2028b", "犬"]
    for _ in range(100):
        sentences = [
            [(rng.choice(words), rng.choice(["N", ",", "PRP$", "``"])) for _ in range(rng.randint(1, 5))]
            for _ in range(8)
        ]
        assert read(layout(sentences)) == sentences


def test_conllu_ranges_empty_nodes_and_columns(read):
    text = row("1-2", "del", "_", "_") + row(1, "de", "ADP", "sp") + row(2, "el", "DET", "da")
    text += row("2.1", "gap", "VERB") + row(3, "New York", "PROPN", "np")
    assert read(text) == [[("de", "ADP"), ("el", "DET"), ("New York", "PROPN")]]
    assert read(text, "xpos") == [[("de", "sp"), ("el", "da"), ("New York", "np")]]


def test_files_joined_end_to_end(read):
    assert read(conllu(SENTENCES).encode("utf-8-sig") * 2) == SENTENCES * 2


def test_a_named_encoding_is_used(read):
    assert read("кот/N".encode("koi8_r"), encoding="koi8_r") == [[("кот", "N")]]


def test_agrees_with_nltk(read):
    from nltk.tag import str2tuple

    text = slashes(SENTENCES)
    assert read(text) == [[str2tuple(token) for token in line.split()] for line in text.splitlines()]


@pytest.mark.parametrize(
    "content, message",
    [
        ("a/X b/Y\nc/X d e/Y\n", "my.txt, line 2: 'd' should be a word, a slash and a tag"),
        ("title\na/X\nb/Y\n", "my.txt, line 1: 'title'"),
        ("a/X\nb/ c/X\n", "line 2: 'b/'"),
        ("a/X\xa0b/Y c/X\n", "line 1: .* unusual space"),
        ("a\tX\r\n\r\nb\r\n", "line 3: expected two columns.* found 1"),
        ("a\tX\nb\tY\tZ\nc\tX\n", "line 2: expected two columns.* found 3"),
        ("My corpus\na\tX\nb\tY\n", "line 1: .* no title"),
        ("the dog barks\na cat sleeps\n", "line 1: .* which column holds the tags"),
        ("Oslo NNP 5\nsleeps VBZ 0\n", "line 1: .* Pass column="),
        ("1 a DT X\n2 b NN Y\n", "line 1: .* Pass column="),
        ("".join(f"DT w{n}\n" for n in range(20)), "line 1: .* word_column="),
        ("id,word,tag\n1,a,X\n2,b,\n", "line 3: the tag is missing"),
        ('{"tokens": ["a", "b"], "tags": ["X", "Y"]}\n', "my.txt is JSON"),
        (row(1, "a", "X") + "2\tb\t_\tX\n", "line 2: CoNLL-U has 10 columns.* 4"),
        (row(1, "a", "X") + row(1, "b", "X"), "line 2: expected word number 2"),
        ("# c\n" + row(1, "a", "_"), "line 2: 'a' has no upos tag.*column='xpos'"),
        (row(1, "", "X"), "line 1: the word.* is missing"),
        ("", "my.txt holds no tagged words"),
        ("# only a comment\n", "my.txt holds no tagged words"),
        (gzip.compress(b"a/X b/Y", mtime=0)[:-6], "my.txt is a damaged gzip file"),
    ],
)
def test_a_malformed_file_is_named_with_its_line(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_an_unknown_column_is_refused(read):
    with pytest.raises(ValueError, match="'upos' or 'xpos'"):
        read("a/X", "lemma")


NAMES = [[("Oslo", "B-LOC"), ("sleeps", "O")], [("Go", "O")]]
PARTS = [[("Oslo", "NNP"), ("sleeps", "VBZ")], [("Go", "VB")]]
SHARED_TASK = "-DOCSTART- -X- -X- O\n\nOslo NNP B-NP B-LOC\nsleeps VBZ B-VP O\n\nGo VB B-VP O\n"
ONE_SHEET = "Sentence #,Word,POS,Tag\nSentence: 1,Oslo,NNP,B-LOC\n,sleeps,VBZ,O\nSentence: 2,Go,VB,O\n"


@pytest.mark.parametrize(
    "content, options, expected",
    [
        (SHARED_TASK, {}, NAMES),
        (SHARED_TASK, {"column": -1}, NAMES),
        (SHARED_TASK, {"column": 1}, PARTS),
        (SHARED_TASK, {"column": "xpos"}, PARTS),
        ("# id = 1\n1\tOslo\tB-LOC\t-\tAnn\n2\tsleeps\tO\t-\t-\n\n# id = 2\n1\tGo\tO\t-\t-\n", {}, NAMES),
        ("# sent_id = 1\n1 Oslo B-LOC O\n2 sleeps O O\n1 Go O O\n", {}, NAMES),
        ("7\tOslo\tNNP\n7\tsleeps\tVBZ\n8\tGo\tVB\n", {}, PARTS),
        ("B-LOC\tOslo\nO\tsleeps\n\nO\tGo\n", {}, NAMES),
        ("<s>\nOslo\tNNP\tOslo\nsleeps\tVBZ\tsleep\n</s>\n<s>\nGo\tVB\tgo\n</s>\n", {}, PARTS),
        (ONE_SHEET, {}, NAMES),
        (ONE_SHEET.replace("\n", "\n\n"), {}, NAMES),
        ("1.0\tOslo\tNNP\n\n2.0\tsleeps\tVBZ\n1.0\tGo\tVB\n", {}, PARTS),
        (ONE_SHEET.replace(",", "\t"), {"column": "POS"}, PARTS),
        (",sentence_id,words,labels\n0,0,Oslo,B-LOC\n1,0,sleeps,O\n2,1,Go,O\n", {}, NAMES),
        ("tag,word\nNNP,Oslo\nVBZ,sleeps\n,\nVB,Go\n", {}, PARTS),
        ("# global.columns = ID FORM XPOS\n1\tOslo\tNNP\n2\tsleeps\tVBZ\n\n1-2\tGo!\t_\n1\tGo\tVB\n", {}, PARTS),
        ("d 0 Oslo NNP *\nd 1 sleeps VBZ *\n\nd 0 Go VB *\n", {"word_column": 2, "column": 3}, PARTS),
        ("Oslo/NNP\nsleeps/VBZ\n\nGo/VB\n", {}, PARTS),
        (conllu(PARTS), {"column": 3}, PARTS),
        ("New_York,NNP\n", {}, [[("New_York", "NNP")]]),
    ],
)
def test_the_columns_in_which_corpora_come(read, content, options, expected):
    assert read(content, **options) == expected


@pytest.mark.parametrize("column, message", [(0, "holds the words"), (4, "from 0 to 3"), ("lemma", "from 0 to 3")])
def test_a_column_that_cannot_be_the_tags_is_refused(read, column, message):
    with pytest.raises(ValueError, match=message):
        read(SHARED_TASK, column)
