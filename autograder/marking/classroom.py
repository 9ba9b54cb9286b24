"""The class's graded work, kept in memory and read again only where a file has changed. Marks are never cached."""

import hashlib
import threading
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from autograder.course.assignment import Assignment
from autograder.course.folder import SETTINGS, Course
from autograder.grading.marks.class_rows import grade_of
from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.manual_marks import Markbook
from autograder.grading.marks.marker_decisions import Settled
from autograder.grading.marks.records import Record, graded_notebook, record_path, recorded_students
from autograder.grading.marks.rubrics import Question, questions_of
from autograder.grading.marks.student_totals import StudentStanding
from autograder.grading.reports.comparable_answers import ComparableWork
from autograder.grading.reports.copying import Sign, signs_of_copying
from autograder.grading.reports.publish import read_standings
from autograder.lms import Student
from autograder.lms.identity.groups import share_out
from autograder.marking.ordering import similar_together

Stamp = tuple[int, int, int] | None


@dataclass(frozen=True)
class Paper:
    """One student's submission as it was last read."""

    stamps: tuple[Stamp, Stamp]
    record: Record = field(compare=False)
    work: ComparableWork = field(compare=False)  # empty while it is unreadable or waits to be graded


@dataclass(frozen=True)
class Piles:
    """Everything that is worked out from the class as a whole."""

    assignment: Assignment
    papers: dict[str, Paper]
    questions: dict[str, Question]
    answers: dict[str, dict[str, list[str]]]  # by question: who gave each distinct answer, in the order of marking
    signs: list[Sign]


class Classroom:
    def __init__(self, course: Course, name: str) -> None:
        self.course, self.name = course, name
        self.piles = _sort_into_piles(course.assignment(name), {})
        self.standings: dict[str, StudentStanding] = {}  # of those that count: a group may have handed in several
        self._all: dict[str, StudentStanding] = {}
        self._papers: dict[str, Paper] = {}
        self._assessed: dict[str, object] = {}  # what each student's standing was last worked out from
        self._busy = threading.RLock()
        self.refresh()

    def refresh(self) -> None:
        """Catch up with `grade`, the formgrader and edits of the source. Readers keep the old piles meanwhile."""
        with self._busy:
            assignment = self.course.assignment(self.name)
            with Markbook.open(self.course, self.name) as book:
                in_gradebook, marked = book.students(), book.rows(by_hand=True)
            students = recorded_students(self.course, self.name)
            students |= {
                who for who in in_gradebook - students if self.course.submitted_folder(self.name, who).is_dir()
            }
            papers = {student: self.paper(student) for student in sorted(students)}
            marks, rules = defaultdict(set), _stamp(self.course.root / SETTINGS)
            for row in marked:
                marks[row.student].add((row.question, row.mark.score, row.mark.outdated))
            facts: dict[str, object] = {who: (paper, marks[who], rules, assignment) for who, paper in papers.items()}
            self.assess({who for who in students | self._assessed.keys() if facts.get(who) != self._assessed.get(who)})
            self._assessed = facts
            papers = {student: paper for student, paper in papers.items() if student in self.standings}
            if (assignment, papers) != (self.piles.assignment, self.piles.papers):
                self.piles = _sort_into_piles(assignment, papers)

    def assess(self, students: set[str]) -> None:
        """Work out these students' standings afresh."""
        if not students:
            return
        with self._busy:
            self._all = {who: standing for who, standing in self._all.items() if who not in students}
            self._all |= {found.student.id: found for found in read_standings(self.course, self.name, students)}
            rules, settled = ClassRules.load(self.course, self.name), Settled.read(self.course, self.name)
            ids, standings = sorted(self._all, key=str.casefold), dict[str, StudentStanding]()
            grades = [grade_of(self._all[who], self._papers[who].record) for who in ids]
            for share in share_out(grades, rules.class_list, rules.groups):
                who = ids[share.source]
                standing = standings.setdefault(who, self._all[who])
                if share.doubt and share.doubt not in standing.notes:
                    doubted = replace(standing, status="review", review=[share.doubt, *standing.review])
                    standings[who] = settled.apply(doubted, self._papers[who].record)
            self.standings = standings

    def paper(self, student: str) -> Paper:
        """As it is on disk at this moment."""
        course, name = self.course, self.name
        stamps = (_stamp(record_path(course, name, student)), _stamp(course.autograded_notebook(name, student)))
        if (paper := self._papers.get(student)) is None or paper.stamps != stamps:
            record = Record.load(course, name, student) or Record(Student(student, student))
            notebook = None if record.waiting else graded_notebook(course, name, student)
            paper = Paper(stamps, record, ComparableWork.of(student, notebook) if notebook else ComparableWork(student))
            self._papers[student] = paper
        return paper

    def writers(self, question: str, answer: str) -> list[str]:
        """Those whose answer this still is."""
        students = self.piles.answers.get(question, {}).get(answer, [])
        return [who for who in students if (now := self.paper(who).work.answers.get(question)) and now.key == answer]

    def alias(self, student: str) -> str:
        """Stands for a student in the page. It is the same at every sitting, and differs between assignments."""
        return hashlib.sha256(repr((self.piles.assignment.secret, self.name, student)).encode()).hexdigest()[:16]

    def student_called(self, alias: str) -> str | None:
        return next((student for student in self.standings if self.alias(student) == alias), None)


def _sort_into_piles(assignment: Assignment, papers: dict[str, Paper]) -> Piles:
    questions, works, answers = questions_of(assignment), [paper.work for paper in papers.values()], {}
    for key, question in questions.items():
        writers, texts = defaultdict(list), {}
        for work in works:
            if answer := work.answers.get(key):
                writers[answer.key].append(work.student)
                texts[answer.key] = answer.text
        keys = sorted(texts)  # not by name, which ties would give away
        order = similar_together([texts[key] for key in keys], question.model["source"])
        answers[key] = {keys[position]: writers[keys[position]] for position in order}
    return Piles(assignment, papers, questions, answers, signs_of_copying(assignment, works))


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
