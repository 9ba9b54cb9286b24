"""What a marker does. Each change is one transaction, is refused if what they saw has changed, and can be undone."""

import hashlib
import math
import secrets
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any

from autograder.errors import WorkbookError
from autograder.grading.marks.manual_marks import HandMark, Markbook, Row, rubric_from
from autograder.grading.marks.rubrics import Question, Rubric, RubricItem, mark_for
from autograder.marking.classroom import Classroom

REVIEW = ":review"  # in place of a question; no grade_id has a colon
_REPLACED = "This answer has been replaced by a new submission, so nothing was saved."
_OVERTAKEN = "Somebody else changed this just now, so nothing was saved. This is how it stands."


@dataclass(frozen=True)
class Place:
    """A question and an answer's key, or REVIEW and a student's alias."""

    question: str
    answer: str


def version(things: Iterable[object]) -> str:
    """A page sends this back with a change, to say what its marker was looking at."""
    return hashlib.sha256(repr(list(things)).encode()).hexdigest()[:16]


def marks_version(rows: list[Row]) -> str:
    return version((row.grade_id, row.auto, row.mark) for row in rows)


def comments_version(rows: list[Row]) -> str:
    return version(row.comment for row in rows)


def usual_mark(rows: list[Row]) -> HandMark:
    """Identical answers have one mark, unless one came later or was marked in the formgrader."""
    given = Counter(
        replace(row.mark, answer="", outdated=False) for row in rows if row.done and row.mark.score is not None
    )
    return given.most_common(1)[0][0] if given else next((r.mark for r in rows if r.mark.outdated), HandMark())


