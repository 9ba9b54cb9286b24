"""An instructor's own cells and outputs, as a page of the book."""

import base64
import io
import zipfile

import pytest
from bs4 import BeautifulSoup
from PIL import Image

from autograder.distribution.book import chapters
from autograder.distribution.book.drawing import FIGURE
from autograder.distribution.book.mathematics import mathml
from autograder.distribution.book.pages import Page
from autograder.errors import WorkbookError
from tests.courses import code_cell, hand_in


def png():
    Image.new("RGB", (3, 2)).save(data := io.BytesIO(), "png")
    return base64.b64encode(data.getvalue()).decode()


def written(tmp_path, cell, *outputs):
    page = Page(chapters.Chapter("week 1", tmp_path / "kit", {"cells": [cell]}, {}), tmp_path / "page")
    return page.text([list(outputs)]), page.warnings()


def test_a_description_stays_text_and_a_figure_without_one_is_named(tmp_path):
    description = 'The "<unk>" & ``` share'
    cell = code_cell("draw()") | {"metadata": {"hmm_workbook": {"figures": description}}}
    figure = {"output_type": "display_data", "data": {FIGURE: {"png": png(), "size": [3, 2]}}}
    text, (warning,) = written(tmp_path, cell, figure, {"output_type": "display_data", "data": {"image/png": png()}})
    first, second = BeautifulSoup(text, "html.parser")("img")
    assert first["alt"] == description and second["src"] == "week%201/figure-2.png"
    assert text.startswith("# week 1\n") and "week 1 has 1 figure with no description" in warning


@pytest.mark.parametrize(("error", "warned"), [("NotImplementedError", False), ("KeyError", True)])
def test_an_error_is_not_printed_and_only_a_blank_answers_is_expected(tmp_path, error, warned):
    text, warnings = written(tmp_path, code_cell("run()"), {"output_type": "error", "ename": error, "evalue": "x"})
    assert error not in text and "not-shown" in text and bool(warnings) == warned


def test_pictures_come_from_the_release_and_never_from_outside_it(tmp_path):
    hand_in(tmp_path, {"kit/my plan.png": b"plan", "answers.png": b"answers"})
    source = "![a](my%20plan.png) ![b](../answers.png) ![c](attachment:c.png) ![d](https://example.org/d.png)"
    cell = {"cell_type": "markdown", "metadata": {}, "source": source, "attachments": {"c.png": {"image/png": "QQ=="}}}
    text, _ = written(tmp_path, cell)
    assert "![a](week%201/my%20plan.png)" in text and "![c](data:image/png;base64,QQ==) [d](https:" in text
    assert [path.name for path in (tmp_path / "page").iterdir()] == ["my plan.png"]


def test_a_chapter_whose_corpus_is_missing_still_has_a_page_to_run(tmp_path, monkeypatch):
    def no_corpus(*_):
        raise WorkbookError("06-tagging needs the corpus.")

    monkeypatch.setattr(chapters, "write_kit", no_corpus)
    chapter = chapters.self_study_chapter("06-tagging", tmp_path)
    assert chapter.answers and chapter.warnings == ["06-tagging needs the corpus."]
    assert not any("HMM workbook kit" in cell["source"] for cell in chapter.download()["cells"])


def test_a_release_without_its_kit_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "week.zip", "w") as release:
        release.writestr("week/week.ipynb", '{"cells": []}')
    with pytest.raises(WorkbookError, match="week.zip is damaged.*release COURSE week"):
        chapters.released_chapter(tmp_path / "week.zip", tmp_path / "kits")


@pytest.mark.parametrize(
    ("latex", "pieces"),
    [
        (r"a<b", ["a<b"]),
        (r"\arg\max_j 1{,}000", ["argmaxj1,000"]),
        (r"\alpha_t(j) = P(o_t, q_t = j) + 1, \qquad x", ["αt(j)", "=P(ot,qt=j)", "+1,", "x"]),
    ],
)
def test_a_long_formula_can_break_but_not_inside_brackets(latex, pieces):
    assert [piece.text for piece in BeautifulSoup(mathml(latex, True), "html.parser")("math")] == pieces


def test_a_formula_that_cannot_be_read_is_shown_as_typed():
    assert mathml(r"\left( <b>", False) == r"<code>\left( &lt;b&gt;</code>"
