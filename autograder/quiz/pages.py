"""The paper and its key, to print."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from autograder.quiz import fragments
from autograder.quiz.drawing import Drawn
from autograder.quiz.marks import Marked

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(values)


def paper(name: str, versions: Sequence[Sequence[Drawn]]) -> str:
    def body(marked: Marked) -> str:
        return fragments.statement(marked) + fragments.blanks(marked, functools.partial(_box, marked))

    return render("paper.html", name=name, versions=versions, body=body)


def key(name: str, versions: Sequence[Sequence[Drawn]]) -> str:
    return render("key.html", name=name, versions=versions, statement=fragments.statement, key=fragments.key)


def _box(marked: Marked, position: int) -> str:
    options = [f'<span class="option">☐&nbsp;{fragments.text(each)}</span>' for each in marked.steps[position].options]
    return " ".join(options) or '<span class="box"></span>'
