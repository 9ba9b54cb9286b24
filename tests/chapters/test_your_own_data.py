"""Chapter 14: its references, the numbers in its text, and the mystery source wherever it is graded."""

import contextlib
import io
import itertools
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import hmmlib
from autograder.adapters import gradescope
from autograder.checks.call.calling import Case, LocalAnswers
from autograder.checks.compare.visible_cases import KitMaterial, kit_folder
from autograder.checks.diagnose import diagnose
from autograder.course.assignment import Assignment, built_in_names, points
from autograder.course.folder import Course
from autograder.course.kit import carried_algorithms
from autograder.exercises import Chapter
from autograder.exercises.scoring import Scorer
from tests.chapters.test_exercises import solved_namespace
from tests.courses import cli, code_cell, exercise_rows, hand_in, new_course
from tests.sample_answers import solved_notebook

NAME, MYSTERY = "14-your-own-data", "mystery_model"
ASSIGNMENT = Assignment.built_in(NAME)
OURS = ASSIGNMENT.names()
TEXT = "\n".join(cell["source"] for cell in ASSIGNMENT.notebook()["cells"])


def earned(exercise, tables):
    return Scorer(Chapter([exercise]), "any", LocalAnswers({MYSTERY: lambda: tables})).score(MYSTERY).fraction


def checked(exercise, tables):
    """As in a release, which has no judge."""
    return diagnose(replace(exercise.public, judge=None), LocalAnswers({MYSTERY: lambda: tables}))


def pasted(tables):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        solved_namespace(NAME)["hand_in"](hmmlib.GaussianHMM(*tables))
    return printed.getvalue()


def without_slopes(tables):
    return (*tables[:3], tables[3].diagonal(axis1=1, axis2=2))


def test_it_is_worth_40_points():
    assert sum(points(cell) for cell in ASSIGNMENT.cells.values() if cell["metadata"]["nbgrader"]["grade"]) == 40


@pytest.mark.parametrize(
    ("transition", "wet", "expected"),
    [
        ([[0.9, 0.1], [0.3, 0.7]], [0.2, 0.8], [0.25, 0.35, 0.163, 0.466]),
        ([[0.9, 0.1], [0.4, 0.6]], [0.3, 0.9], [0.2, 0.42, 0.205, 0.489]),
    ],
)
def test_the_long_run_is_what_the_forward_algorithm_gives(transition, wet, expected):
    shares = np.linalg.matrix_power(transition, 200)[0]
    model = hmmlib.HMM(shares, transition, np.column_stack([1 - np.array(wet), wet]))
    once, twice = (hmmlib.likelihood_by_enumeration(model, [1] * days) for days in (1, 2))
    found = OURS["long_run"](np.array(transition), np.array(wet))
    assert found == pytest.approx([shares[1], once, twice, twice / once])
    assert found == pytest.approx(expected, abs=5e-4)


def test_every_step_is_held_out_once_and_trained_on_otherwise():
    for length, blocks in itertools.product(range(5, 20), range(2, 6)):
        splits = [OURS["hold_out"](np.arange(length), blocks, k) for k in range(blocks)]
        assert np.concatenate([block for _, block in splits]).tolist() == list(range(length))
        for training, block in splits:
            assert sorted(np.concatenate([*training, block])) == list(range(length))
            assert all(len(piece) and (np.diff(piece) == 1).all() for piece in training)


