"""The practice page: one file that holds its problems, and marks them in the browser."""

import contextlib
import html
import itertools
import json
import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from autograder.course.assignment import PRACTICE_SECRET
from autograder.quiz import fragments
from autograder.quiz.drawing import NoMoreProblems, problems
from autograder.quiz.kinds import FoundKind
from autograder.quiz.marks import Marked
from autograder.quiz.pages import render

PAGE = "practice.html"
PROBLEMS = 30  # of each kind: five hours' work, and about 100 kB


def practice_page(kinds: Sequence[FoundKind]) -> str:
    """It comes from no course's secret, so it tells nothing of a quiz."""
    causes: dict[str, int] = {}  # each is stored once
    stored = []
    for source in kinds:
        entries: list[dict[str, Any]] = []
        with contextlib.suppress(NoMoreProblems):
            for drawn in itertools.islice(problems(source, PRACTICE_SECRET, "practice", practice=True), PROBLEMS):
                entries.append(_entry(drawn.marked, causes))
        stored.append({"name": source.name, "chapter": source.chapter, "title": source.kind.title, "problems": entries})
    data = json.dumps({"kinds": stored, "causes": list(causes)}, ensure_ascii=False, separators=(",", ":"))
    return render(PAGE, data=re.sub(r"(?i)<(?=/?script|!)", r"\\u003c", data))  # only these can end a script's text


def _entry(marked: Marked, causes: dict[str, int]) -> dict[str, Any]:
    def short(values: Sequence[float]) -> list[float | None]:
        return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]

    return {
        "question": fragments.statement(marked) + fragments.blanks(marked, partial(_field, marked)),
        "solution": fragments.solution(marked),
        "formulas": [step.formula for step in marked.steps],
        "values": short(marked.values),
        "shares": short(marked.shares),
        "choices": [positions for _, positions in fragments.choice_tables(marked)],
        "mistakes": [
            [causes.setdefault(fragments.causes([wrong.mistake]), len(causes)), short(wrong.values)]
            for wrong in marked.wrong
        ],
    }


def _field(marked: Marked, position: int) -> str:
    step = marked.steps[position]
    attributes = f'id="step{position}" aria-label="{html.escape(step.label)}"'
    options = "".join(f"<option>{fragments.text(option)}</option>" for option in step.options)
    return f"<select {attributes}><option></option>{options}</select>" if options else f"<input {attributes}>"
