"""Every kind's answers against hmmlib, enumeration and SciPy, and the rules that make a problem fit to set."""

import itertools
import json
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import softmax

import hmmlib
from autograder.chapters.likelihood.forward import FORWARD
from autograder.course.assignment import built_in_names
from autograder.exercises.cases import as_model
from autograder.exercises.quiz import named
from autograder.exercises.quiz.terms import written
from autograder.quiz.drawing import is_for_practice, problems
from autograder.quiz.kinds import kinds_of
from hmmlib.algorithms.extras.kalman import kalman_step

KINDS = {each.name: each for name in built_in_names() for each in kinds_of(name)}


def model(g):
    return as_model(g.start, g.transition, g.emission)


def path_probability(g):
    return {"joint": [hmmlib.joint_probability(model(g), g.observations, path) for path in g.paths]}


def forward(g):
    total = sum(hmmlib.enumerate_paths(model(g), g.observations).values())
    return {"alpha": hmmlib.forward(model(g), g.observations).probs, "likelihood": total}


def viterbi(g):
    paths = list(itertools.product(range(2), repeat=4))
    joints = [hmmlib.joint_probability(model(g), g.observations, path) for path in paths]
    assert sorted(joints)[-2] < 0.951 * max(joints)
    assert tuple(hmmlib.greedy_decode(model(g), g.observations)) != paths[np.argmax(joints)]
    return {"delta": hmmlib.viterbi(model(g), g.observations).trellis.probs, "path": paths[np.argmax(joints)]}


def mended(trellis):
    return lambda g: {"value": trellis(model(g), g.observations).probs[g.slip["time"], g.slip["state"]]}


def smoothing(g):
    beta, gamma = hmmlib.backward(model(g), g.observations).probs, hmmlib.smooth_states(model(g), g.observations)
    return {"beta": beta[:-1], "smoothed": gamma[0]}


def headline(g):
    sentences = [[(int(word), int(tag)) for word, tag in sentence] for sentence in [*g.corpus, g.sentence]]
    fitted = hmmlib.fit_supervised(sentences[:-1], getattr(g, "k", 0), stop=True, states=[0, 1], symbols=range(4))
    return {"probability": hmmlib.joint_probability(fitted, *zip(*sentences[-1]))}


def interpolation(g):
    events = [triple for triple in np.ndindex(2, 2, 2) for _ in range(g.counts[triple])]

    def share(triple, n):
        after = [event[2] for event in events if event[3 - n : 2] == triple[3 - n : 2]]
        return after.count(triple[2]) / len(after) if after else share(triple, n - 1)

    mixed = [g.weights @ [share(tuple(g.path[t : t + 3]), n) for n in (1, 2, 3)] for t in range(3)]
    return {"mixed": mixed, "probability": np.prod(mixed)}


def em_step(g):
    new = hmmlib.m_step(model(g), hmmlib.expected_counts_by_enumeration(model(g), [g.observations]))
    return {"start": new.start[0], "transition": new.transition[0, 1], "emission": new.emission[0, g.observations[0]]}


def hidden_grades(g):
    steps = [(0, g.mu)]
    for _ in range(3):
        steps.append((b := hmmlib.grades_e_step(steps[-1][1], g.counts[0]), hmmlib.grades_m_step(b, *g.counts[1:])))
    return {"steps": steps[1:]}


def scaled_backward(g):
    beta = hmmlib.backward(model(g), g.observations).probs
    totals = hmmlib.forward(model(g), g.observations).probs.sum(axis=1)
    assert g.scales == pytest.approx(totals / [1, *totals[:-1]], abs=0.00501)
    return {"beta_hat": [beta[t] / g.scales[t + 1 :].prod() for t in range(3)]}


def gaussian_m_step(g):
    variances = [np.cov(g.readings, aweights=weights, ddof=0) for weights in g.gamma.T]
    return {"means": [np.average(g.readings, weights=weights) for weights in g.gamma.T], "variances": variances}


def kalman(g):
    first = kalman_step(g.mean, g.variance, g.readings[0], g.motion, g.sensor)
    return dict(zip(("mean", "variance"), zip(first, kalman_step(*first, g.readings[1], g.motion, g.sensor))))


def crf_and_memm(g):
    scores = np.log(g.factors[0])[:, None] + np.log(g.moves) + np.log(g.factors[1])
    memm = softmax(np.log(g.factors[0]))[:, None] * softmax(scores, axis=1)
    return {"crf": softmax(scores).ravel(), "memm": memm.ravel()}


