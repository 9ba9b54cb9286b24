"""A chapter and its outputs as a page of MyST Markdown, with its pictures as files."""

import base64
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import jinja2

from autograder.checks.notebook.labels import figure_descriptions
from autograder.course.assignment import Cell, grade_id, is_answer
from autograder.distribution.book.chapters import Chapter
from autograder.distribution.book.drawing import FIGURE, png_size
from autograder.distribution.book.running import Output, is_check
from autograder.distribution.kit_cell import is_kit_cell
from autograder.files import write_atomically
from autograder.wording import counted

PARTS: Any = (
    jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True)
    .get_template("parts.html")
    .module
)
_SETS_UP = re.compile(r"\bWorkbook\(")
_DRAWS = re.compile(r"\b(plt|plots|widgets)\.")
_WAITING = "○"  # how `workbook.ready` begins when it turns a cell away
_ADDRESS = re.compile(r"""(?<=\]\()[^)\s]+|(?<=src=")[^"]+""")


class Page:
    """Its files go into `folder`, which is served beside the page under the chapter's name."""

    def __init__(self, chapter: Chapter, folder: Path) -> None:
        self.chapter, self.folder = chapter, folder
        self._figures, self._undescribed = 0, 0
        self._errors: list[str] = []

    def text(self, outputs: list[list[Output]], practice: str = "") -> str:
        cells = zip(self.chapter.notebook["cells"], outputs)
        text = "\n\n".join(block for cell, shown in cells for block in self._cell(cell, shown) if block).lstrip()
        title, _, body = text.partition("\n") if text.startswith("# ") else (f"# {self.chapter.name}", "", text)
        return f"{title}\n\n{_raw(PARTS.buttons(quote(self.chapter.name), practice))}\n\n{body}\n"

    def warnings(self) -> list[str]:
        name = self.chapter.name
        said = [f"The page of {name} lacks the output of a cell that failed: {error}" for error in self._errors[:1]]
        if self._undescribed:
            said.append(
                f"{name} has {counted(self._undescribed, 'figure')} with no description for a screen reader. "
                'See "Describe each figure" in docs/exercises.md.'
            )
        return said

    def _cell(self, cell: Cell, outputs: list[Output]) -> Iterator[str]:
        if is_kit_cell(cell) or is_check(cell) or not cell["source"].strip():
            return
        if cell["cell_type"] == "markdown":
            yield self._prose(cell).replace("YOUR ANSWER HERE", "")
        elif cell["cell_type"] == "code":
            yield _code(cell, outputs)
        key = grade_id(cell)
        for number, hint in enumerate(self.chapter.hints.get(key, []), 1):
            yield _fold(f"Hint {number}", hint, "help")
        if key in self.chapter.solutions:
            yield _fold(
                "Solution" if cell["cell_type"] == "code" else "Model answer", self.chapter.solutions[key], "help"
            )
        descriptions = iter(figure_descriptions(cell))
        yield from (self._output(output, descriptions) for output in outputs)

    def _prose(self, cell: Cell) -> str:
        def address(found: re.Match[str]) -> str:
            target = unquote(found[0])
            for kind, data in cell.get("attachments", {}).get(target.removeprefix("attachment:"), {}).items():
                return f"data:{kind};base64,{''.join(''.join(data).split())}"
            original = (self.chapter.folder / target[:255]).resolve()
            if original.is_relative_to(self.chapter.folder.resolve()) and original.is_file():
                (self.folder / target).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(original, self.folder / target)
                return quote(f"{self.chapter.name}/{target}")
            return found[0]

        text = re.sub(r"!(?=\[[^]]*\]\(https?:)", "", cell["source"])  # another host's picture becomes a link
        return with_page_links(_ADDRESS.sub(address, text))

    def _output(self, output: Output, descriptions: Iterator[str]) -> str:
        data = output.get("data", {})
        if output["output_type"] == "error" or data.get("text/plain", "").startswith(_WAITING):
            if output.get("ename", "NotImplementedError") != "NotImplementedError":
                self._errors.append(f"{output['ename']}: {output['evalue']}"[:300])
            return _raw(PARTS.not_shown(bool(self.chapter.answers)))
        if FIGURE in data:
            return self._figure(data[FIGURE], next(descriptions, ""))
        if "image/png" in data:
            size = png_size(base64.b64decode(data["image/png"]))
            return self._figure({"png": data["image/png"], "size": size}, next(descriptions, ""))
        if markup := data.get("text/html") or data.get("image/svg+xml"):
            return _raw(PARTS.rich_output(markup))
        if written := data.get("text/markdown") or data.get("text/latex"):
            return str(written)
        printed = output["text"] if output.get("name") == "stdout" else data.get("text/plain", "")
        return _fence("{code-block} text\n:class: printed\n", printed) if printed.strip() else ""

    def _figure(self, figure: dict[str, Any], description: str) -> str:
        self._figures += 1
        self._undescribed += not description
        stem = f"figure-{self._figures}"
        frames = [
            {"label": label, "address": self._save(f"{stem}-{index}.png", png)}
            for index, (label, png) in enumerate(figure.get("frames", []))
        ]
        address = self._save(f"{stem}.png", figure["png"])
        return _raw(PARTS.figure(self.chapter.name, self._figures, address, description, figure, frames))

    def _save(self, name: str, png: str) -> str:
        write_atomically(self.folder / name, base64.b64decode(png))
        return quote(f"{self.chapter.name}/{name}")


def with_page_links(text: str) -> str:
    """Links to notebooks and to their headings, as Jupyter spells them, lead to the pages."""
    text = re.sub(r"\]\((?:\.\./)?([^/)\s]+)/\1\.ipynb", r"](\1.html", text)
    return re.sub(
        r"(\]\([^:)#\s]*#)([^)\s]+)",
        lambda link: link[1] + re.sub(r"[^a-z0-9]+", "-", unquote(link[2]).lower()).strip("-"),
        text,
    )


def _code(cell: Cell, outputs: list[Output]) -> str:
    code = _fence("ipython3", cell["source"])
    if is_answer(cell):
        return code
    if _SETS_UP.search(cell["source"]):
        return _fold("Set-up code", code, "code")
    draws = _DRAWS.search(cell["source"]) or any(FIGURE in output.get("data", {}) for output in outputs)
    return _fold("Code that draws", code, "code") if draws else code


def _fold(summary: str, text: str, kind: str) -> str:
    return f'<details class="{kind}"><summary>{summary}</summary>\n\n{text}\n\n</details>'


def _raw(markup: str) -> str:
    return _fence("{raw} html\n", str(markup))


def _fence(opening: str, text: str) -> str:
    ticks = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{ticks}{opening}\n{text.rstrip()}\n{ticks}"
