"""Answers and comments are rendered, and whatever they hold stays text."""

import random
from html.parser import HTMLParser

import pytest

from autograder.course.assignment import Assignment, built_in_names, is_marked_by_hand, with_solution
from autograder.grading.marks.student_totals import Item, StudentStanding
from autograder.grading.reports.pages import feedback_page
from autograder.grading.reports.safe_markdown import render, render_cell, render_elsewhere
from autograder.lms import Student

PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
MARKUP = [
    "<script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "[a](javascript:alert(1)) [b](https://example.org) <https://example.org>",
    "![a](https://example.org/a.png)",
    "![a](data:image/svg+xml;base64,AAAA)",
    r"$\text{<script>alert(1)</script>}$",
    r"$\text{&lt;script&gt;&#60;a href=x&#62;}$",
    r"$\href{https://example.org}{x}$",
    r"$\style{position:fixed}{x} \class{total}{y} \color{white}{z}$",
    r'$\hspace{1em" onclick="x} \unicode{x3c}script\unicode{x3e}$',
    r"$$\operatorname{</math><iframe>}$$ (label)",
    "\\begin{align}\\text{<a href=x>}\\end{align}",
    '```"><script>\nx\n```',
]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(str(html))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def assert_inert(text):
    page = Page(render(text))
    plain = {"p", "span", "div", "code", "pre", "em", "strong", "br"}
    assert all(tag in plain or (tag.startswith("m") and tag not in ("meta", "marquee")) for tag in page.tags), text
    assert not [name for name, _ in page.attributes if name in ("href", "src", "style", "id") or name[:2] == "on"], text
    assert ("class", "total") not in page.attributes


@pytest.mark.parametrize("text", MARKUP)
def test_markup_and_links_stay_text(text):
    assert_inert(text)


def test_markup_stays_text_however_it_is_cut_and_joined():
    draw = random.Random(0)
    for _ in range(300):
        assert_inert("a" + "".join(piece[draw.randrange(6) :] for piece in draw.sample(MARKUP, 3)))


def test_markdown_and_mathematics_are_rendered():
    page = Page(render("**So** $\\alpha_t < \\frac{1}{2}$\n\n$$\\begin{aligned}a &= b \\\\ &= c\\end{aligned}$$"))
    assert {"strong", "msub", "mfrac", "mtable"} <= set(page.tags)
    assert "αt<12" in page.text and "&" not in page.text


@pytest.mark.parametrize(
    "text",
    [
        "$\\frac{kept$",
        "$x^$ kept",
        "$50% kept$",
        "$\\phantom{kept}$",
        "[1]: kept",
        "$$a$$ kept",
        "$5 kept $6",
        "<!-- kept -->",
    ],
)
def test_nothing_that_was_written_disappears(text):
    assert "kept" in Page(render(text)).text


def test_a_macro_is_not_expanded():
    assert "math" not in Page(render(r"$\def\a{\a\a}\a$")).tags


def test_every_attached_picture_is_shown_once():
    attachments = {"my page.png": {"image/png": PIXEL}, "b.webp": {"image/webp": ["AAAA\n", "BBBB"]}}
    attachments["c.svg"] = {"image/svg+xml": "AAAA"}
    source = "![](attachment:my%20page.png) `< unk>` if a < b ![x](data:image/gif;base64,CCCC) ![y](gone.png)"
    page = Page(render_cell({"cell_type": "markdown", "source": source, "attachments": attachments}))
    assert [value for name, value in page.attributes if name == "src"] == [
        f"data:image/png;base64,{PIXEL}",
        "data:image/gif;base64,CCCC",
        "data:image/webp;base64,AAAABBBB",
    ]
    assert "<unk> if a < b" in page.text and "not included: y gone.png" in page.text


@pytest.mark.parametrize("name", built_in_names())
def test_the_model_answers_mathematics_is_understood(name):
    for cell in filter(is_marked_by_hand, Assignment.built_in(name).cells.values()):
        assert not {"$", "\\"} & set(Page(render(with_solution(cell))).text)


def test_the_feedback_renders_an_answer_and_a_comment_and_says_what_is_left():
    cell = {"cell_type": "markdown", "source": "It is $N^2$.", "attachments": {"a.png": {"image/png": PIXEL}}}
    cell["metadata"] = {"nbgrader": {"grade_id": "why", "solution": True, "grade": True, "points": 3}}
    items = [Item("f-test", "f", True, 34, 33.5, 33.5), Item("why", "why", False, 3), Item("how", "how", False, 3)]
    standing = StudentStanding(Student("sample"), items, "ok")
    page = Page(feedback_page("hw", standing, {"cells": [cell], "metadata": {}}, {"why": "Say *why* $x_i$."}))
    assert {"msup", "img", "em", "msub"} <= set(page.tags)
    assert "33.5 / 40 so far, with 2 answers (6 points) still to be marked" in " ".join(page.text.split())


def test_what_was_written_elsewhere_keeps_its_own_pictures():
    cell = {"cell_type": "markdown", "source": "![](attachment:a.png)"}
    cell["attachments"] = {"a.png": {"image/png": "AAAA"}, "a.png2": {"image/png": "BBBB"}}
    cell["metadata"] = {"hmm_workbook": {"elsewhere": "By Sample ![](attachment:a.png2)"}}
    answer, elsewhere = render_cell(cell), render_elsewhere(cell)
    assert "AAAA" in answer and "BBBB" not in answer and "Sample" not in answer
    assert "BBBB" in elsewhere and "AAAA" not in elsewhere and "Sample" in elsewhere
