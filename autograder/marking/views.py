"""What the page shows, as JSON. Only the values under keys that end in `html` are markup, already made safe."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from autograder.course.assignment import Cell, grade_id, is_answer
from autograder.grading.marks.manual_marks import Markbook, Row
from autograder.grading.marks.records import graded_notebook
from autograder.grading.marks.rubrics import Question
from autograder.grading.marks.student_totals import StudentStanding
from autograder.grading.reports import safe_markdown
from autograder.grading.reports.comparable_answers import printed_by
from autograder.grading.reports.pages import number
from autograder.marking.changes import comments_version, marks_version, usual_mark, version
from autograder.marking.classroom import Classroom
from autograder.marking.review import review_version, what_is_needed

Json = dict[str, Any]
_MOST_SHOWN = 6  # students or signs beside one answer


@dataclass(frozen=True)
class Views:
    room: Classroom
    book: Markbook
    show_names: bool

    def question(self, question: Question) -> Json:
        rubric, stored = self.book.rubric(question), self.book.stored_rubric(question.key)
        earned = self.book.times_given(question.key)
        total, notes = sum(item.points for item in rubric if item.points > 0), []
        if rubric and abs(total - question.maximum) > 1e-6:
            notes.append(f"The items add up to {number(total)}, and the most a mark can be is {question.maximum:g}.")
        if stored and question.rubric not in (rubric, stored[1]):
            now = " ".join(f"({number(item.points)}) {item.text}" for item in question.rubric) or "none"
            notes.append(f"Marks follow the rubric above. The source notebook's has since become: {now}")
        return {
            "maximum": question.maximum,
            "asked_html": safe_markdown.render_cell(question.asked),
            "model_html": safe_markdown.render_cell(question.model),
            "rubric": [
                {**vars(item), "html": safe_markdown.render_line(item.text), "earned_by": earned[item.key]}
                for item in rubric
            ],
            "rubric_seen": version(rubric),
            "notes": notes,
            "comments": self.book.comments(question.key),
        }

    def answer(self, question: Question, rows: list[Row]) -> Json:
        """One answer, and the rows of all who gave it."""
        mark, comments = usual_mark(rows), Counter(row.comment for row in rows if row.comment)
        blank, notes = all(row.auto == 0 for row in rows), []
        earlier = next((row.mark for row in rows if row.mark.outdated), None)
        scores = Counter(number(row.score) or "no mark" for row in rows)
        if earlier:
            notes.append(f"The mark of {number(earlier.score)} was given before this was graded again.")
        if len(scores) > 1:
            listed = ", ".join(f"{count} with {score}" for score, count in scores.most_common())
            notes.append(f"These identical answers differ in their marks: {listed}. A change here sets them all.")
        if len({row.comment for row in rows}) > 1:
            notes.append("These identical answers differ in their comments. A comment saved here replaces them all.")
        if extra := max(row.extra_credit for row in rows):
            notes.append(f"Extra credit of {number(extra)} from the formgrader comes on top.")
        comment = comments.most_common(1)[0][0] if comments else ""
        return {
            "html": "<p><em>No answer.</em></p>" if blank else self._answer_html(rows[0].student, question.key),
            "elsewhere": self._elsewhere([row.student for row in rows], question.key),
            "earlier_html": safe_markdown.render(earlier.answer) if earlier else "",
            "count": len(rows),
            "students": [self._student(row.student, row) for row in rows[:_MOST_SHOWN]],
            "score": 0 if blank and mark.score is None else mark.score,
            "items": mark.items or (),
            "by_hand": mark.score is not None and (mark.items is None or bool(mark.adjustment)),
            "can_keep": mark.score is not None and (bool(earlier) or len(scores) > 1),
            "seen": marks_version(rows),
            "comment": comment,
            "comment_html": safe_markdown.render(comment),
            "comment_seen": comments_version(rows),
            "notes": notes,
            "signs": self._signs({row.student for row in rows}, question.key),
        }

    def review(self, standing: StudentStanding) -> Json:
        student = standing.student.id
        rows = {row.question: row for row in self.book.rows(students=[student])}
        folder = self.room.course.submitted_folder(self.room.name, student)
        files = sorted(path.relative_to(self.room.course.root).as_posix() for path in folder.glob("*"))
        return {
            "students": [self._student(student, next(iter(rows.values()), None))],
            "reasons": [
                {
                    "text": self._anonymised(reason, standing),
                    "need_html": safe_markdown.render_line(what_is_needed(reason, standing)),
                }
                for reason in standing.review
            ],
            "notes": self._anonymised(" ".join(filter(None, [standing.lateness, *standing.repairs])), standing),
            "files": [self._anonymised(name, standing) for name in files[:20]],
            "score": standing.score,
            "maximum": standing.max_score,
            "marks": [
                {
                    "question": item.grade_id,
                    "name": item.name,
                    "maximum": item.maximum,
                    "auto": row.auto,
                    "manual": row.mark.score,
                    "diagnosis": item.diagnosis if item.automatic else "",
                    "html": self._answer_html(student, item.name) if row.mark.outdated else "",
                }
                for item in standing.items
                if (row := rows.get(item.grade_id))
            ],
            "seen": review_version(self.room.paper(student), list(rows.values())),
        }

    def _answer_cell(self, student: str, key: str) -> Cell | None:
        """An answer's cell is read when it is shown, since a class's photographs would fill the memory."""
        notebook = graded_notebook(self.room.course, self.room.name, student) or {"cells": []}
        return next((cell for cell in notebook["cells"] if grade_id(cell) == key and is_answer(cell)), None)

    def _elsewhere(self, students: list[str], key: str) -> list[Json]:
        answers = {student: self.room.paper(student).work.answers.get(key) for student in students}
        return [
            {"who": self._names((student,)), "html": safe_markdown.render_elsewhere(cell)}
            for student, answer in answers.items()
            if answer and answer.more_elsewhere and (cell := self._answer_cell(student, key))
        ]

    def _answer_html(self, student: str, key: str) -> str:
        cell = self._answer_cell(student, key)
        if cell is None:
            return "<p><em>This has no cell of its own. Open the whole notebook to see the work.</em></p>"
        printed = printed_by(cell)
        return safe_markdown.render_cell(cell) + (Markup("<pre>{}</pre>").format(printed) if printed else "")

    def _signs(self, students: set[str], question: str) -> list[Json]:
        """Those about this answer, and then those about the same students' code and cells."""
        signs = [
            sign
            for sign in self.room.piles.signs
            if (sign.where == question or sign.kind in ("cell", "code")) and not students.isdisjoint(sign.students)
        ]
        return [
            {
                "summary": f"{sign.where}: {sign.summary}" if sign.kind == "code" else sign.summary,
                "kind": sign.kind,
                "sides": [
                    {"who": self._names(side.students) or "The model answer", "html": side.text} for side in sign.sides
                ],
            }
            for sign in signs[:_MOST_SHOWN]
        ]

    def _student(self, student: str, row: Row | None) -> Json:
        return {"name": self._names((student,)), "submission": row and row.submission}

    def _names(self, students: tuple[str, ...]) -> str:
        names = [
            (self.room.paper(student).record.student.name or student)
            if self.show_names
            else f"Student {self.room.alias(student)[:5]}"
            for student in students[:_MOST_SHOWN]
        ]
        return "; ".join(names) + (f" and {len(students) - len(names)} more" if len(students) > len(names) else "")

    def _anonymised(self, text: str, standing: StudentStanding) -> str:
        """Notes quote file names, and students put their own names in those."""
        if self.show_names:
            return text
        who = standing.student
        parts = sorted(set(re.findall(r"[^\W\d_]{3,}", f"{who.id} {who.name}")), key=len, reverse=True)
        text = re.sub(rf"(?<!\w)({_any_of([who.id, who.name, *map(str.title, parts)])})(?!\w)", "…", text)
        # In lower case a name may be an ordinary word, so it goes only from what looks like a file's name.
        return re.sub(r"\S+\.\w+", lambda name: re.sub(_any_of([who.id, *parts]), "…", name[0], flags=re.I), text)


def _any_of(texts: list[str]) -> str:
    return "|".join(re.escape(text) for text in texts if text)
