"""Bring the pictures and documents that were handed in beside a notebook before the marker."""

import base64
import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from urllib.parse import unquote

from autograder.checks.notebook.labels import Cell, Notebook, grade_id, is_written_answer
from autograder.checks.notebook.markup import Markup
from autograder.checks.notebook.rehearsal import smallest_that_fit
from autograder.grading.running.result import Result

_SIGNATURES = {rb"\x89PNG": "png", rb"\xff\xd8\xff": "jpeg", rb"GIF8[79]a": "gif", rb"(?s)RIFF....WEBP": "webp"}
_MOST_PICTURE_BYTES = 24 * 2**20
_FOR_THE_CODE = (".py", ".pyc", ".ipynb", ".kept", ".json", ".csv", ".tsv", ".npy", ".npz", ".pkl", ".gz", ".xz")
_NOT_THE_STUDENTS = (
    *("readme.txt", "notices.txt", "requirements.txt"),
    *("timestamp.txt", "submission_secret.txt", "nothing-readable.txt"),
)
_LINKED_PICTURE = re.compile(
    r"!\[([^\]\n]{0,200})\]\( *(?!attachment:|data:)([^\n]{1,300}?)(?: +\"[^\"\n]*\")? *\)(?!\.\w)"
)


def show_accompanying(notebook: Notebook, master: Notebook, files: Mapping[str, bytes]) -> None:
    """`files` are the student's own. Each goes to the answer that links or names it, or else to every likely one."""
    result, pictures = Result.of(notebook), _pictures(files)
    boxes = [cell for cell in notebook["cells"] if is_written_answer(cell) and cell["cell_type"] == "markdown"]
    stubs = {grade_id(cell): cell["source"] for cell in master["cells"]}
    blank = [box for box in boxes if box["source"] == stubs[grade_id(box)]]
    linked = {name for box in boxes if box not in blank for name in _attach_linked(box, pictures, result)}
    for name in sorted(set(files) - linked):
        path = PurePosixPath(name.casefold())
        if path.suffix in _FOR_THE_CODE or path.name in _NOT_THE_STUDENTS or path.name.startswith("."):
            continue
        for box in _meant_for(path, boxes) or blank or (boxes if name in pictures else []):
            markup = Markup(
                [] if box["source"] == stubs[grade_id(box)] else [box["source"]], dict(box.get("attachments", {}))
            )
            shown = {path.name: pictures[name]} if name in pictures else {}
            markup.add(f"*(Handed in beside the notebook: `{name[-80:].replace('`', '')}`)*", shown)
            markup.fill(box)
        if name not in pictures or not boxes:
            result.notes.append(f"{name[-80:]} was handed in too, and is with the submitted notebook.")
    result.store(notebook)


def _pictures(files: Mapping[str, bytes]) -> dict[str, dict[str, str]]:
    """Told by their first bytes. They are never decoded, since this is outside the sandbox."""
    kinds = {name: kind for name in files for start, kind in _SIGNATURES.items() if re.match(start, files[name])}
    shown = smallest_that_fit({name: len(files[name]) for name in kinds}, _MOST_PICTURE_BYTES)
    return {name: {f"image/{kinds[name]}": base64.b64encode(files[name]).decode()} for name in shown}


def _attach_linked(box: Cell, pictures: dict[str, dict[str, str]], result: Result) -> list[str]:
    markup, used = Markup(attachments=dict(box.get("attachments", {}))), []

    def attached(link: re.Match[str]) -> str:
        target = unquote(link[2].strip("<> ")).replace("\\", "/").casefold().removeprefix("./")
        named = [name for name in pictures if PurePosixPath(name.casefold()).name == PurePosixPath(target).name]
        if not named:
            result.notes.append(f"The answer to {grade_id(box)} links a picture that is not here: {link[2][-80:]}.")
            return link[0]
        used.append(name := max(named, key=lambda name: name.casefold().endswith(target)))
        return f"![{link[1]}](attachment:{markup.attach(name, pictures[name])})"

    markup.paragraphs = [_LINKED_PICTURE.sub(attached, box["source"])]
    markup.fill(box)
    return used


def _meant_for(path: PurePosixPath, boxes: list[Cell]) -> list[Cell]:
    """The answers that mention a file, or that it is named after."""
    stem, number = re.sub(r"[\W_]", "", path.stem), re.search(r"(?<![a-z])q(?:uestion)?[ _-]?(\d)(?!\d)", path.stem)
    return [
        box
        for position, box in enumerate(boxes, 1)
        if path.name in box["source"].casefold()
        or re.sub(r"[\W_]", "", grade_id(box).casefold()) in stem
        or (number and int(number[1]) == position)
    ]
