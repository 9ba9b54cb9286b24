"""The references of 12-discriminative against enumeration, the numbers in its text, and its claims on either corpus."""

import itertools
import re
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest

from autograder.course.assignment import Assignment, is_test
from hmmlib import datasets

ASSIGNMENT = Assignment.built_in("12-discriminative")
CELLS = ASSIGNMENT.notebook()["cells"]
PARIS = np.log([[1, 3], [9, 1]]), np.log([[4, 1], [1, 4]])
PAIRS = [[0, 0], [0, 1], [1, 0], [1, 1]]


def reference(name):
    return ASSIGNMENT.chapter[name].reference


def cell_with(text):
    return next(cell["source"] for cell in CELLS if text in cell["source"])


def score(scores, moves, path):
    return scores[range(len(path)), path].sum() + sum(moves[i, j] for i, j in itertools.pairwise(path))


def both_models(scores, moves):
    log_z = reference("crf_forward")(scores, moves)[1]
    return np.exp([[score(scores, moves, p) - log_z, reference("memm_log_prob")(scores, moves, p)] for p in PAIRS]).T


@pytest.mark.parametrize("length", [1, 2, 5])
def test_the_references_agree_with_enumeration(length):
    rng = np.random.default_rng(length)
    scores, moves = rng.normal(size=(length, 3)), rng.normal(size=(3, 3))
    paths = np.array(list(itertools.product(range(3), repeat=length)))
    factors = np.exp([score(scores, moves, path) for path in paths])
    hot, shares = np.eye(3)[paths], factors / factors.sum()
    gamma, pairs = reference("marginals")(scores, moves)
    assert reference("crf_forward")(scores, moves)[1] == pytest.approx(np.log(factors.sum()))
    np.testing.assert_allclose(gamma, np.einsum("p,ptj->tj", shares, hot))
    np.testing.assert_allclose(pairs, np.einsum("p,pti,ptj->ij", shares, hot[:, :-1], hot[:, 1:]))
    assert reference("beam_search")(scores, moves, 3) == paths[factors.argmax()].tolist()
    assert sum(np.exp(reference("memm_log_prob")(scores, moves, path)) for path in paths) == pytest.approx(1)


def test_the_gradient_is_the_slope_of_the_log_probability():
    exercise = ASSIGNMENT.chapter["gradient"]
    weights, moves, active, path = exercise.cases(exercise.parts[1], "slope", 1)[0].args.values()

    def log_prob():
        scores = reference("feature_scores")(weights, active)
        return score(scores, moves, path) - reference("crf_forward")(scores, moves)[1]

    for table, slopes in zip((weights, moves), exercise.reference(weights, moves, active, path)):
        for index in np.ndindex(table.shape):
            before = log_prob()
            table[index] += 1e-7
            assert (log_prob() - before) / 1e-7 == pytest.approx(slopes[index], abs=1e-4)


def test_the_worked_example():
    rows = re.findall(r"= \**(0\.\d+)\** \|.*= \**(0\.\d+)", cell_with("**Divide once.**"))
    np.testing.assert_allclose(np.array(rows, dtype=float).T, both_models(*PARIS), atol=5e-4)
    np.testing.assert_allclose(np.exp(reference("crf_forward")(*PARIS)[0]), [[1, 3], [63, 13]])
    np.testing.assert_allclose(
        76 * np.array(reference("marginals")(*PARIS)), [[[37, 39], [63, 13]], [[36, 1], [27, 12]]]
    )
    assert reference("memm_log_prob")(*PARIS, [1, 0]) == pytest.approx(-0.655, abs=5e-4)
    assert [reference("beam_search")(*PARIS, width) for width in (1, 2)] == [[1, 0], [0, 0]]
    for factor, crf in [(0.01, 0.08), (1000, 0.57)]:
        person = both_models(np.log([[1, 3], [factor, 1]]), PARIS[1])[:, :2].sum(axis=1)
        assert person == pytest.approx([crf, 0.25], abs=5e-3)


def test_a_later_word_changes_the_memms_best_path_but_not_its_marginal():
    for hilton, best, probability in [([9, 1], [0, 0], 0.43), ([1, 9], [1, 1], 0.54)]:
        memm = both_models(np.log([[4, 5], hilton]), PARIS[1])[1]
        assert (PAIRS[memm.argmax()], round(memm.max(), 2)) == (best, probability)
        assert memm[:2].sum() == pytest.approx(4 / 9)


def test_the_logistic_regression():
    rows = re.findall(r"(?m)^\| (?:PER|LOC) \|(.*)", cell_with("| follows *Ms* |"))
    table = np.array([re.findall(r"-?[\d.]+", row) for row in rows], dtype=float)
    for (*weights, total, factor, _, divisor, probability), expected in zip(table, [2.5, 0.5], strict=True):
        assert sum(weights) == total == expected
        assert [factor, divisor] == pytest.approx([np.exp(total), np.exp(table[:, 2]).sum()], abs=5e-3)
        assert probability == round(factor / divisor, 2)