@dataclass(frozen=True)
class Changes:
    room: Classroom
    book: Markbook
    marker: str
    place: Place

    def tick(self, seen: str, items: list[str]) -> None:
        """Give the answer these rubric items, and the mark that they add up to."""
        rubric = self._pin_rubric()
        earned = tuple(item.key for item in rubric if item.key in items)
        self._mark(seen, lambda _: HandMark(mark_for(rubric, earned, self._question.maximum), earned))

    def enter(self, seen: str, text: str) -> None:
        """Give a typed mark, or none. Ticked items stay, and the difference is an adjustment."""
        maximum, rubric = self._question.maximum, self._pin_rubric()
        score = parse_mark(text, maximum)

        def typed(old: HandMark) -> HandMark:
            if score is None or not old.items:
                return HandMark(score)
            return HandMark(score, old.items, round(score - mark_for(rubric, old.items, maximum), 4))

        self._mark(seen, typed)

    def keep(self, seen: str) -> None:
        """Confirm the mark that is shown, for a rewritten answer or for all who gave this one."""
        self._mark(seen, lambda shown: replace(shown, outdated=False))

    def comment(self, seen: str, text: str) -> None:
        rows = self._rows()
        if comments_version(rows) != seen:
            theirs = next((row.comment for row in rows if row.comment), "")
            raise WorkbookError(f"Somebody else just set the comment to “{theirs}”. Save yours again to replace it.")
        for row in rows:
            self.book.set_comment(row, text.strip())
        self.remember(comments=[(row.student, row.comment, text.strip()) for row in rows])

    def edit_rubric(self, seen: str, items: list[dict[str, str]]) -> None:
        """Replace the rubric, and mark again everyone who was marked by it."""
        old, maximum = self.book.rubric(self._question), self._question.maximum
        if version(old) != seen:
            raise WorkbookError("Somebody else just changed the rubric. Open it again, and repeat your change.")
        new = []
        for item in items:
            worth = parse_mark(item["points"], maximum, least=-maximum)
            if worth is None or not item["text"].strip():
                raise WorkbookError("Each rubric item needs both its points and a text. To remove one, empty both.")
            new.append(RubricItem(item["key"] or secrets.token_hex(4), item["text"].strip(), worth))
        self._set_rubric(tuple(new))
        self.remember(rubrics=[list(map(astuple, rubric)) for rubric in (old, new)])

    def set_marks(self, changes: list[tuple[Row, HandMark]], **also: Any) -> None:
        for row, mark in changes:
            self.book.set_mark(row, mark)
        marks = [
            (row.student, row.question, asdict(row.mark), asdict(mark)) for row, mark in changes if row.mark != mark
        ]
        if marks or also:
            self.remember(marks=marks, **also)

    def remember(self, **step: Any) -> None:
        self.book.remember(self.marker, {"place": astuple(self.place), **step})

    def undo(self) -> tuple[Place, str]:
        """Take back this marker's last change, except where it has been overtaken: where it was, and what happened."""
        if not (step := self.book.take_last_step(self.marker)):
            return self.place, "There is nothing to undo."
        there = replace(self, place=Place(*step["place"]))
        undone = [there._undo_mark(*change) for change in step.get("marks", [])]
        undone += [there._undo_comment(*change) for change in step.get("comments", [])]
        for student, submission, reason in step.get("settled", []):
            self.book.set_settled(student, submission, reason, False)
        if "rubrics" in step:
            old, new = map(rubric_from, step["rubrics"])
            undone.append(self.book.rubric(there._question) == new)
            if undone[-1]:
                there._set_rubric(old)
        return there.place, "Undone." if all(undone) else "What has changed again since then was left as it is."

    def _undo_mark(self, student: str, question: str, before: dict[str, Any], after: dict[str, Any]) -> bool:
        old, new = (
            HandMark(**{**m, "items": m["items"] if m["items"] is None else tuple(m["items"])}) for m in (before, after)
        )
        rows = self.book.rows(question, [student])
        if not rows or rows[0].mark != self._rescored(question, new):
            return False
        self.book.set_mark(rows[0], self._rescored(question, old))
        return True

    def _undo_comment(self, student: str, before: str, after: str) -> bool:
        rows = [row for row in self.book.rows(self.place.question, [student]) if row.comment == after]
        for row in rows:
            self.book.set_comment(row, before)
        return bool(rows)

    def _rescored(self, key: str, mark: HandMark, rubric: Rubric | None = None) -> HandMark:
        if mark.items is None or not (question := self.room.piles.questions.get(key)):
            return mark
        rubric = self.book.rubric(question) if rubric is None else rubric
        return replace(mark, score=mark_for(rubric, mark.items, question.maximum, mark.adjustment))

    def _set_rubric(self, rubric: Rubric) -> None:
        self.book.set_rubric(self.place.question, rubric, self._question.rubric)
        for row in self.book.rows(self.place.question, by_hand=True):
            # Written even if it is the same, to drop the items under a mark that the formgrader has replaced.
            self.book.set_mark(row, self._rescored(row.question, row.mark, rubric))

    def _pin_rubric(self) -> Rubric:
        """Store the source notebook's rubric as it is marked by, so that a new edition moves no marks."""
        rubric = self.book.rubric(self._question)
        if rubric == self._question.rubric:
            self.book.set_rubric(self.place.question, rubric, rubric)
        return rubric

    def _mark(self, seen: str, change: Callable[[HandMark], HandMark]) -> None:
        rows = self._rows()
        refuse_if_changed(marks_version(rows), seen)
        mark = change(usual_mark(rows))
        if mark.score is not None:
            mark = replace(mark, answer=self.room.paper(rows[0].student).work.answers[self.place.question].text)
        self.set_marks([(row, mark) for row in rows])

    def _rows(self) -> list[Row]:
        if not (rows := self.book.rows(self.place.question, self.room.writers(*astuple(self.place)))):
            raise WorkbookError(_REPLACED)
        return rows

    @property
    def _question(self) -> Question:
        if self.place.question not in self.room.piles.questions:
            raise WorkbookError(f"The source notebook no longer has the question {self.place.question}.")
        return self.room.piles.questions[self.place.question]


def refuse_if_changed(now: str, seen: str) -> None:
    if now != seen:
        raise WorkbookError(_OVERTAKEN)


def parse_mark(text: str, maximum: float, least: float = 0.0) -> float | None:
    if not text.strip():
        return None
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not least <= value <= maximum:
        raise WorkbookError(f"“{text[:20]}” was not saved: give a number from {least:g} to {maximum:g}.")
    return round(value, 4)
