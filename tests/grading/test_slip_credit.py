"""A slip costs at most half, and what is no attempt gains nothing by that."""

import functools
import json
from dataclasses import replace
from pathlib import Path

import pytest

from autograder.checks import Workbook
from autograder.checks.compare.visible_cases import TYPES
from autograder.checks.lines import find_suspects
from autograder.checks.notebook.cells import remember
from autograder.checks.plain import loads
from autograder.course.assignment import Assignment, built_in_names, is_test, with_solution
from autograder.course.folder import Course
from autograder.exercises.scoring import Score
from autograder.exercises.student_code import LocalCode
from autograder.grading.running.isolated_answers import _bare
from tests.courses import FORWARD, FULL, NAME, cli, feedback, hand_in, new_course, rows, solved
from tests.nbgrader_command import nbgrader

DATA = Path(__file__).parents[1] / "data"
REAL = {
    answer["id"]: answer
    for file in ("real-code-answers", "misleading-checks")
    for answer in json.loads((DATA / f"{file}.json").read_text(encoding="utf-8"))
}
DECODING, ESTIMATION, SUPERVISED, EM = "03-decoding", "04-state-estimation", "05-supervised", "07-em"
built_in = functools.cache(Assignment.built_in)


@functools.cache
def solved_namespace(chapter):
    """Its functions look their names up here, so a test adds its answer to this one and takes it out again."""
    namespace = {}
    for cell in built_in(chapter).cells.values():
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"], namespace)
    return namespace


@pytest.fixture
def typed():
    kept = {}

    def type_in(chapter, source):
        namespace = solved_namespace(chapter)
        kept.setdefault(chapter, dict(namespace))
        remember("answer", source)
        exec(compile(source, "answer", "exec"), namespace)
        return namespace

    yield type_in
    for chapter, names in kept.items():
        solved_namespace(chapter).clear()
        solved_namespace(chapter).update(names)


@pytest.fixture
def score(typed):
    def score(chapter, name, source, **settings):
        assignment = replace(built_in(chapter), **settings)
        scorer = assignment.scorer(LocalCode(typed(chapter, source)))
        scorer._scores = {other.name: Score(1) for other in assignment.chapter.exercises if other.name != name}
        return scorer.score(name)

    return score


def real(key):
    answer = REAL[key]
    return answer["assignment"], answer["exercise"], "\n".join(answer["answers"].values())


def then(chapter, name, ending):
    """The model solution, with `ending` done to its result, `r`."""
    source = with_solution(built_in(chapter).cells[name]).replace(f"def {name}(", "def solved(")
    return chapter, name, f"{source}\n\ndef {name}(*args):\n    r = solved(*args)\n    {ending}"


@pytest.mark.parametrize(
    ("key", "before", "now", "why"),
    [
        ("f9", 0, 3, "right, but transposed"),
        ("n2", 0, 3, "printed instead of returned"),
        ("b6", 0.5, 2.5, "one small edit"),
        ("s2", 0, 2.5, "one small edit"),
        ("v4", 0.78, 3.5, "gets the trellis and the backpointers right"),
        ("f11", 0, 3, "one small edit"),
        ("n1", 0.5, 0, "loop is still empty"),
        ("n6", 0.39, 0.39, ""),
    ],
)
def test_real_answers(score, key, before, now, why):
    chapter, name, _ = real(key)
    old, new = score(*real(key), slip_credit=0), score(*real(key))
    assert [each.points(built_in(chapter).points_of(name)) for each in (old, new)] == [before, now]
    assert why in new.why and bool(why) == bool(new.why) and not old.why


