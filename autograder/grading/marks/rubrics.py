"""The questions that a person marks, with their model answers and rubrics, read from the source notebook."""

import itertools
import re
from dataclasses import dataclass

from autograder.course.assignment import Assignment, Cell, grade_id, is_answer, is_marked_by_hand, points, with_solution

_TITLE = re.compile(r"^[#*_ \t]*(?:rubric|mark(?:ing)? scheme)[*_]*(?:[.:]|[ \t]*$)[*_]*", re.I | re.M)
_POINTS = r"[*_]*(?P<points>[-−+]?(?:\d*[.,])?\d+|½)\s*(?:points?|pts?|marks?)\b[*_]*"
_BULLET = r"^[ \t]*(?:[-*+]|\d+[.)])[ \t]+"
_POINTS_FIRST = re.compile(
    rf"(?:{_BULLET}|^[ \t]*|(?<=[.;!?])\s+|(?<=[.!?][\"”)])\s+){_POINTS}\s*(?:[:–—-][*_]*|for\b|(?=if\b))", re.I | re.M
)
_POINTS_LAST = re.compile(rf"(?:{_BULLET})?(?P<text>\S.*?)\s*[(\[]{_POINTS}[)\]][.;,]?", re.I | re.M | re.S)
_MARK_SCHEME = re.compile(r"^.*BEGIN MARK SCHEME.*\n((?s:.*?))^.*END MARK SCHEME.*$", re.M)
_HEADING = re.compile(r"^#{1,6} ", re.M)


@dataclass(frozen=True)
class RubricItem:
    key: str
    text: str
    points: float


Rubric = tuple[RubricItem, ...]


@dataclass(frozen=True)
class Question:
    key: str
    maximum: float
    asked: Cell
    model: Cell
    rubric: Rubric


def questions_of(assignment: Assignment) -> dict[str, Question]:
    cells, questions = assignment.notebook()["cells"], {}
    for position, cell in enumerate(cells):
        if not is_marked_by_hand(cell):
            continue
        if is_answer(cell):
            asked, answer = _asked_in(cells[:position]), with_solution(cell)
        else:  # one of nbgrader's tasks, which is its own question
            asked = {**cell, "source": _MARK_SCHEME.sub("", cell["source"])}
            answer = "\n".join(_MARK_SCHEME.findall(cell["source"]))
        model, rubric = split_rubric(answer, in_code=cell["cell_type"] == "code")
        questions[grade_id(cell)] = Question(grade_id(cell), points(cell), asked, {**cell, "source": model}, rubric)
    return questions


def split_rubric(answer: str, in_code: bool = False) -> tuple[str, Rubric]:
    """A model answer without its rubric, and the rubric. What cannot be read as items stays in the answer."""
    title = next(reversed(list(_TITLE.finditer(answer))), None)
    if not title:
        return answer, ()
    scheme = answer[title.end() :].strip()
    if in_code:
        scheme = re.sub(r"^[ \t]*#", "", scheme, flags=re.M)
    starts = list(_POINTS_FIRST.finditer(scheme))
    ends = [start.start() for start in starts[1:]] + [len(scheme)]
    found = [(scheme[start.end() : end], start["points"]) for start, end in zip(starts, ends)]
    remark = scheme[: starts[0].start()] if starts else _POINTS_LAST.sub("", scheme)
    found = found or [(item["text"], item["points"]) for item in _POINTS_LAST.finditer(scheme)]
    if not found:
        return answer, ()
    items = tuple(RubricItem(str(n), _sentence(text), _number(worth)) for n, (text, worth) in enumerate(found, 1))
    return f"{answer[: title.start()].strip()}\n\n{remark.strip()}".strip(), items


def mark_for(rubric: Rubric, earned: tuple[str, ...], maximum: float, adjustment: float = 0.0) -> float:
    """What the items add up to. Alternatives and deductions cannot take it out of range."""
    total = min(maximum, max(0.0, sum(item.points for item in rubric if item.key in earned)))
    return round(min(maximum, max(0.0, total + adjustment)), 4)


def _asked_in(earlier: list[Cell]) -> Cell:
    """The text above an answer, from its nearest heading on."""
    text = list(itertools.takewhile(lambda c: c["cell_type"] == "markdown" and not is_answer(c), reversed(earlier)))
    source = "\n\n".join(cell["source"] for cell in reversed(text))
    start = max((heading.start() for heading in _HEADING.finditer(source)), default=0)
    attachments = {
        name: picture
        for cell in text
        for name, picture in cell.get("attachments", {}).items()
        if name in source[start:]
    }
    return {"cell_type": "markdown", "source": source[start:], "attachments": attachments}


def _sentence(text: str) -> str:
    """With a capital, unless it begins with a name such as `x` or log_forward."""
    return re.sub(r"^(?:[a-z]{2,}|a)(?=[ ,']|\.?$)", lambda word: word[0].capitalize(), " ".join(text.split()))


def _number(text: str) -> float:
    return float(text.replace("½", ".5").replace("−", "-").replace(",", "."))
