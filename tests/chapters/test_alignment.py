"""The profile HMM against enumeration, and what chapter 13's text says, tried on the notebook's own code."""

import functools
import itertools
import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.course.assignment import points
from hmmlib.algorithms.extras.profile import DELETE, INSERT, MATCH, ProfileHMM, fill_table, total_score
from tests.chapters.test_exercises import assignment, solved_namespace
from tests.courses import cli, new_course

NAME = "13-alignment"
FAMILY, UNIFORM = ["AC--G", "ACTTG", "A---G", "GC--T"], dict.fromkeys("ACGT", 0.25)


def every_alignment(profile, letters):
    """The score of each way to write the letters against the nodes, added up a state at a time."""
    nodes, scores = len(profile.log_odds), {}
    for steps in range(max(nodes, len(letters)), nodes + len(letters) + 1):
        for path in itertools.product((MATCH, INSERT, DELETE), repeat=steps):
            if (steps - path.count(INSERT), steps - path.count(DELETE)) != (nodes, len(letters)):
                continue
            unread, node, score, text = iter(letters), 0, 0.0, ""
            for before, state in zip((MATCH, *path), path):
                score += profile.log_moves[node, before, state]
                letter = "-" if state == DELETE else next(unread)
                if state == MATCH:
                    score += profile.log_odds[node, profile.alphabet.index(letter)]
                text += letter.lower() if state == INSERT else letter
                node += state != INSERT
            scores[text] = score + profile.log_moves[node, path[-1], MATCH]
    return scores


@pytest.mark.parametrize("zeros", [0, 0.2])
@pytest.mark.parametrize(("nodes", "length"), list(itertools.product((1, 2, 3), range(5))))
def test_forward_and_viterbi_agree_with_enumeration(nodes, length, zeros):
    rng = np.random.default_rng([nodes, length])
    for _ in range(5):
        tables = [rng.normal(-1, 2, shape) for shape in ((nodes + 1, 3, 3), (nodes, 4))]
        profile = ProfileHMM("ACGT", *(np.where(rng.random(t.shape) < zeros, -np.inf, t) for t in tables))
        letters = "".join(rng.choice(list("ACGT"), length))
        scores = every_alignment(profile, letters)
        best = max(scores.values())
        assert profile.viterbi_score(letters) == pytest.approx(best)
        assert 2 ** profile.forward_score(letters) == pytest.approx(sum(2**score for score in scores.values()))
        if best > -np.inf:
            assert scores[profile.align(letters)] == pytest.approx(best)
        else:
            with pytest.raises(ValueError, match="No path"):
                profile.align(letters)


def test_a_built_profile_is_a_distribution_over_sequences():
    """An unknown letter has odds of 1, so the odds of n of them are the probability of the length n."""
    profile = ProfileHMM.from_alignment(FAMILY, {"A": 3, "C": 2, "G": 2, "T": 3})
    assert sum(2 ** profile.forward_score("X" * n) for n in range(80)) == pytest.approx(1)
    background = {"A": 0.3, "C": 0.2, "G": 0.2, "T": 0.3}
    pairs = [2 ** profile.forward_score(a + b) * background[a] * background[b] for a in "ACGT" for b in "ACGT"]
    assert sum(pairs) == pytest.approx(2 ** profile.forward_score("XX"))