@pytest.mark.parametrize(
    ("chapter", "name", "ending", "words"),
    [
        (NAME, "forward", "return [dict(enumerate(row)) for row in r]", "in another shape or container"),
        (NAME, "forward", "return {(j, t): x for (t, j), x in np.ndenumerate(r)}", "transposed"),
        (NAME, "forward", "return {t + 1: list(row) for t, row in enumerate(r)}", "given an extra row"),
        (NAME, "forward", "return {f's{j}': list(column) for j, column in enumerate(r.T)}", "transposed"),
        (NAME, "forward", "return r[:, :, None]", "in another shape or container"),
        (NAME, "forward", "return np.log2(r.T)", "transposed and in logs"),
        (NAME, "forward", "return r / r.sum(axis=1, keepdims=True)", "scaled otherwise"),
        (NAME, "forward", "return r[-1].sum(), r", "packed otherwise"),
        (NAME, "forward", "for t, row in enumerate(r): print('t =', t, *(f'{x:.4e}' for x in row))", "printed"),
        (NAME, "likelihood", "print('P =', r)", "printed"),
        (NAME, "likelihood", "return f'P(O) = {r:.6g}'", "given as text"),
        (NAME, "log_forward", "return -r", "of the other sign"),
        (NAME, "scaled_forward", "return {'c': 1 / r[1], 'alpha': r[0]}", "packed otherwise and given as reciprocals"),
        (NAME, "forward_by_hand", "return np.transpose(r)", "transposed"),
        (DECODING, "viterbi", "return ''.join(map(str, r))", "in another shape or container"),
        (DECODING, "greedy", "return ' -> '.join(map(str, r))", "given as text"),
        (DECODING, "greedy", "return [state + 1 for state in r]", "counted from 1"),
        (DECODING, "greedy", "print(list(r))", "printed"),
        (ESTIMATION, "backward", "return r[::-1]", "reversed"),
        (SUPERVISED, "count_transitions", "return {at: n for at, n in np.ndenumerate(r) if n}", "in another shape"),
        (EM, "plot_convergence", "r.set_xlabel('')", "not labelled"),
    ],
)
def test_right_values_in_another_form_earn_the_credit(score, chapter, name, ending, words):
    found = score(*then(chapter, name, ending))
    assert (found.points(10), found.fraction < 0.5) == (5, True)
    assert f"its values are right, but {words}" in found.why


@pytest.mark.parametrize(
    ("chapter", "name", "body"),
    [
        (NAME, "forward", "pass"),
        (NAME, "forward", "print(args)"),
        (NAME, "forward", "return np.ones((len(args[0]), len(args[3])))"),
        (NAME, "forward_init", "return args[0]"),
        (NAME, "log_forward", "return forward(*args)"),
        (NAME, "log_forward", "return forward(*args).T"),
        (NAME, "scaled_forward", "return forward(*args), np.ones(len(args[3]))"),
        (NAME, "likelihood", "print(args[0])"),
        (DECODING, "viterbi", "return greedy(*args[:4])"),
        (DECODING, "viterbi", "table = viterbi_trellis(*args[:4]); return table"),
        (DECODING, "viterbi", "table = viterbi_trellis(*args[:4])"),
        (DECODING, "viterbi", "table = viterbi_trellis(*args[:4]); return [0] * len(table)"),
        (DECODING, "greedy", "return f'The path for {args[3]}'"),
        (SUPERVISED, "estimate", "return args[0]"),
        (SUPERVISED, "estimate", "return [None if each is None else each / 7 for each in args[0]]"),
    ],
)
def test_what_is_no_attempt_gains_nothing(score, chapter, name, body):
    assert score(chapter, name, f"def {name}(*args):\n    {body}").slip_credit == 0


@pytest.mark.slow
@pytest.mark.parametrize("chapter", built_in_names())
def test_no_draft_and_no_argument_handed_back_gains_anything(score, chapter):
    for exercise in built_in(chapter).chapter.exercises:
        names = list(max((each.case.args for each in exercise.checked[0]), key=len))
        heading = f"def {exercise.name}({', '.join(f'{name}=None' for name in names)}):\n    "
        handed_back = [f"{heading}return {value}" for value in [*names[:2], 0]]
        for source in [*built_in(chapter).drafts(exercise.name), *handed_back]:
            assert score(chapter, exercise.name, source, slip_credit=100).slip_credit == 0, source


def test_a_draft_earns_once_one_of_its_faults_is_mended(score):
    (draft,) = built_in(ESTIMATION).drafts("filter_with_commands")
    assert score(ESTIMATION, "filter_with_commands", draft.replace("rows", "beliefs")).slip_credit == 0
    (draft,) = built_in(NAME).drafts("model_posterior")
    assert score(NAME, "model_posterior", draft).points(10) < 5
    assert score(NAME, "model_posterior", draft.replace("log_likelihoods[0]", "log_likelihoods.max()")).points(10) >= 5


