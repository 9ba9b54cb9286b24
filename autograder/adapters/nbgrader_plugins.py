"""Our steps as nbgrader plug-ins. A course's nbgrader_config.py names these classes, so their names are fixed."""

from pathlib import Path
from typing import Any

import nbformat
from nbconvert.exporters import Exporter
from nbgrader.preprocessors import NbGraderPreprocessor

from autograder.course.assignment import Assignment, Notebook
from autograder.course.folder import Course
from autograder.distribution.release import add_kit, complete_release
from autograder.grading.marks.class_settings import ClassRules
from autograder.grading.marks.gradebook import Gradebook
from autograder.grading.marks.marker_decisions import Settled, earned_items
from autograder.grading.marks.records import Record
from autograder.grading.marks.student_totals import items_of, standing_of
from autograder.grading.reports.pages import feedback_page
from autograder.grading.running.job import GradingSetting, run_repaired
from autograder.grading.running.model_answers import failed_tests
from autograder.grading.running.reading import from_json
from autograder.grading.running.repair import repair
from autograder.grading.running.result import Result
from autograder.lms import Student
from autograder.lms.submissions.archives import list_folder
from autograder.lms.submissions.attempts import Upload, load_submission

Resources = dict[str, Any]
_warned: set[str] = set()


class UpdateGradebook(NbGraderPreprocessor):
    """Let exercises be added or changed after submissions exist."""

    def preprocess(self, nb: Notebook, resources: Resources) -> tuple[Notebook, Resources]:
        course, name = _place(resources)
        with Gradebook.open(course, name, resources["nbgrader"]["notebook"]) as gradebook:
            gradebook.update_cells(_setting(resources).master)
        return nb, resources


class AddKit(NbGraderPreprocessor):
    """Put the student kit beside the released notebook, and renew the zip and the one file, and try the solutions."""

    def preprocess(self, nb: Notebook, resources: Resources) -> tuple[Notebook, Resources]:
        course, name = _place(resources)
        assignment, notebook, warnings = _assignment(resources), nb, list[str]()
        if _is_whole(resources):
            notebook, warnings = complete_release(course, name, nb)
        elif assignment.chapter.exercises:
            notebook, warnings = add_kit(course, name, assignment, nb)
        for warning in warnings + failed_tests(course, assignment, name):
            self.log.warning(warning)
        return nbformat.from_dict(notebook), resources


class Repair(NbGraderPreprocessor):
    """Rebuild the submission around the instructor's cells."""

    def preprocess(self, nb: Notebook, resources: Resources) -> tuple[Notebook, Resources]:
        return nbformat.from_dict(repair(from_json(nb), _setting(resources).master)), resources


class RunIsolated(NbGraderPreprocessor):
    """In place of nbgrader's Execute: student code runs in confined children."""

    def preprocess(self, nb: Notebook, resources: Resources) -> tuple[Notebook, Resources]:
        course, name = _place(resources)
        folder = course.submitted_folder(name, resources["nbgrader"]["student"])
        who = Student(resources["nbgrader"]["student"])
        work = load_submission(who, [Upload(who, entry) for entry in list_folder(folder)], name)
        beside = {path: data for path, data in work.files.items() if path not in work.notebooks}
        for other in course.source_notebook(name).parent.glob("*.ipynb"):  # one notebook may `%run` another
            if other.stem != resources["nbgrader"]["notebook"] and other.name in work.files:
                beside[other.name] = work.files[other.name]
        run_repaired(_setting(resources), nb, beside)
        for reason in Result.of(nb).review:
            self.log.warning("To review, for %s: %s", who.id, reason)
        for lack in set(Result.of(nb).lacking) - _warned:
            self.log.warning("On this system, %s.", lack)
            _warned.add(lack)
        return nbformat.from_dict(nb), resources


class FeedbackPage(Exporter):
    """In place of nbgrader's feedback page, which shows the hidden tests and needs the network."""

    file_extension = ".html"

    def from_notebook_node(self, nb: Any, resources: Any = None, **options: Any) -> tuple[str, Resources]:  # type: ignore[override]
        (course, name), student = _place(resources), resources["nbgrader"]["student"]
        record = Record.load(course, name, student) or Record(Student(student, student))
        with Gradebook.open(course, name, resources["nbgrader"]["notebook"]) as gradebook:
            marks, comments = gradebook.marks(student)[student], gradebook.comments(student)[student]
            terms = gradebook.late_terms()[student]
        standing = standing_of(record, items_of(nb), Result.of(nb), marks, ClassRules.load(course, name).late, terms)
        title, earned = f"{name}: {resources['nbgrader']['notebook']}", None
        if _is_whole(resources):  # only then can it have been marked on our page
            standing = Settled.read(course, name).apply(standing, record)
            title, earned = name, earned_items(course, course.assignment(name), [student])[student]
        return feedback_page(title, standing, nb, comments, earned), {**resources, "output_extension": ".html"}


def _place(resources: Resources) -> tuple[Course, str]:
    """nbgrader's converters run in the course's folder."""
    return Course.open(Path.cwd()), resources["nbgrader"]["assignment"]


def _is_whole(resources: Resources) -> bool:
    """Whether the notebook is an assignment that our own commands take."""
    course, name = _place(resources)
    return resources["nbgrader"]["notebook"] == name and name in course.assignment_names()


def _assignment(resources: Resources) -> Assignment:
    course, name = _place(resources)
    return course.notebook_of(name, resources["nbgrader"]["notebook"])


def _setting(resources: Resources) -> GradingSetting:
    return GradingSetting.of(_assignment(resources), *_place(resources))
