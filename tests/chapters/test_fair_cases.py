"""Chapters 1 to 4: a fault shows in the cases, costs what it should, and costs it in the faulty exercise alone."""

import json
from pathlib import Path

import numpy as np
import pytest

import hmmlib
from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.exercises.cases import as_model, dozens, random_problem, tied, with_twin
from autograder.exercises.scoring import Scorer
from tests.chapters.test_exercises import assignment, solved_namespace

MODELS, LIKELIHOOD, DECODING, ESTIMATION = "01-markov-models", "02-likelihood", "03-decoding", "04-state-estimation"
ANSWERS = json.loads((Path(__file__).parents[1] / "data" / "student-answers.json").read_text())


def edited(name, exercise, old, new):
    """The chapter's model solutions, with one edit in one of them."""
    namespace, source = solved_namespace(name), assignment(name).cells[exercise]["source"]
    assert old in source
    exec(source.replace(old, new), namespace)
    return LocalAnswers(namespace)


def losses(name, answers):
    chapter = assignment(name).chapter
    scorer = Scorer(chapter, "secret", answers)
    fractions = {exercise.name: scorer.score(exercise.name).fraction for exercise in chapter.exercises}
    return {exercise: fraction for exercise, fraction in fractions.items() if fraction < 1}


# Each is right on a few steps of a textbook's model, and so keeps at least three quarters.
SLIGHT_FAULTS = [
    (MODELS, "to_probabilities", "transition / totals[:, None]", "(transition / totals[:, None]).round(8)"),
    (MODELS, "chain_probability", "return probability", "return round(probability, 15)"),
    (MODELS, "joint_probability", "return probability", "return round(probability, 20)"),
    (MODELS, "pick", "np.cumsum(probabilities)", "np.cumsum(probabilities * (probabilities > 1e-5))"),
    (MODELS, "sample_hmm", "in draws:", "in draws[:20]:"),
    (MODELS, "likelihood_by_enumeration", "return total", "return round(total, 15)"),
    (MODELS, "best_path_by_enumeration", "key=score", "key=lambda path: round(score(path), 15)"),
    (LIKELIHOOD, "forward_init", "start * emission[:, symbol]", "(start * emission[:, symbol]).round(10)"),
    (LIKELIHOOD, "forward_step", "previous @ transition", "(previous @ transition).round(15)"),
    (LIKELIHOOD, "forward", "range(1, len(observations))", "range(1, min(13, len(observations)))"),
    (LIKELIHOOD, "forward", "return alpha", "return np.where(alpha < 1e-12, 0, alpha)"),
    (LIKELIHOOD, "forward", "return alpha", "return alpha.round(10)"),
    (LIKELIHOOD, "likelihood", "np.sum(alpha[-1] * stop)", "np.sum(alpha[-1] * stop) + 1e-30"),
    (LIKELIHOOD, "log_sum_exp", "np.exp(logs - largest)", "np.exp(np.unique(logs) - largest)"),
    (LIKELIHOOD, "log_forward", "np.log(transition)", "np.log(transition + 1e-300)"),
    (LIKELIHOOD, "scaled_forward", "cells / total", "cells / (total + 1e-12)"),
    (LIKELIHOOD, "perplexity", "np.sum(lengths)", "sum(set(lengths))"),
    (
        LIKELIHOOD,
        "model_posterior",
        "np.exp(scores - log_sum_exp(scores))",
        "(w := np.exp(scores - scores[np.isfinite(scores)][0])) / w.sum()",
    ),
    (DECODING, "greedy", "chances * emission[:, symbol]", "(chances * emission[:, symbol]).round(4)"),
    (DECODING, "viterbi_trellis", "return delta", "return np.maximum(delta, 1e-30 * (delta > 0))"),
    (DECODING, "backpointers", "delta[t - 1] * transition[:, j]", "(delta[t - 1] * transition[:, j]).round(10)"),
    (DECODING, "backpointers", ", dtype=int", ""),
    (DECODING, "backtrace", "np.argmax(delta[-1])", "np.argmax(np.maximum(delta[-1], -1000))"),
    (DECODING, "backtrace", "np.argmax(delta[-1])", "np.flatnonzero(delta[-1] == delta[-1].max()).item()"),
    (DECODING, "viterbi_step", "candidates.argmax(axis=0)", "np.exp(candidates).argmax(axis=0)"),
    (DECODING, "viterbi", "np.log(start)", "np.log(start + 1e-300)"),
    (ESTIMATION, "update_belief", "weights / weights.sum()", "(weights / weights.sum()).round(12)"),
    (ESTIMATION, "filter_beliefs", "weights / weights.sum()", "weights / (weights.sum() + 1e-12)"),
    (ESTIMATION, "predict", "beliefs.append(belief)", "beliefs.append(belief if len(beliefs) < 20 else beliefs[-1])"),
    (ESTIMATION, "backward", "return beta", "return beta.round(10)"),
    (ESTIMATION, "smooth", "weights.sum(axis=1, keepdims=True)", "(weights.sum(axis=1, keepdims=True) + 1e-100)"),
    (ESTIMATION, "posterior_decode", "smooth(filtered, beta)", "(filtered * beta).round(15)"),
    (ESTIMATION, "joint_transition", "return joint", "return joint.round(9)"),
]