def test_the_worked_numbers():
    tables = [0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [2, 8]
    scores = [OURS["forecast_score"](tables, np.array(past), np.array([7.0, 8])) for past in ([1.0, 9], [])]
    logs = [hmmlib.log_likelihood(hmmlib.PoissonHMM(*tables), counts) for counts in ([1, 9], [1, 9, 7, 8])]
    assert f"(−{-logs[1]:.3f} + {-logs[0]:.3f}) / 2 = −{-scores[0]:.2f}" in TEXT
    assert f"only −{-scores[1]:.2f}" in TEXT
    exercise = ASSIGNMENT.chapter["choose_states"]
    shortfall, error, chosen = exercise.expected(exercise.examples[0])
    assert [*shortfall, *error, chosen] == pytest.approx([0.45, 0.05, 0, 0.076, 0.087, 0, 2], abs=5e-4)
    assert OURS["autocorrelation"](np.array([1.0, 2, 6, 7]), 1) == pytest.approx(8 / 26)
    assert OURS["tail_probability"](8, np.array([3, 5, 4, 9, 6, 2, 5, 7, 4])) == pytest.approx(0.4)


def test_a_true_model_is_rejected_as_seldom_as_p_says():
    values = np.arange(200)
    found = np.array([OURS["tail_probability"](real, np.delete(values, real)) for real in values])
    assert np.mean(found <= 0.05) == 0.05


def test_the_draft_is_recognised():
    draft, namespace = re.search(r"```python\n(.*?)```", TEXT, re.DOTALL)[1], {"np": np}
    exec("def autocorrelation(series, lag):\n " + draft.replace("\n", "\n "), namespace)
    report = diagnose(ASSIGNMENT.chapter["autocorrelation"].public, LocalAnswers(namespace))
    assert report.summary == "both of the draft's faults"


def test_this_chapter_alone_has_the_algorithms():
    for name in built_in_names():
        assert bool(carried_algorithms(Assignment.built_in(name))) == (name == NAME)
    coding = [exercise for exercise in ASSIGNMENT.chapter.exercises if exercise.name != "long_run_by_hand"]
    assert all(example.case.library for exercise in coding for some in exercise.checked for example in some)
    calling = LocalAnswers({"f": lambda: hmmlib.log_likelihood(hmmlib.examples.umbrella.model, ["none"])})
    assert [calling.call("f", Case({}, library=allowed), {}).fault for allowed in (False, True)] == ["library", ""]


@pytest.mark.parametrize("secret", ["one", "two"])
def test_each_course_has_its_own_source(secret):
    exercise = replace(ASSIGNMENT, secret=secret).chapter[MYSTERY]
    truth = exercise.reference()
    assert (earned(exercise, truth), checked(exercise, truth).status) == (1, "passed")
    assert earned(exercise, ASSIGNMENT.chapter[MYSTERY].reference()) == 0
    share = earned(exercise, without_slopes(truth))
    assert 0.2 < share < 0.8
    assert f"earns {share:.0%} of the points" in checked(exercise, without_slopes(truth)).paragraphs[0]


def test_the_unseen_days_overrule_a_check_that_flatters():
    """The check is given days on which a wrong model does well, as if the model had been fitted to them."""
    exercise = OURS["draw_mystery"](np.random.default_rng(0)).exercises[0]
    wrong = without_slopes(exercise.reference())
    honest = earned(exercise, wrong)
    model = hmmlib.GaussianHMM(*wrong)
    exercise.result.sequences[:] = model.means[0]
    assert checked(exercise, wrong).status == "passed"
    assert earned(exercise, wrong) == pytest.approx(honest, abs=0.06)


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda s, t, m, v: (s, t, m), "Return four tables"),
        (lambda s, t, m, v: (s, t, "means", v), "Return four tables"),
        (lambda s, t, m, v: (s, 2 * t, m, v), "not 1"),
        (lambda s, t, m, v: (s, t, m * np.nan, v), "finite"),
        (lambda s, t, m, v: (s, t, m[:, 0], v[:, 0, 0]), "not a model"),
        (lambda s, t, m, v: (np.full(9, 1 / 9), np.eye(9), np.zeros((9, 2)), np.ones((9, 2))), "at most 8"),
        (lambda s, t, m, v: (s, t, m, np.full(m.shape, 1e-300)), "earns 0%"),
        (lambda s, t, m, v: (s, np.eye(len(s)), m, v), "pseudo-count"),
        (lambda s, t, m, v: (s, t, np.vstack([[-999, 100], m[1:]]), v), "State 0 is the best fit to none"),
    ],
)
def test_a_faulty_model_is_told_why(spoil, says):
    exercise = ASSIGNMENT.chapter[MYSTERY]
    tables = spoil(*exercise.reference())
    assert says in checked(exercise, tables).paragraphs[0]
    assert earned(exercise, tables) < 1


@pytest.fixture(scope="module")
def ran():
    """The solved notebook's names, with the p under each picture of a simulation."""
    namespace = {"labels": []}

    def show():
        namespace["labels"] += [ax.get_xlabel() for ax in plt.gcf().axes if ": p = " in ax.get_xlabel()]
        plt.close("all")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plt, "show", show)
        for cell in solved_notebook(NAME)["cells"]:
            if cell["cell_type"] == "code" and not cell["source"].startswith("workbook.check"):
                exec(cell["source"], namespace)
        for n in (1, 2):
            nile = namespace["quick_fit"](namespace["mine"], n, emission="gaussian")
            namespace["compare"](nile.model, namespace["mine"].to_numpy(), namespace["summaries"])
    return namespace


