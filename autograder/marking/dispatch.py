"""One assignment's marking. Every request makes at most one change and one move, and gets the whole view back."""

import time
from dataclasses import dataclass, field, replace
from typing import Any

from autograder.course.folder import Course
from autograder.errors import WorkbookError
from autograder.grading.marks.manual_marks import Markbook
from autograder.grading.marks.student_totals import StudentStanding
from autograder.marking.changes import REVIEW, Changes, Place
from autograder.marking.classroom import Classroom
from autograder.marking.review import Settling
from autograder.marking.views import Json, Views

_ON_SCREEN_SECONDS = 15  # for which an answer counts as being on another marker's screen
_ON_ANSWERS = {
    "tick": Changes.tick,
    "enter": Changes.enter,
    "keep": Changes.keep,
    "comment": Changes.comment,
    "rubric": Changes.edit_rubric,
}
_ON_REVIEWS = {"enter": Settling.enter, "settle": Settling.settle}


@dataclass(frozen=True)
class Request:
    marker: str  # one browser tab
    question: str = ""
    answer: str = ""
    names: bool = False
    action: str = ""  # "undo", or a key of the tables above
    arguments: dict[str, Any] = field(default_factory=dict)
    move: str = ""  # "open", "onward", "next" or "previous"
    refresh: bool = False


class MarkingDesk:
    def __init__(self, course: Course, name: str) -> None:
        self.room = Classroom(course, name)
        self._markers: dict[str, tuple[Place, float]] = {}

    def serve(self, request: Request) -> Json:
        if request.refresh:
            self.room.refresh()
        place, message, refused = Place(request.question, request.answer), "", False
        if request.action:
            try:
                place, message = self._change(request, place)
            except WorkbookError as error:
                message, refused = str(error), True
        with Markbook.open(self.room.course, self.room.name) as book:
            done = self._progress(book)
        if request.move:
            place, message = self._move(request, place, done)
        self._markers[request.marker] = (place, time.monotonic())
        keys = list(done.get(place.question, ()))
        return {
            "place": vars(place),
            "message": message,
            "refused": refused,
            "tabs": [{"key": key, "done": sum(own.values()), "total": len(own)} for key, own in done.items()],
            "position": keys.index(place.answer) + 1 if place.answer in keys else None,
            "shared": place in self._on_other_screens(request.marker),
            **self._view(place, request.names),
        }

    def _change(self, request: Request, place: Place) -> tuple[Place, str]:
        standing = self._standing_at(place, afresh=True)
        with Markbook.open(self.room.course, self.room.name, write=True) as book:
            changes, message = Changes(self.room, book, request.marker, place), ""
            if request.action == "undo":
                place, message = changes.undo()
            elif standing and request.action in _ON_REVIEWS:
                _ON_REVIEWS[request.action](Settling(changes, standing), **request.arguments)  # type: ignore[operator]
            elif request.action in _ON_ANSWERS:
                _ON_ANSWERS[request.action](changes, **request.arguments)  # type: ignore[operator]
            else:
                raise WorkbookError("That cannot be done here, so nothing was saved.")
        self._standing_at(place, afresh=True)
        return place, message

    def _standing_at(self, place: Place, afresh: bool = False) -> StudentStanding | None:
        if place.question != REVIEW or not (student := self.room.student_called(place.answer)):
            return None
        if afresh:
            self.room.assess({student})
        return self.room.standings.get(student)

    def _progress(self, book: Markbook) -> dict[str, dict[str, bool]]:
        """For each question and for the queue: its entries in order, and whether each is done."""
        progress = {}
        for question, answers in self.room.piles.answers.items():
            everyone, to_do, blank = book.progress(question)
            keys = [key for key, writers in answers.items() if not everyone.isdisjoint(writers)]
            keys.sort(key=lambda key: answers[key][0] in blank)
            progress[question] = {key: to_do.isdisjoint(answers[key]) for key in keys}
        queue = (self.room.alias(who) for who, standing in self.room.standings.items() if standing.status == "review")
        return {**progress, REVIEW: dict.fromkeys(sorted(queue), False)}

    def _move(self, request: Request, place: Place, done: dict[str, dict[str, bool]]) -> tuple[Place, str]:
        if place.question not in done:
            unfinished = (question for question, own in done.items() if not all(own.values()))
            place = Place(next(unfinished, next(iter(done))), "")
        keys, taken = list(done[place.question]), self._on_other_screens(request.marker)
        here = keys.index(place.answer) if place.answer in keys else -1
        if request.move in ("next", "previous"):
            there = here + 1 if request.move == "next" or here < 0 else here - 1
            if 0 <= there < len(keys):
                return replace(place, answer=keys[there]), ""
            return place, f"There is no {request.move} one here."
        if request.move == "open" and here >= 0 and place not in taken:
            return place, ""
        questions = list(done)
        turn = questions.index(place.question)
        ahead = [Place(place.question, key) for key in keys[here + 1 :]]
        if request.move == "onward":
            ahead += [Place(other, key) for other in questions[turn + 1 :] + questions[:turn] for key in done[other]]
        ahead += [Place(place.question, key) for key in keys[: here + 1]]
        undone = [there for there in ahead if not done[there.question][there.answer]]
        if found := next((there for there in undone if there not in taken), None):
            name = "the rows for review" if found.question == REVIEW else found.question
            return found, "" if found.question == place.question else f"On to {name}."
        if request.move == "open":
            return replace(place, answer=keys[max(here, 0)] if keys else ""), ""
        finished = "Everything is marked. `hmm-workbook export` writes the grades and the feedback."
        return place, "All that is left is on another marker's screen." if undone else finished

    def _on_other_screens(self, marker: str) -> set[Place]:
        since = time.monotonic() - _ON_SCREEN_SECONDS
        return {place for other, (place, when) in list(self._markers.items()) if other != marker and when > since}

    def _view(self, place: Place, show_names: bool) -> Json:
        standing = self._standing_at(place)
        with Markbook.open(self.room.course, self.room.name) as book:
            views = Views(self.room, book, show_names)
            if not (question := self.room.piles.questions.get(place.question)):
                return {"review": views.review(standing) if standing else None}
            rows = book.rows(place.question, self.room.writers(place.question, place.answer))
            return {"question": views.question(question), "answer": views.answer(question, rows) if rows else None}