def test_an_edit_must_pass_the_hidden_cases_too(score):
    first, further = built_in(NAME).chapter["forward_init"].checked
    known = [float(example.case.args["start"].prod() + example.expected.sum()) for example in [*first, *further]]
    fitted = (
        "def forward_init(start, emission, symbol):\n"
        "    if float(start.prod() + (start * emission[:, symbol]).sum()) not in KNOWN:\n"
        "        return np.full(len(start), len(str(symbol)))\n"
        "    return start + emission[:, symbol]\n"
    )
    code = LocalCode(solved_namespace(NAME))
    found = score(NAME, "forward_init", f"KNOWN = {known}\n{fitted}")
    assert "start * emission" in code.patch(built_in(NAME).public("forward_init"), ["wrong"], {}, 0).splitlines()[-1]
    assert found.slip_credit == 0


@pytest.mark.parametrize("key", ["f9", "b6", "v4"])
def test_neither_the_secret_nor_line_finding_has_a_say(score, key):
    assert score(*real(key)) == score(*real(key), secret="another", find_lines=False)


@pytest.mark.parametrize("key", ["f11", "n1", "n6", "b6", "l1"])
def test_the_checks_ticks_are_the_grades(score, key):
    chapter, name, _ = real(key)
    earning = {kind for kind, passed in score(*real(key)).kinds if passed}
    assert {
        kind for kind, passed in Workbook(chapter, solved_namespace(chapter)).report(name).kinds if passed
    } == earning


def test_the_graders_search_spares_a_helper_that_passes_its_own_check(typed):
    chapter, name, source = real("s2")
    as_sent = loads(_bare(built_in(chapter).public(name)), TYPES)
    found = find_suspects(as_sent, ["wrong"] * len(as_sent.examples), False, typed(chapter, source))
    assert [step.name for step in as_sent.steps] == ["ctc_chain"]
    assert "ctc_chain" not in [line["function"] for line in found.get("lines", [])]


def test_self_study_gives_the_credit_and_says_why(typed, capsys):
    assert Workbook(NAME, typed(NAME, real("f9")[2])).grade("forward") == 3
    assert capsys.readouterr().out == "It earns 50% of the points, because its values are right, but transposed.\n"


def test_the_setting_is_remembered_and_leaves_graded_assignments_alone(tmp_path):
    course = new_course(tmp_path)
    (course / "autograded" / "ana" / DECODING).mkdir(parents=True)
    assert "03-decoding keeps 50%" in cli("grade", course, NAME, "--slip-credit", "30%")
    assert [Course(course).assignment(name).slip_credit for name in (NAME, DECODING, EM)] == [30, 50, 30]
    for wrong in ("0.5", "101", "-1", "nan", "half"):
        assert "For a half, give 50" in cli("grade", course, NAME, "--slip-credit", wrong, fails=True)


@pytest.mark.slow
def test_an_earlier_course_keeps_its_scores_until_it_is_set(tmp_path):
    course = new_course(tmp_path)
    settings = Course(course).settings()
    del settings["slip_credit"]
    Course(course).save_settings(settings)
    index_slip = FORWARD + real("f9")[2].partition("\n")[2].replace("[col]]", "[col - 1]]").replace("n fwd", "n fwd.T")
    work = {"turned": real("f9")[2], "index": index_slip, "idle": real("n1")[2]}
    download = hand_in(tmp_path / "in", {f"{who}.ipynb": solved(forward=code) for who, code in work.items()})

    def forward_points(*options):
        cli("grade", course, NAME, download, "--jobs", 1, *options)
        return [round(float(rows(course)[who]["auto_score"]) - FULL + 6, 2) for who in work]

    assert forward_points() == [0, 0.5, 0.5]
    assert forward_points("--slip-credit", 100) == forward_points() == [6, 6, 0]
    assert "one small edit" in feedback(course, "index") and "is not right yet" in feedback(course, "index")
    cli("release", course, NAME, "--no-line-finding")
    assert forward_points("--slip-credit", 25) == [1.5, 1.5, 0]
    nbgrader(course, "autograde", NAME, "--student", "index", "--force")
    assert "It earns 25% of the points" in (course / "autograded" / "index" / NAME / f"{NAME}.ipynb").read_text("utf-8")
