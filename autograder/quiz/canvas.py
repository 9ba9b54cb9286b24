"""A QTI 1.2 package for Canvas's Classic Quizzes: a group for each problem, from which one version is drawn.

Canvas has tolerances only for a question with one box, so each asks for the problem's result alone. It gives full
marks to every number that is listed, so the known wrong ones go into the feedback.
"""

import io
import itertools
import random
import zipfile
from collections.abc import Sequence
from typing import Any

from autograder.exercises.quiz.terms import digits
from autograder.quiz import fragments
from autograder.quiz.drawing import Drawn
from autograder.quiz.marks import PRECISION, Marked
from autograder.quiz.pages import render

_MOST_OPTIONS = 16  # every path through two states and four steps


def package(name: str, versions: Sequence[Sequence[Drawn]], stamp: str) -> bytes:
    groups = [
        {"title": drawn[0].source.kind.title, "questions": [_question(each.marked) for each in drawn]}
        for drawn in zip(*versions)
    ]
    ident, data = f"quiz{stamp}", io.BytesIO()
    files = {
        "imsmanifest.xml": render("canvas-manifest.xml", ident=ident),
        f"{ident}/{ident}.xml": render("canvas-quiz.xml", ident=ident, name=name, groups=groups),
    }
    with zipfile.ZipFile(data, "w") as archive:
        for path, content in files.items():
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)  # undated, so always the same
    return data.getvalue()


def _question(marked: Marked) -> dict[str, Any]:
    body, first = fragments.styled(fragments.statement(marked)), marked.result[0]
    question = {"points": marked.points, "solution": fragments.solution(marked), "options": []}
    if marked.steps[first].options:
        asked = [grid.caption for grid, positions in fragments.choice_tables(marked) if positions[0] in marked.result]
        body += f"<p>Work on paper, and choose only: <b>{fragments.text('; '.join(asked))}</b>.</p>"
        return question | {"text": body, "options": _options(marked)}
    body += f"<p>Work on paper, and enter only <b>{fragments.text(marked.steps[first].label)}</b>. {PRECISION}</p>"
    value, tolerance = float(digits(marked.values[first], 6)), marked.tolerances[first]
    known = [f"<p>If you got {digits(wrong)}: {fragments.causes(by)}</p>" for wrong, by in marked.wrong_values[first]]
    bounds = {"exact": digits(value, 6), "low": digits(value - tolerance, 9), "high": digits(value + tolerance, 9)}
    return question | bounds | {"text": body, "known": "".join(known)}


def _options(marked: Marked) -> list[dict[str, Any]]:
    right, known = tuple(int(marked.values[k]) for k in marked.result), marked.wrong_choices(marked.result)
    others = list(itertools.product(*(range(len(marked.steps[k].options)) for k in marked.result)))
    random.Random(str(marked.values)).shuffle(others)
    return [
        {
            "text": fragments.chosen(marked, marked.result, values),
            "right": values == right,
            "feedback": fragments.causes(known.get(values, [])),
        }
        for values in sorted(list(dict.fromkeys([right, *known, *others]))[:_MOST_OPTIONS])
    ]
