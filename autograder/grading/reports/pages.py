"""The two HTML pages: a student's feedback and the class report. Both are single files that work offline."""

import functools
import math
import re
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import jinja2
from markupsafe import Markup

from autograder.course.assignment import PACKAGE, Assignment, Notebook, grade_id, is_answer, with_solution
from autograder.grading.marks.marker_decisions import Earned
from autograder.grading.marks.student_totals import StudentStanding
from autograder.grading.reports import safe_markdown
from autograder.grading.reports.comparable_answers import ComparableWork
from autograder.grading.reports.copying import signs_of_copying
from autograder.grading.running.result import Result
from autograder.lms.identity.person_names import known_names

_BINS = 10


def feedback_page(
    name: str, standing: StudentStanding, notebook: Notebook, comments: dict[str, str], earned: Earned | None = None
) -> str:
    """It shows the student's own cells and the visible checks, so no solution, hidden test or hidden case."""
    reports = Result.of(notebook).reports
    cells = {grade_id(cell): cell for cell in notebook["cells"] if grade_id(cell)}
    sections, unshown = [], dict(comments)
    for item in standing.items:
        answer = cells.get(item.name, {"metadata": {}})
        test = cells.get(item.grade_id, {}) if item.automatic else {}
        report = reports.get(item.grade_id)
        sections.append(
            {
                "item": item,
                "report": Markup(report._repr_html_()) if report else "",
                "answer": safe_markdown.render_cell(answer) if is_answer(answer) else "",
                "elsewhere": safe_markdown.render_elsewhere(answer),
                "pictures": safe_markdown.pictures_of(test).values(),
                "earned": (earned or {}).get(item.grade_id, []),
                "comment": unshown.pop(item.name, ""),
            }
        )
    others = {key: text for key, text in unshown.items() if text}
    student = standing.student
    whose = student.name if known_names(student) or student.name and not student.lms else student.id
    seen = replace(standing, status="", review=[], repairs=[])  # so that no template can show the instructor's notes
    return _template("feedback.html").render(
        name=name, standing=seen, whose=whose, sections=sections, other_comments=others
    )


def class_report(assignment: Assignment, standings: list[StudentStanding], works: Sequence[ComparableWork] = ()) -> str:
    scored = [standing for standing in standings if standing.score is not None]
    scores = [standing.score or 0.0 for standing in scored]
    maximum = standings[0].max_score
    counts = Counter(min(_BINS - 1, math.floor(round(_BINS * s / maximum, 6))) if maximum else 0 for s in scores)
    exercises = []
    for position, item in enumerate(standings[0].items):
        given = [score for standing in scored if (score := standing.items[position].score) is not None]
        full = sum(score >= item.maximum for score in given)
        counted = {"given": len(given), "waiting": len(scored) - len(given), "full": full}
        exercises.append({"item": item, "mean": statistics.fmean(given or [0]), **counted})
    failures = Counter(
        (i.name, i.diagnosis, i.known_mistake) for s in scored for i in s.items if i.automatic and i.diagnosis
    )
    explanations = {(e.name, m.name): m.message for e in assignment.chapter.exercises for m in e.mistakes}
    written = [item.grade_id for item in standings[0].items if is_answer(assignment.cells[item.grade_id])]
    return _template("report.html").render(
        name=assignment.name,
        standings=standings,
        scores=scores,
        median=statistics.median(scores or [0]),
        maximum=maximum,
        bins=[(maximum * n / _BINS, maximum * (n + 1) / _BINS, counts[n]) for n in range(_BINS)],
        tallest=max(counts.values(), default=1),
        exercises=exercises,
        mistakes=[
            (count, exercise, diagnosis, explanations.get((exercise, diagnosis), "") if known else "")
            for (exercise, diagnosis, known), count in failures.most_common()
            if diagnosis != "not written"
        ][:15],
        signs=signs_of_copying(assignment, works),
        rubrics={key: with_solution(assignment.cells[key]) for key in written},
    )


def number(value: float | None) -> str:
    """A score as people write it; nothing where there is none."""
    return "" if value is None else f"{round(value, 2):g}"


def _counted(amount: float, thing: str) -> str:
    return f"{number(amount)} {thing}{'' if amount == 1 else 's'}"


def _with_code(text: str) -> Markup:
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(Markup.escape(text))))


@functools.cache
def _template(name: str) -> Any:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(PACKAGE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number,
        with_code=_with_code,
        prose=safe_markdown.render,
        line=safe_markdown.render_line,
        counted=_counted,
    )
    return environment.get_template(name)
