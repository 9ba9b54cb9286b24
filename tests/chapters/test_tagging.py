"""The numbers in the text of 06-tagging, its references against enumeration, and its cell for a learner's file."""

import itertools
import re

import numpy as np
import pytest

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.course.assignment import Assignment, is_test
from autograder.course.student_version import student_notebook
from autograder.exercises import tagging
from autograder.exercises.scoring import Scorer
from tests.sample_answers import samples

ASSIGNMENT = Assignment.built_in("06-tagging")


def cell_with(text):
    return next(cell["source"] for cell in ASSIGNMENT.notebook()["cells"] if text in cell["source"])


@pytest.fixture
def solved():
    namespace = {}
    for cell in ASSIGNMENT.cells.values():
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"], namespace)
    return namespace


@pytest.mark.parametrize(("order", "decode"), [(1, tagging.bigram_viterbi), (2, tagging.trigram_viterbi)])
@pytest.mark.parametrize("zeros", [False, True])
@pytest.mark.parametrize("length", [1, 2, 3, 5])
def test_the_decoders_agree_with_enumeration(order, decode, zeros, length):
    rng = np.random.default_rng(length)
    for _ in range(5):
        moves, scores = tagging.decoding_case(rng, order, length, zeros).args.values()
        n, totals = scores.shape[1], {}
        for path in itertools.product(range(n), repeat=length):
            padded = (n,) * order + path + (n,)
            totals[path] = scores[range(length), path].sum()
            totals[path] += sum(moves[padded[t : t + order + 1]] for t in range(length + 1))
        assert tuple(decode(moves, scores)) == max(totals, key=totals.get)


def test_the_trigram_model_in_the_text_is_the_one_graded():
    text = cell_with("Here is a made-up model with two tags")
    rows = re.findall(r"^\| ([#nv]) ([#nv]) \| (\S+) \| (\S+) \| (\S+) \|", text, re.MULTILINE)
    assert {(a + b).upper(): (float(n), float(v)) for a, b, n, v, _ in rows} == tagging.HAND_MOVES
    assert [sum(map(float, row[2:])) for row in rows] == pytest.approx([1] * 7)
    words = re.findall(r"\*(\w+)\* \| (\S+) \| (\S+) \|", text)
    assert {word: (float(n), float(v)) for word, n, v in words} == tagging.HAND_EMISSIONS


def test_the_worked_trigram_trellis():
    namespace = {}
    exec(cell_with("pair_delta =").partition("plots.")[0], namespace)
    delta = tagging.pair_trellis(["people", "can", "fish"])
    np.testing.assert_allclose(np.array(namespace["pair_delta"])[1:, 2:], delta)
    stopped = delta[-1] * [1 - sum(tagging.HAND_MOVES[pair]) for pair in ("NN", "NV", "VN", "VV")]
    assert (stopped.argmax(), stopped.max()) == (2, pytest.approx(0.009))


def test_the_decoders_visible_examples_have_the_paths_in_the_text():
    assert tagging.BIGRAM.expected(tagging.BIGRAM.examples[0]) == [1]
    assert tagging.TRIGRAM.expected(tagging.TRIGRAM.examples[0]) == [0, 1, 0]


def test_the_table_that_is_checked_is_the_one_worked_by_hand():
    delta = tagging.trellis_step().expected(tagging.TRIGRAM.examples[0])
    np.testing.assert_allclose(np.exp(delta[1:, :2]).reshape(2, 4), tagging.pair_trellis(["people", "can", "fish"]))
    np.testing.assert_allclose(np.exp(delta[0]), [[0, 0], [0, 0], [0.4, 0.02]])


def test_the_table_is_checked_apart_from_the_backtrace(solved, capsys):
    step = cell_with("workbook.check_step(")
    solved["trigram_viterbi"] = None
    exec(step, solved)
    assert "passes" in capsys.readouterr().out
    exec(ASSIGNMENT.cells["trigram_viterbi"]["source"].replace("+ log_emission[t]", "+ log_emission[t - 1]"), solved)
    exec(step, solved)
    assert "delta[1, 0, 0]" in capsys.readouterr().out


def test_the_points_do_not_need_the_step(solved):
    stubs = next(cell for cell in student_notebook(ASSIGNMENT)["cells"] if cell["id"] == "trigram_viterbi")
    exec(stubs["source"], solved)
    exec(next(s.source for s in samples("06-tagging") if s.label == "dict_of_pairs_in_loops"), solved)
    assert Scorer(ASSIGNMENT.chapter, "secret", LocalAnswers(solved)).score("trigram_viterbi").fraction == 1


@pytest.mark.parametrize("mistake", tagging.trellis_step().mistakes, ids=lambda mistake: mistake.name)
def test_a_mistake_in_the_table_is_named(mistake):
    answers = LocalAnswers({"trigram_trellis": mistake.function})
    assert diagnose(tagging.trellis_step().public, answers).summary == mistake.name


def test_the_worked_suffixes():
    assert tagging.guess_tags("wugs", tagging.SMALL_SUFFIXES, 5) == pytest.approx([0.75, 0.25])
    assert tagging.guess_tags("wuges", tagging.SMALL_SUFFIXES, 5) == pytest.approx([0.375, 0.625])


def test_the_weights_agree_with_really_deleting_each_triple():
    rng = np.random.default_rng(0)
    for _ in range(10):
        counts, votes = tagging.trigram_counts(rng, sparse=True), np.zeros(3)
        for a, b, c in np.argwhere(counts):
            rest = counts.copy()
            rest[a, b, c] -= 1
            rows = [rest.sum(axis=(0, 1)), rest[:, b].sum(axis=0), rest[a, b]]
            votes[np.argmax([row[c] / max(row.sum(), 1) for row in rows])] += counts[a, b, c]
        weights = tagging.interpolation_weights(counts)
        np.testing.assert_allclose(weights, votes / counts.sum())
        np.testing.assert_allclose(tagging.interpolate(counts, weights).sum(axis=2), 1)


def test_a_learners_own_file_is_tagged_and_scored(solved, tmp_path):
    sentences = [[("Ci", "NOUN"), ("rhedodd", "VERB")]] * 4 + [[("Ci", "NOUN"), ("cerddodd", "VERB")]]
    blocks = ["".join(f"{i}\t{w}\t_\t{t}" + "\t_" * 6 + "\n" for i, (w, t) in enumerate(s, 1)) for s in sentences]
    path = tmp_path / "mine.conllu"
    path.write_text("\n".join(blocks), encoding="utf-8")
    shown = []
    solved["display"] = shown.append
    exec(cell_with('MY_FILE = ""').replace('MY_FILE = ""', f"MY_FILE = {str(path)!r}"), solved)
    assert shown[0].to_numpy().tolist() == [[50, 100, 0], [100, 100, 100]]


def test_the_example_of_the_librarys_tagger_runs(solved, capsys):
    sentences = [[("They", "PRON"), ("liked", "VERB"), ("the", "DET"), ("run", "NOUN"), (".", "PUNCT")]] * 3
    solved["brown"] = lambda: (sentences, sentences)
    exec(re.search(r"```python\n(.*?)```", cell_with("hmmlib.Tagger.train"), re.DOTALL)[1], solved)
    assert "('glorped', 'VERB')" in capsys.readouterr().out
