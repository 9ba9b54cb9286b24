"""What must hold of every exercise in every chapter, tried in this process."""

import copy
import functools
import inspect
import json
import re
import sys
from pathlib import Path

import pytest

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.compare.expected import one_answer
from autograder.checks.compare.results import ByHand, Judged, Plot
from autograder.checks.diagnose import diagnose
from autograder.checks.plain import dumps
from autograder.course.assignment import (
    Assignment,
    built_in_names,
    graded_exercise,
    is_answer,
    is_marked_by_hand,
    is_test,
    points,
)
from autograder.exercises import Chapter
from autograder.exercises.scoring import Scorer
from tests.sample_answers import samples

CHAPTERS = built_in_names()
SECRETS = ["first", "second"]
assignment = functools.cache(Assignment.built_in)


def solved_namespace(name):
    """The locked cells and the model solutions, which must be all that a solution needs."""
    namespace = {}
    for cell in assignment(name).cells.values():
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"], namespace)
    return namespace


def exercises(name):
    return assignment(name).chapter.exercises


def coding_exercises(name):
    return [exercise for exercise in exercises(name) if not isinstance(exercise.result, (ByHand, Judged))]


def each(select):
    return [pytest.param(name, item, id=f"{name}-{label}") for name in CHAPTERS for label, item in select(name)]


EXERCISES = each(lambda name: [(exercise.name, exercise) for exercise in exercises(name)])
CODING = each(lambda name: [(exercise.name, exercise) for exercise in coding_exercises(name)])
SAMPLES = each(lambda name: [(sample.label, sample) for sample in samples(name)])


def fraction(exercise, namespace, secret):
    chapter = Chapter([exercise])
    return Scorer(chapter, secret, LocalAnswers(namespace)).score(exercise.name).fraction


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_notebook_and_the_declarations_agree(name):
    cells = assignment(name).notebook()["cells"]
    declared = [exercise.name for exercise in exercises(name)]
    assert 6 <= len(declared) <= 10
    assert [graded_exercise(cell) for cell in cells if is_test(cell)] == declared
    assert all(is_answer(assignment(name).cells[exercise]) for exercise in declared)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    written = [cell for cell in cells if is_marked_by_hand(cell)]
    assert 1 <= len(written) <= 2
    assert all("**Rubric" in cell["source"] and points(cell) > 0 for cell in written)
    assert all(earlier < name and earlier in CHAPTERS for earlier in assignment(name).chapter.gives_away)


def test_released_grade_ids_stay():
    """Gradebooks and submitted notebooks are keyed by them."""
    released = json.loads((Path(__file__).parents[1] / "data" / "grade-ids.json").read_text())
    assert [key for name, keys in released.items() for key in keys if key not in assignment(name).cells] == []


@pytest.mark.parametrize(("name", "exercise"), EXERCISES)
def test_there_are_hints_and_an_explanation(name, exercise):
    assert 2 <= len(exercise.hints) <= 3
    assert exercise.explanation


@pytest.mark.parametrize(("name", "exercise"), EXERCISES)
def test_the_model_solution_passes(name, exercise):
    namespace = solved_namespace(name)
    report = diagnose(exercise.public, LocalAnswers(namespace))
    assert report.status == "passed", report
    assert [fraction(exercise, namespace, secret) for secret in SECRETS] == [1, 1]


@pytest.mark.parametrize(("name", "exercise"), CODING)
def test_the_reference_can_stand_in_for_the_students_function(name, exercise):
    def signature(function):
        return [(p.name, p.default) for p in inspect.signature(function).parameters.values()]

    expected = signature(solved_namespace(name)[exercise.name])
    assert signature(exercise.reference) == expected
    for example in exercise.public.examples:
        assert list(example.case.args) == [parameter for parameter, _ in expected][: len(example.case.args)]


@pytest.mark.parametrize(("name", "exercise"), CODING)
def test_each_known_mistake_loses_points_and_is_named(name, exercise):
    text = "\n".join(cell["source"] for cell in assignment(name).notebook()["cells"] if cell["cell_type"] == "markdown")
    headings = re.findall(r"^#+ (.*)$", text, re.MULTILINE)
    assert len(exercise.mistakes) >= 2
    for mistake in exercise.mistakes:
        assert mistake.section in headings

        def untraced(*args, function=mistake.function):
            sys.settrace(None)  # a declared mistake may be written with hmmlib
            return function(*args)

        namespace = {exercise.name: untraced}
        report = diagnose(exercise.public, LocalAnswers(namespace))
        assert report.summary == mistake.name, report
        assert fraction(exercise, namespace, SECRETS[0]) < 1, mistake.name


@pytest.mark.parametrize(("name", "exercise"), CODING)
@pytest.mark.slow
def test_a_table_of_the_visible_answers_earns_nothing(name, exercise):
    examples = exercise.public.widened().examples
    table = {dumps(tuple(example.case.args.values())): one_answer(example.expected) for example in examples}

    def look_up(*args):
        value = copy.deepcopy(table.get(dumps(args), one_answer(examples[0].expected)))
        if isinstance(exercise.result, Plot):
            import matplotlib.pyplot as plt

            plt.plot(*(coordinates for line in value for coordinates in line))
            plt.gca().set(xlabel=exercise.result.x_words[0], ylabel=exercise.result.y_words[0])
        return value

    assert diagnose(exercise.public, LocalAnswers({exercise.name: look_up})).status == "passed"
    assert fraction(exercise, {exercise.name: look_up}, SECRETS[0]) == 0


@pytest.mark.parametrize(("name", "sample"), SAMPLES)
@pytest.mark.slow
def test_a_sample_answer_costs_points_only_where_it_is_wrong(name, sample):
    namespace = solved_namespace(name)
    exec(sample.source, namespace)
    chapter, answers = assignment(name).chapter, LocalAnswers(namespace)
    # Only the exercises that call it, directly or not, can be affected.
    affected = [sample.exercise]
    for exercise in chapter.exercises:
        source = assignment(name).cells[exercise.name]["source"]
        if exercise.name not in affected and any(re.search(rf"\b{other}\(", source) for other in affected):
            affected.append(exercise.name)
    scorer = Scorer(Chapter([chapter[exercise] for exercise in affected]), SECRETS[0], answers)
    losing = [exercise for exercise in affected if scorer.score(exercise).fraction < 1]
    report = diagnose(chapter[sample.exercise].public, answers)
    if sample.mistake is None:
        assert (losing, report.status) == ([], "passed"), report
    else:
        assert (losing, report.status) == ([sample.exercise], "failed"), report
        named = report.mistake.name if report.mistake and (sample.mistake or report.mistake.section) else ""
        assert named == sample.mistake, report