@pytest.mark.slow
def test_what_the_experiments_are_said_to_show(ran):
    assert f"it is {ran['quakes'].var():.1f} against a mean of {ran['quakes'].mean():.1f}" in TEXT
    gains = np.diff(ran["scores"], axis=0)
    assert gains.mean(axis=1).argmax() == 0 and (gains[1] > 0).all() and abs(gains[2].mean()) < 0.05
    assert (ran["chosen"], ran["bic"].idxmin()) == (3, 2)
    assert len(ran["regimes"].model.states) == 3
    fails = [float(label.rpartition("= ")[2]) <= 0.05 for label in ran["labels"]]
    assert fails[:6] == [False, True, True, False, False, False]  # the earthquakes
    assert fails[6:8] == [False, True]  # the price
    assert fails[10::3] == [True, False]  # the Nile's memory


@pytest.mark.slow
def test_the_sample_report(ran):
    fit = ran["quick_fit"](ran["mine"], [1, 2, 3], emission="gaussian")
    assert f"BIC was {fit.table.bic[1]:,.0f} for one and {fit.bic:,.0f} for two" in TEXT
    assert fit.states.tolist() == [1] * (1899 - 1871) + [0] * (1971 - 1899)
    assert fit.posteriors[1][1897] > 0.9 and fit.posteriors[1][1899] < 0.1
    assert fit.model.means == pytest.approx([850, 1100], abs=5)
    assert ran["autocorrelation"](ran["mine"].to_numpy(), 1) == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    ("saved", "values"),
    [
        (b"\xef\xbb\xbfday,x\r\n1,1.5\r\n2,\r\n3,2.5\r\n", [1.5, np.nan, 2.5]),
        (b"day;x\n1;1,5\n2;2,5\n", [1.5, 2.5]),
        (b"day;x\n1;1.5\n2;2.5\n", [1.5, 2.5]),
        (b"x\n1.5\n\n2.5\n\n", [1.5, np.nan, 2.5]),
        ("day\tx\r\n1\t1.5\r\n".encode("utf-16"), [1.5]),
        (b">one\r\nacg\r\nT\r\n>two\r\nGG\r\n", "ACGT"),
    ],
)
def test_files_as_people_save_them(saved, values, tmp_path):
    (cell,) = (cell["source"] for cell in ASSIGNMENT.notebook()["cells"] if "def read_series" in cell["source"])
    namespace = solved_namespace(NAME) | {"exploring": False}
    exec(cell, namespace)
    (tmp_path / "mine").write_bytes(saved)
    found = namespace["read_series"](tmp_path / "mine")
    np.testing.assert_equal(found if isinstance(values, str) else found["x"].tolist(), values)


@pytest.mark.slow
def test_the_check_the_grader_and_gradescope_agree_on_a_pasted_model(tmp_path):
    folder = new_course(tmp_path / "course")
    cli("release", folder, NAME)
    course = Course.open(folder)
    truth = course.assignment(NAME).chapter[MYSTERY].reference()
    released = KitMaterial(kit_folder(course.release_folder(NAME) / "autograder", NAME)).exercise(MYSTERY)
    assert [example.expected for example in released.examples] == [None]
    share = released.result.share(released.result.score(without_slopes(truth)))

    work = {"careful": truth, "careless": without_slopes(truth)}
    work = {student: solved_notebook(NAME, mystery_model=pasted(tables)) for student, tables in work.items()}
    for notebook in work.values():  # with a data file that is not handed in
        notebook["cells"].insert(-1, code_cell("mine = read_series('steps.csv')\nhmmlib.fit(mine, 2)"))
    hand_in(folder / "submitted", {f"{student}/{NAME}/{NAME}.ipynb": notebook for student, notebook in work.items()})
    cli("grade", folder, NAME, "--jobs", 1)
    table = exercise_rows(folder, NAME)
    assert [float(table[student, MYSTERY]["score"]) for student in work] == pytest.approx([10, 10 * share])

    root = tmp_path / "gradescope"
    with zipfile.ZipFile(gradescope.build(course, NAME)) as archive:
        archive.extractall(root / "source")
    assert course.settings()["secret"] not in (root / "source" / "assignment.json").read_text()
    hand_in(root / "submission", {f"{NAME}.ipynb": work["careless"]})
    program = "import pathlib; from autograder.adapters import gradescope; gradescope.run(pathlib.Path('..').resolve())"
    subprocess.run([sys.executable, "-c", program], cwd=root / "source", check=True)
    tests = json.loads((root / "results" / "results.json").read_text())["tests"]
    assert sum(test["score"] for test in tests) == pytest.approx(20 + 10 * share)