def test_small_letters_and_dots_are_read():
    profile = ProfileHMM.from_alignment([row.lower().replace("-", ".") for row in FAMILY], UNIFORM, weight=1)
    assert [profile.align(letters) for letters in ("acg", "ACTTG", "AG")] == ["ACG", "ACttG", "A-G"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["AC", "A"], UNIFORM), "one length"),
        (([], UNIFORM), "one length"),
        (("ACGT", UNIFORM), "list of strings"),
        ((["ACU"], UNIFORM), "'U' is not in the alphabet"),
        ((["A--", "-C-", "--G"], UNIFORM), "No column"),
        ((FAMILY, UNIFORM | {"T": 0}), "above 0"),
        ((FAMILY, UNIFORM, 0), "weight"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ProfileHMM.from_alignment(*arguments)


class Notebook:
    """The model solutions, and the cells that hold the given pieces of text, run in order."""

    def __init__(self, *pieces):
        vars(self).update(solved_namespace(NAME))
        data = staticmethod(lambda name: assignment(NAME).chapter.data[name]())
        self.workbook = type("Ready", (), {"ready": staticmethod(lambda *names: True), "data": data})
        self.display = lambda shown: None
        cells = [cell["source"] for cell in assignment(NAME).notebook()["cells"] if cell["cell_type"] == "code"]
        for piece in ("def draw_grid", 'stars = ""', "def build_profile", *pieces):
            (source,) = (source for source in cells if piece in source)
            exec(source.replace("plt.show()", "pass"), vars(self))
        plt.close("all")


notebook = functools.cache(Notebook)


def test_the_chapter_is_worth_40_points():
    assert sum(points(c) for c in assignment(NAME).cells.values() if c["metadata"]["nbgrader"]["grade"]) == 40


def test_the_small_examples():
    nb = notebook()
    assert nb.edit_table("ACGA", "AGT").tolist() == nb.distances
    assert (columns := nb.match_columns(FAMILY)) == [0, 1, 4]
    emission = nb.match_emissions(FAMILY, columns, "ACGT", np.array([0.3, 0.2, 0.2, 0.3]), 2)
    assert_allclose(emission[1], [0.12, 0.68, 0.08, 0.12])
    assert_allclose(np.log2(emission[1, 1:3] / 0.2), [1.77, -1.32], atol=0.005)
    counts = nb.count_moves(FAMILY, columns)
    assert (counts[2].tolist(), counts.sum()) == ([[2, 1, 0], [1, 1, 0], [1, 0, 0]], 18)
    assert nb.choose_threshold(np.array([-3, 1, -7, 4, 0, -2, -5, 2]), 40, 12) == 1


def test_the_worked_table():
    nb, worked = notebook("def draw_table"), assignment(NAME).chapter["viterbi_table"].examples[0].args
    assert_allclose(nb.worked_moves, worked["log_moves"])
    assert_allclose(nb.worked_odds, worked["log_odds"])
    table = nb.viterbi_table(**worked)
    assert_allclose(table, nb.workbook.data("worked"))
    assert table[[1, 2, 3], [1, 1, 2]].tolist() == [[2, -7, -6], [-5, 0, -7], [1, -2, -5]]
    assert table[:2, 2, DELETE].tolist() == [-5, -1]
    assert nb.trace_alignment(table, worked["log_moves"], "ACG") == "AcG"
    assert nb.forward_score(**worked) == pytest.approx(1.204, abs=5e-4)


def test_each_slip_on_paper_is_named():
    exercise = assignment(NAME).chapter["table_by_hand"]
    for slip in exercise.mistakes:
        assert diagnose(exercise.public, LocalAnswers({exercise.name: slip.function().tolist})).summary == slip.name


@pytest.mark.parametrize("fallback", [lambda scores: None, max])
@pytest.mark.parametrize(
    ("slip", "keeps_to"),
    [
        ("equal scores counted as hits", lambda scores, t, size, limit: np.mean(scores >= t) * size <= limit),
        ("limit never reached", lambda scores, t, size, limit: np.mean(scores > t) * size < limit),
    ],
)
def test_a_threshold_slip_is_named_whatever_comes_back_when_no_score_will_do(slip, keeps_to, fallback):
    def answer(scores, size, limit):
        return next((t for t in sorted(scores) if keeps_to(scores, t, size, limit)), fallback(scores))

    exercise = assignment(NAME).chapter["choose_threshold"]
    assert diagnose(exercise.public, LocalAnswers({exercise.name: answer})).summary == slip


def test_the_globins_profile():
    nb = notebook()
    library = ProfileHMM.from_alignment(list(nb.aligned.values()), dict(zip(nb.amino_acids, nb.background)))
    assert_allclose(nb.log_moves, library.log_moves)
    assert_allclose(nb.log_odds, library.log_odds)
    assert (nb.nodes, nb.stars.count("*"), len(nb.relatives)) == (149, 15, 45)
    assert nb.log_odds.max() == nb.log_odds[14, nb.amino_acids.index("W")] == pytest.approx(5.3, abs=0.05)
    assert nb.log_odds.min() > -1
    opening, counts = (
        -nb.log_moves[:-1, MATCH, 1:],
        nb.count_moves(rows := [*nb.aligned.values()], nb.match_columns(rows)),
    )
    assert np.median(opening) == pytest.approx(6.5, abs=0.05)
    assert opening[counts[:-1, MATCH, 1:] > 0].max() < 6.5 / 2


def test_the_family_of_two_rows():
    def score(rows, letters):
        return ProfileHMM.from_alignment(rows, UNIFORM, weight=0.1).forward_score(letters)

    rows = ["AAAA", "CCCC"]
    assert score(rows, "AACC") > 3 > 0 > max(score([row], "AACC") for row in rows)
    assert score(rows, "AAAC") == pytest.approx(score(rows, "AAAA"))
    assert score(rows, "CCCC") == pytest.approx(4, abs=0.3)
    assert score(rows + ["AAAA"] * 98, "CCCC") < -10


@pytest.mark.slow
def test_the_shark_and_the_experiments():
    nb = notebook("shark =", "found[name]", "unseen =", "tail, extra")
    assert (nb.marks[:6], nb.marks[-7:]) == ("-----V", "Kaanfqg")
    assert (nb.marks[14], nb.marks[94], nb.lines[""][14], nb.lines[""][94]) == ("W", "H", "*", "*")
    assert nb.yours == pytest.approx(nb.stored, abs=0.05)
    found = nb.pd.DataFrame.from_dict(nb.found, orient="index")
    assert found["globins above it"].min() >= 41
    hbb, hba, whale, lamprey, family = found["globins above 20 bits"]
    assert max(hbb, hba) < family == 45 and lamprey == 0 < whale < 45 / 2
    assert round(found["lowest globin"]["all four"]) == 90
    alone, together = nb.unseen[nb.three].max(axis=1), nb.unseen["all three"]
    assert (len(alone), round(alone.max()), round(alone["MYG_MUSAN"]), round(together.min())) == (7, 24, 7, 28)
    stay = nb.log_moves[-1, INSERT, INSERT]
    assert stay == pytest.approx(-0.54, abs=0.005)
    assert_allclose(nb.longer, nb.longer[0] + stay * np.array(nb.extra), atol=0.5)
    assert nb.longer[-1] < 0
    shuffled = nb.search["all four"]["shuffled"]
    assert nb.choose_threshold(shuffled, 10**6, 1) == shuffled.max()


@pytest.mark.slow
def test_the_quiz_key_agrees_with_the_library(tmp_path):
    course = new_course(tmp_path)
    cli("quiz", course, NAME, "--name", "trial", "--versions", 3)
    for version in json.loads((course / "quizzes" / "trial" / "key.json").read_text())["versions"]:
        ((given, answer),) = ((problem["given"], problem["answer"]) for problem in version["problems"])
        arguments = np.tile(given["log_moves"], (3, 1, 1)), np.array(given["log_odds"]), given["sequence"], np.maximum
        assert answer["table"] == fill_table(*arguments)[1:, 1:].ravel().tolist()
        assert answer["score"] == total_score(*arguments)