EXPECTED = {
    "forward_mistake": mended(hmmlib.forward),
    "viterbi_mistake": mended(lambda *args: hmmlib.viterbi(*args).trellis),
    "filtering": lambda g: {"belief": hmmlib.filter_states(model(g), g.observations)},
    "counting": headline,
    "add_k": headline,
    "arc_forward": lambda g: {"alpha": hmmlib.forward(hmmlib.ArcHMM(g.arcs, 0), g.observations).probs[1:]},
} | {
    each.__name__: each
    for each in (path_probability, forward, viterbi, smoothing, interpolation, em_step, hidden_grades)
    + (scaled_backward, gaussian_m_step, kalman, crf_and_memm)
}
COUNTS = pytest.mark.parametrize("count", [5, pytest.param(300, marks=pytest.mark.slow)])


def drawn(name, count, practice=False):
    return list(itertools.islice(problems(KINDS[name], "a secret", "a quiz", practice), count))


@COUNTS
@pytest.mark.parametrize("name", EXPECTED)
def test_the_answers_are_the_librarys(name, count):
    for problem in drawn(name, count):
        arrays = {k: np.array(v) if isinstance(v, list) and k != "corpus" else v for k, v in problem.given.items()}
        for asked, expected in EXPECTED[name](SimpleNamespace(**arrays)).items():
            np.testing.assert_allclose(problem.marked.answer[asked], expected, rtol=1e-9)


@COUNTS
@pytest.mark.parametrize("name", KINDS)
def test_versions_differ_take_the_same_work_and_tell_each_mistake_from_the_right_answer(name, count):
    versions = [problem.marked for problem in drawn(name, count)]
    assert len({str(marked.answer) for marked in versions}) == count
    assert len({(len(marked.steps), marked.points, len(marked.wrong)) for marked in versions}) == 1
    for marked in versions:
        assert marked.wrong and all(wrong.shows_at for wrong in marked.wrong)
        for grid in marked.problem.tables:
            assert grid.caption == "Their trellis" or all(float(f"{x:.2g}") == x for x in grid.cells.flat)
        for k, (step, value, tolerance) in enumerate(zip(marked.steps, marked.values, marked.tolerances)):
            if not step.options:
                assert abs(float(f"{value:.3g}") - value) <= tolerance <= 0.023 * abs(value)
                assert all(abs(float(f"{wrong:.3g}") - value) > tolerance for wrong, _ in marked.wrong_values[k])


@pytest.mark.parametrize("name", KINDS)
def test_the_working_as_written_gives_the_value(name):
    marked, as_python = drawn(name, 1)[0].marked, str.maketrans({"×": "*", "−": "-", "²": "**2", "^": "**"})
    functions = {"exp": np.exp, "ln": np.log, "sqrt": np.sqrt}
    for step, value in zip(marked.steps, marked.values):
        if not step.options:
            text = written(step.formula, marked.values).translate(as_python).replace("√", "sqrt")
            assert eval(text, functions) == pytest.approx(value, rel=0.004), text


@pytest.mark.parametrize("name", ["forward_mistake", "viterbi_mistake"])
def test_the_cell_that_is_named_is_the_first_wrong_one(name):
    for problem in drawn(name, 30):
        g = SimpleNamespace(**{key: np.array(value) for key, value in problem.given.items()})
        right = hmmlib.forward(model(g), g.observations)
        right = right if name == "forward_mistake" else hmmlib.viterbi(model(g), g.observations).trellis
        t, j = np.argwhere(~np.isclose(problem.marked.problem.tables[-1].cells, right.probs, rtol=1e-9, atol=0))[0]
        assert problem.marked.answer["cell"] == f"t = {t}, {g.states[j]}"
        assert problem.marked.answer["cause"] == problem.given["slip"]["mistake"]


def test_no_way_of_breaking_a_tie_lets_a_shortcut_find_the_viterbi_path():
    for problem in drawn("viterbi", 100):
        g = SimpleNamespace(**{key: np.array(value) for key, value in problem.given.items()})
        greedy = list(hmmlib.greedy_decode(model(g), g.observations))
        weighed = np.array([g.start, *g.transition[greedy[:-1]]]) * g.emission.T[g.observations]
        for candidates in (*weighed, *hmmlib.viterbi(model(g), g.observations).trellis.probs):
            assert min(candidates) < 0.951 * max(candidates)


def test_no_story_makes_a_quiz_problem_into_one_for_practice():
    for practice in (False, True):
        for problem in drawn("forward", 20, practice):
            assert is_for_practice(json.dumps(problem.given | {"states": ["x", 'a 2" \\ ü']})) == practice


def test_a_misspelt_mistake_gets_the_list_of_those_there_are():
    with pytest.raises(ValueError, match="no mistake 'max for sum'.*max in place of sum"):
        named(FORWARD, "start left out", "max for sum")


def test_each_chapter_has_a_main_kind_and_the_core_ones_have_two():
    assert all(any(each.kind.main for each in kinds_of(name)) for name in built_in_names())
    assert all(len(kinds_of(name)) >= 2 for name in ("02-likelihood", "03-decoding", "05-supervised", "07-em"))