def test_the_pictured_beams():
    drawn = {"np": np}
    exec(cell_with("searches =").split("fig,")[0], drawn)
    scores, moves = drawn["beam_scores"], drawn["beam_moves"]
    for width, (totals, came_from) in drawn["searches"].items():
        assert totals[0] == scores[0].tolist()
        for t in (1, 2):
            beam = np.argsort(totals[t - 1])[-width:]
            ways_in = np.array(totals[t - 1])[beam, None] + moves[beam] + scores[t]
            assert (ways_in.max(axis=0).tolist(), beam[ways_in.argmax(axis=0)].tolist()) == (
                totals[t],
                came_from[t - 1],
            )
        assert score(scores, moves, reference("beam_search")(scores, moves, width)) == max(totals[-1]) == 11 + width


def test_the_by_hand_problem_in_the_text_is_the_one_graded():
    table = np.log(
        np.array(re.findall(r"\| (\d) \| (\d) \|", cell_with("*Jordan River*").split("Jordan River")[1]), float)
    )
    np.testing.assert_allclose(both_models(table[:2], table[2:]), reference("paths_by_hand")())


@pytest.mark.parametrize(
    ("name", "stated"),
    [
        ("span_f1", (1, 0.5, 2 / 3)),
        ("feature_scores", [[1, 1.5], [1.5, -1], [0, 0]]),
        ("gradient", ([[-0.5, 0.5], [0.5, -0.5]], [[-0.25, -0.25], [0.75, -0.25]])),
        ("perceptron_update", ([[-1, 1], [-1, 1]], [[-1, 0], [1, 0]])),
    ],
)
def test_the_examples_in_the_text(name, stated):
    exercise = ASSIGNMENT.chapter[name]
    np.testing.assert_allclose(exercise.expected(exercise.examples[0]), stated, atol=1e-12)


def without(monkeypatch, *corpora):
    def missing(*args):
        raise datasets.CorpusUnavailableError("It is not here.")

    for name in corpora:
        monkeypatch.setattr(datasets, name, missing)


def test_browns_proper_nouns_stand_in_for_universal_ner(monkeypatch):
    without(monkeypatch, "universal_ner")
    sentence = [("Ann", "NP"), ("Lee's", "NP$"), ("1/2", "CD"), ("Rome", "NP-TL"), ("Oct.", "NP"), ("May", "NP")]
    monkeypatch.setattr(datasets, "brown", lambda split, tags: [sentence] * 500)
    data = ASSIGNMENT.chapter.data["names"]()
    assert "Brown" in data["credit"]
    assert data["training"][0] == data["test"][0] == "Ann/B-NAME Lee's/I-NAME 1/2/O Rome/B-NAME Oct./O May/O"
    assert data["hmm"]["held_out"] == ["B-NAME I-NAME O B-NAME O O"] * 50


def with_the_suggested_features(run):
    def features(words, t):
        word, padded = words[t], ["", *words, ""]
        before, shape, after = map(run.shape, padded[t : t + 3])
        common = word != word.lower() and word.lower() in run.vocabulary()
        more = [word[:3].lower(), before, after, (shape, common), (shape, common, t == 0)]
        return run.my_features(words, t) + [f"{number}={value}" for number, value in enumerate(more)]

    return run.NameFinder(features).train(run.crf_step)


@pytest.mark.slow
@pytest.mark.parametrize("corpus", ["universal_ner", "brown"])
def test_what_the_text_says_of_the_experiments(corpus, monkeypatch):
    try:
        getattr(datasets, corpus)("dev")
    except datasets.CorpusUnavailableError as error:
        pytest.skip(str(error))
    without(monkeypatch, *{"universal_ner", "brown"} - {corpus})
    monkeypatch.setattr(plt, "show", plt.close)
    data, namespace = ASSIGNMENT.chapter.data["names"](), {"display": lambda value: None}
    for cell in CELLS[:-1]:
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"], namespace)
            namespace["workbook"] = SimpleNamespace(ready=lambda *names, data=None: True, data=lambda name: data)
    run = SimpleNamespace(**namespace)
    finders = {"CRF": run.crf, "perceptron": run.perceptron, "better": with_the_suggested_features(run)}
    board = run.scoreboard({"HMM": run.hmm_tags()} | {name: one.tag_all() for name, one in finders.items()})
    f1 = board["F1"]
    lead = board.loc["CRF"] - board.loc["HMM"]
    guessed = board["recall"] / board["precision"]  # names guessed for each true one
    if corpus == "universal_ner":
        assert lead["precision"] > 0 and lead["recall"] < -10 and guessed["CRF"] < 0.5
    else:
        assert lead["precision"] < lead["recall"] < 0 and guessed["CRF"] > guessed["HMM"]
    assert f1["CRF"] < f1["HMM"] < f1["better"]
    assert abs(f1["CRF"] - f1["perceptron"]) < 6
    first, last = run.curves.iloc[0], run.curves.iloc[-1]
    assert (first > -0.2 * np.log(len(run.crf.tags))).all()
    assert (last - first)["training"] > (last - first)["held_out"]
    assert last["held_out"] < 2 * last["training"]
    assert run.same[0] < 0.9
    assert all(1 - wider < 0.7 * (1 - narrower) for narrower, wider in itertools.pairwise(run.same))
    beams = run.scoreboard(run.found)
    greedy_gains = beams.iloc[0] - beams.iloc[-1]
    assert greedy_gains["precision"] < 0 < min(greedy_gains["recall"], greedy_gains["F1"])
    assert (run.errors.diff().dropna() < 0).all()
    after_o = run.moves_table.loc["O"]
    assert after_o.filter(like="I-").max() < min(0, after_o.filter(like="B-").min())