@pytest.mark.parametrize(("name", "exercise", "old", "new"), SLIGHT_FAULTS)
def test_a_slight_fault_costs_a_little(name, exercise, old, new):
    answers, chapter = edited(name, exercise, old, new), assignment(name).chapter
    assert 0.75 <= Scorer(chapter, "secret", answers).score(exercise).fraction < 1


@pytest.mark.slow
@pytest.mark.parametrize(("name", "exercise", "old", "new"), SLIGHT_FAULTS)
def test_a_slight_fault_costs_its_callers_nothing(name, exercise, old, new):
    assert list(losses(name, edited(name, exercise, old, new))) == [exercise]


@pytest.mark.slow
@pytest.mark.parametrize("answer", [a for a in ANSWERS if a["assignment"] < "05"], ids=lambda answer: answer["id"])
def test_a_students_answer_loses_points_only_where_it_is_wrong(answer):
    namespace = solved_namespace(answer["assignment"])
    for source in answer["answers"].values():
        if "numba" in source:
            pytest.importorskip("numba")
        exec(source, namespace)
    wrong = [answer["exercise"]] if answer["kind"] == "wrong" else []
    assert list(losses(answer["assignment"], LocalAnswers(namespace))) == wrong


def test_log_forward_in_single_precision_keeps_its_marks():
    answers = edited(
        LIKELIHOOD, "log_forward", "len(start)))\n    log_alpha[0]", "len(start)), np.float32)\n    log_alpha[0]"
    )
    assert Scorer(assignment(LIKELIHOOD).chapter, "secret", answers).score("log_forward").fraction == 1


PICK_WITH_NO_TOTAL = """
def pick(probabilities, u):
    for i, p in enumerate(probabilities):
        if u < p:
            return i
"""
GREEDY_FROM_ZERO = """
def greedy(start, transition, emission, observations):
    path = []
    for o in observations:
        best, arg = 0, None
        for j in range(len(start)):
            score = (transition[path[-1]][j] if path else start[j]) * emission[j][o]
            if score > best:
                best, arg = score, j
        path.append(arg)
    return path
"""


@pytest.mark.parametrize(
    ("name", "exercise", "source"), [(MODELS, "pick", PICK_WITH_NO_TOTAL), (DECODING, "greedy", GREEDY_FROM_ZERO)]
)
def test_no_advice_about_something_else(name, exercise, source):
    namespace = solved_namespace(name)
    exec(source, namespace)
    report = diagnose(assignment(name).chapter[exercise].public, LocalAnswers(namespace))
    assert report.status == "failed"
    assert report.mistake is None or report.mistake.name == "no running total"


@pytest.mark.parametrize("seed", range(5))
def test_the_kinds_of_case_are_what_they_say(seed):
    def log_likelihood(p):
        return hmmlib.log_likelihood(hmmlib.HMM(p.start, p.transition, p.emission, p.stop), p.observations)

    rng = np.random.default_rng(seed)
    problem = random_problem(rng, stop=True)
    assert log_likelihood(with_twin(problem, 1)) == pytest.approx(log_likelihood(problem))
    assert -600 < log_likelihood(dozens(rng)) < -200
    p = tied(rng, length=4)
    joints = list(hmmlib.enumerate_paths(as_model(p.start, p.transition, p.emission), p.observations).values())
    assert np.isclose(joints, max(joints), rtol=1e-12, atol=0).sum() >= 4


@pytest.mark.parametrize(
    ("name", "paper"),
    [
        (MODELS, "chain_by_hand"),
        (MODELS, "joint_by_hand"),
        (LIKELIHOOD, "forward_by_hand"),
        (DECODING, "viterbi_by_hand"),
        (ESTIMATION, "backward_by_hand"),
    ],
)
def test_each_slip_on_paper_is_named(name, paper):
    exercise = assignment(name).chapter[paper]
    written = np.vectorize(lambda x: x if isinstance(x, str) else round(x, exercise.result.decimals), otypes=[object])

    def named(mistake):
        answer = written(np.array(mistake.function(), dtype=object)).tolist()
        return diagnose(exercise.public, LocalAnswers({paper: lambda: answer})).summary

    assert [named(mistake) for mistake in exercise.mistakes] == [mistake.name for mistake in exercise.mistakes]
