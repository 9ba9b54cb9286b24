"""Name each feedback page as its LMS expects it back, and zip them."""

import base64
import html
import io
import json
import re
import zipfile
from collections.abc import Iterable

from autograder.lms.records import Student
from autograder.lms.submissions import file_names
from autograder.lms.systems import brightspace

UPLOAD_WITH = {
    "canvas": "the assignment's Re-Upload Submissions",
    "moodle": "the assignment's Upload multiple feedback files in a zip",
    "brightspace": "the assignment's Add Feedback Files",
}


def feedback_name(to: str, student: Student, label: str, assignment: str) -> str | None:
    """The page's path in the zip, or None if the LMS needs the download's `label` and there is none."""
    page = f"{assignment}-feedback.html"
    if student.lms == to == "canvas":
        ending = ".zip" if file_names.is_zip(label) else ".ipynb"
        return f"{label.removesuffix(ending)}_{assignment}-feedback{ending}" if label else None
    if student.lms == to == "moodle" and student.lms_id:
        name = file_names.safe_file_name(student.name).replace("_", " ")
        return f"{label or f'{name}_{student.lms_id}_assignsubmission_file_'}/{page}"
    if student.lms == to == "brightspace" and label:
        return brightspace.feedback_path(label, page)
    # Canvas and Moodle would take a number between underscores for one of theirs, and return it to a stranger.
    return f"{student.id}-{page}".replace("_", " ") if to in ("canvas", "moodle") else f"{student.id}-{page}"


def as_named(name: str, page: bytes) -> bytes:
    """The page as the kind of file that `name` says. Canvas serves it under the name of the student's upload."""
    if file_names.is_zip(name):
        return zip_pages([("feedback.html", page)])
    return _as_notebook(page.decode()) if file_names.is_notebook(name) else page


def _as_notebook(page: str) -> bytes:
    """The page is a cell's output, since a Markdown cell would read the student's text as markup."""
    body = page.partition("<body>")[2].rpartition("</body>")[0]
    body = re.sub(r"<svg\b.*?</svg>", _as_image, body, flags=re.S)
    text = html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", "", re.sub("</t[dh]>", " ", body), flags=re.S))
    cell = {
        "cell_type": "code",
        "id": "feedback",
        "metadata": {"editable": False},
        "source": "# This is your feedback, not your notebook. Running this cell clears it.",
        "execution_count": None,
        "outputs": [{"output_type": "display_data", "metadata": {}, "data": {"text/html": body, "text/plain": text}}],
    }
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {"cells": [cell], "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1).encode()


def _as_image(svg: re.Match[str]) -> str:
    """Jupyter strips drawings from a notebook that it does not trust, and keeps images."""
    drawing = svg[0] if "xmlns=" in svg[0] else svg[0].replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1)
    source = f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}"
    return f'<img alt="Your table" style="background-color: white; max-width: 100%" src="{source}">'


def zip_pages(pages: Iterable[tuple[str, bytes]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, page in pages:
            member = zipfile.ZipInfo(name)  # undated, so that the same pages give the same file
            member.external_attr = 0o644 << 16
            archive.writestr(member, page, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
