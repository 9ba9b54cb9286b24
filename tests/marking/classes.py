"""A graded class made up without grading it, and a marker who works on it as the page does."""

import json
from dataclasses import replace

from autograder.course.assignment import grade_id, is_test, points
from autograder.course.folder import Course
from autograder.course.student_version import student_notebook
from autograder.files import write_atomically
from autograder.grading.marks.gradebook import Gradebook
from autograder.grading.marks.records import Record, digest, graded_notebook
from autograder.grading.running.result import Result
from autograder.lms import Student
from autograder.marking.dispatch import Request

NAME, FIRST, SECOND = "02-likelihood", "what-adds-up", "two-markets"


def store_graded(course: Course, answers: dict[str, dict[str, str]], review: dict[str, str] | None = None) -> None:
    """Store what `grade` would for these students' written answers, with full marks for the code."""
    assignment = course.assignment(NAME)
    master = student_notebook(assignment, hidden_tests=True)
    with Gradebook.open(course, NAME) as gradebook:
        gradebook.update_cells(master)
        for student, texts in answers.items():
            notebook = student_notebook(assignment, hidden_tests=True)
            for cell in notebook["cells"]:
                cell["source"] = texts.get(grade_id(cell), cell["source"])
                if is_test(cell):
                    score = {"data": {"text/plain": str(points(cell))}, "metadata": {}, "execution_count": None}
                    cell["outputs"] = [{"output_type": "execute_result", **score}]
            Result(review=[review[student]] if student in (review or {}) else []).store(notebook)
            record, text = Record(Student(student, student.title())), json.dumps(notebook, indent=1)
            write_atomically(course.submitted_folder(NAME, student) / f"{NAME}.ipynb", text)
            gradebook.save(record, notebook, master, graded_notebook(course, NAME, student))
            write_atomically(course.autograded_notebook(NAME, student), text)
            replace(record, stored=digest({}, texts)).save(course, NAME)


class Marker:
    def __init__(self, desk, name="one"):
        self.desk, self.name, self.view = desk, name, {"place": {}}
        self.send(move="open", refresh=True)

    def send(self, **request):
        request = Request(self.name, **{**self.view["place"], **request})
        self.view = json.loads(json.dumps(self.desk.serve(request)))
        return self.view

    def do(self, action, **arguments):
        return self.send(action=action, arguments=arguments)

    def find(self, text, question=FIRST):
        for key in self.desk.room.piles.answers[question]:
            if text in self.send(question=question, answer=key)["answer"]["html"]:
                return self
        raise LookupError(text)

    def tick(self, *items):
        return self.do("tick", seen=self.view["answer"]["seen"], items=list(map(str, items)))

    def enter(self, text):
        return self.do("enter", seen=self.view["answer"]["seen"], text=text)

    def comment(self, text):
        return self.do("comment", seen=self.view["answer"]["comment_seen"], text=text)

    def edit_rubric(self, *rows):
        items = [dict(zip(("key", "points", "text"), row)) for row in rows]
        return self.do("rubric", seen=self.view["question"]["rubric_seen"], items=items)
