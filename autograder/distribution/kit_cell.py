"""The folded cells that a release or a site adds to a notebook, so that it finds its kit wherever it is opened."""

import ast
import base64
import gzip
import io
import lzma
import re
import textwrap
import tokenize
import zipfile
from collections.abc import Mapping
from pathlib import Path

from autograder.checks.compare.visible_cases import kit_folder
from autograder.checks.notebook.submitted import KIT_BEGINS, KIT_ENDS
from autograder.course.assignment import Cell, Notebook
from autograder.course.notices import NOTICES

CELL_ID = "hmm-workbook-kit"
# Modules on which no student asks for help, and whose comments the one file can therefore do without.
_INSIDES = re.compile(r"(autograder/(?!checks/workbook)|hmmlib/(inputs|corpus)/(?!__init__)).*\.py")

_FINDING = """\
if not being_graded():
    notebook = globals().get("__vsc_ipynb_file__") or os.environ.get("JPY_SESSION_NAME", "")
    open_nearby({name!r}, {chapter!r}, {files!r}, notebook)
"""
_CARRYING = """\
if not being_graded():
    import base64
    import lzma

    packed = "{packed}"
    try:
        archive = lzma.decompress(base64.b85decode(packed))
    except (ValueError, lzma.LZMAError):
        raise KitError("This cell is damaged: download the notebook again, and copy your answers into it.") from None
    open_archive({name!r}, {files!r}, archive)
"""


def finding_cell(name: str, supporting: list[str]) -> Cell:
    """For a notebook whose kit lies beside it, unzipped or not."""
    chapter = kit_folder(Path("autograder"), name).as_posix()
    call = _FINDING.format(name=name, chapter=chapter, files=supporting)
    return folded_cell("run this cell first. It finds the chapter's examples, pictures and checks.", _opening(call))


def carrying_cell(name: str, files: Mapping[str, bytes], supporting: list[str]) -> Cell:
    """For a notebook that travels alone. `files` are the kit's and the course's, by their paths in the release."""
    call = _CARRYING.format(name=name, files=supporting, packed=_packed(name, files, supporting))
    notices = "".join(f"# {line}".rstrip() + "\n" for line in files.get(NOTICES, b"").decode().splitlines())
    title = "run this cell first. It holds the chapter's examples, pictures and checks."
    return folded_cell(title, notices + _opening(call))


def folded_cell(title: str, code: str) -> Cell:
    """Colab folds it for `#@title` and `cellView`, and Jupyter for `source_hidden`. Both show the first line."""
    metadata = {"cellView": "form", "jupyter": {"source_hidden": True}, "editable": False, "deletable": False}
    blank: Cell = {"cell_type": "code", "execution_count": None, "outputs": []}
    return {**blank, "id": CELL_ID, "metadata": metadata, "source": f"{KIT_BEGINS}: {title}\n{code}\n{KIT_ENDS}"}


def is_kit_cell(cell: Cell) -> bool:
    return cell["source"].startswith(KIT_BEGINS)


def with_cell(notebook: Notebook, cell: Cell) -> Notebook:
    """A copy of the notebook with `cell` before all other code, in place of any that was added before."""
    cells = [each for each in notebook["cells"] if not is_kit_cell(each)]
    first = next((place for place, each in enumerate(cells) if each["cell_type"] == "code"), len(cells))
    if notebook.get("nbformat_minor", 0) < 5:  # older notebooks may not have ids
        cell = {key: value for key, value in cell.items() if key != "id"}
    return {**notebook, "cells": [*cells[:first], cell, *cells[first:]]}


def _opening(call: str) -> str:
    """Inside a function, so that it leaves no names among the student's."""
    source = Path(__file__).with_name("kit_opening.py").read_text(encoding="utf-8")
    body = textwrap.indent(f"{source[source.index('import atexit') :]}\n\n{call}", "    ")
    return f"def _open_kit():\n{body}\n\n_open_kit()\ndel _open_kit"


def _packed(name: str, files: Mapping[str, bytes], supporting: list[str]) -> str:
    """An uncompressed zip under xz, which gains from all that the files have in common."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for path, content in files.items():
            if content.startswith(b"\x1f\x8b") and path not in supporting:
                content = gzip.compress(gzip.decompress(content), 0, mtime=0)
            elif _INSIDES.fullmatch(path):
                content = without_prose(content)
            archive.writestr(zipfile.ZipInfo(f"{name}/{path}"), content)
    # Text has no alignment to exploit, and the cases' JSON repeats itself at length.
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 6, "pb": 0, "nice_len": 273}]
    return base64.b85encode(lzma.compress(data.getvalue(), filters=filters)).decode()


def without_prose(source: bytes) -> bytes:
    """The same code on the same lines, without comments or docstrings. `ast.unparse` may write too new a Python."""
    lines = source.decode().split("\n")
    for token in tokenize.tokenize(io.BytesIO(source).readline):
        if token.type == tokenize.COMMENT:
            lines[token.start[0] - 1] = lines[token.start[0] - 1][: token.start[1]].rstrip()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            first, last = node.body[0].lineno - 1, node.body[0].end_lineno or 0
            if lines[first].lstrip().startswith('"""') and lines[last - 1].rstrip().endswith('"""'):
                lines[first:last] = [" " * node.body[0].col_offset + '""', *[""] * (last - first - 1)]
    return "\n".join(lines).encode()
