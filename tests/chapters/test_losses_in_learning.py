"""Chapters 5 to 8: a fault loses points where it is made, and as many as it deserves.

Each answer is the model solution with one edit.
"""

import functools
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.diagnose import diagnose
from autograder.course.assignment import Assignment, built_in_names, is_test
from autograder.exercises import Chapter
from autograder.exercises.scoring import Scorer

ASSIGNMENTS = [Assignment.built_in(name) for name in built_in_names() if "05" <= name < "09"]
SLIGHT, SERIOUS = (0.75, 0.99), (0, 0.6)

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::UserWarning")


@functools.cache
def assignment_of(exercise):
    return next(assignment for assignment in ASSIGNMENTS if exercise in assignment.cells)


def edited(exercise, old, new):
    namespace = {}
    assert old in assignment_of(exercise).cells[exercise]["source"]
    for key, cell in assignment_of(exercise).cells.items():
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"].replace(old, new) if key == exercise else cell["source"], namespace)
    return namespace


def losses(exercise, namespace):
    """The share that is left to each exercise that loses any, among this one and those that call it."""
    assignment, affected = assignment_of(exercise), [exercise]
    for other in assignment.chapter.exercises:
        source = assignment.cells[other.name]["source"].replace("count_all(", "count_transitions(")
        if other.name not in affected and any(re.search(rf"\b{name}\(", source) for name in affected):
            affected.append(other.name)
    scorer = Scorer(Chapter([assignment.chapter[name] for name in affected]), "secret", LocalAnswers(namespace))
    return {name: scorer.score(name).fraction for name in affected if scorer.score(name).fraction < 1}


def check(exercise, namespace):
    return diagnose(assignment_of(exercise).chapter[exercise].public, LocalAnswers(namespace))


FAULTS = [
    ("count_transitions", "n_states))", "n_states), dtype=np.uint8)", SLIGHT),
    ("count_transitions", "in paths:", "in set(map(tuple, paths)):", (0.6, 0.9)),
    ("count_emissions", "zip(path, sequence)", "zip(path[:20], sequence)", SLIGHT),
    ("estimate", "+ stop\n", "+ stop\n    leaving = np.maximum(leaving, 1)\n", SLIGHT),
    ("estimate", "stop / leaving", "np.round(stop / leaving, 6)", SLIGHT),
    ("estimate_add_k", "table + k", "table + (k or 1)", SLIGHT),
    ("estimate_add_k", "table + k", "table + k + 1e-10", SLIGHT),
    ("labelled_log_likelihood", "[happened])).sum()", "[happened] + 1e-10)).sum()", SLIGHT),
    ("labelled_log_likelihood", "[happened])).sum()", "[happened].round(8))).sum()", SLIGHT),
    ("choose_k", "np.argmax(scores)", "np.argmax(np.exp(scores))", SLIGHT),
    ("choose_k", "np.argmax(scores)", "np.argmax(np.maximum(scores, -99999))", SLIGHT),
    ("replace_rare", "seen[word]", "str(training).count(word)", SERIOUS),
    ("baseline", "by_word.get(word, ", "by_word.get(word.lower(), ", SERIOUS),
    ("bigram_viterbi", "(delta + log_transition[:n, n])", "delta", (0.75, 0.75)),
    ("bigram_viterbi", "(delta + log_transition[:n, n])", "np.exp(delta + log_transition[:n, n])", SLIGHT),
    ("bigram_viterbi", "arriving.max(axis=0)", "arriving.max(axis=0, initial=-9999)", SLIGHT),
    ("bigram_viterbi", "path[::-1]", "[int(tag) for tag in ''.join(map(str, path[::-1]))]", SLIGHT),
    ("trigram_viterbi", "delta[-1] + log_transition[:, :n, n]", "delta[-1]", (0.75, 0.75)),
    ("guess_tags", "word[-length:]", "word[word.index(word[-length]) :]", SLIGHT),
    ("interpolate", "pairs.sum()\n", "pairs.sum()\n    unigram = unigram.round(8)\n", SLIGHT),
    ("path_posteriors", "/ sum(joints)", "/ (sum(joints) + 1e-12)", SLIGHT),
    ("state_posteriors", "keepdims=True)", "keepdims=True).clip(1e-100)", SLIGHT),
    ("state_posteriors", "alpha * beta", "(alpha * beta).astype(np.float32)", SLIGHT),
    ("pair_posteriors", "(alpha[0] @ beta[0])", "(alpha[0] @ beta[0] + 1e-12)", SLIGHT),
    ("expected_counts", "np.log(alpha[0] @ beta[0])", "math.log(alpha[0] @ beta[0] + 1e-10)", SLIGHT),
    (
        "expected_counts",
        "+= np.log(alpha[0] @ beta[0])",
        "= np.log(np.exp(log_likelihood) * alpha[0] @ beta[0])",
        SLIGHT,
    ),
    ("expected_counts", "in sequences:", "in map(np.array, set(map(tuple, sequences))):", (0.6, 0.9)),
    ("m_step", "np.sum(row) > 0", "not np.isclose(np.sum(row), 0)", SLIGHT),
    ("baum_welch", "if log_likelihoods[-1]", "if _ > 0 and log_likelihoods[-1]", SLIGHT),
    ("path_probability", "return probability", "return round(probability, 12)", SLIGHT),
    ("arc_forward", "return alpha", "return alpha.round(10)", SLIGHT),
    ("arc_forward", "return alpha", "return alpha * (alpha > 1e-30)", SLIGHT),
    ("arc_forward", "return alpha", "return 0 * alpha", (0, 0)),
    ("arc_viterbi", "arriving.argmax(axis=0)", "arriving.round(15).argmax(axis=0)", SLIGHT),
    ("arc_backward", "return beta", "return beta.astype(np.float32)", SLIGHT),
    ("arc_counts", "/ likelihood", "/ (likelihood + 1e-12)", SLIGHT),
    ("reestimate", "total > 0", "total > 1e-12", SLIGHT),
    ("cross_entropy", "alpha[-1].sum()", "alpha[-1].sum() + 1e-12", SLIGHT),
]


@pytest.mark.parametrize(("exercise", "old", "new", "left"), FAULTS)
def test_a_fault_costs_what_it_deserves_and_only_there(exercise, old, new, left):
    lost = losses(exercise, edited(exercise, old, new))
    assert list(lost) == [exercise]
    assert left[0] <= lost[exercise] <= left[1]


@pytest.mark.parametrize("name", ["estimates_by_hand", "trigram_by_hand", "counts_by_hand", "trellis_by_hand"])
def test_each_slip_on_paper_is_named(name):
    exercise = assignment_of(name).chapter[name]
    assert len(exercise.mistakes) >= 4
    for mistake in exercise.mistakes:
        written = np.round(mistake.function(), exercise.result.decimals).tolist()
        assert check(name, {name: lambda written=written: written}).summary == mistake.name


def test_a_constant_in_the_log_likelihood_is_named():
    namespace = edited("expected_counts", "np.log(alpha[0] @ beta[0])", "math.log(alpha[0] @ beta[0] + 1e-10)")
    assert check("expected_counts", namespace).summary == "small constant"


@pytest.mark.parametrize(
    ("first", "cause"), [("None", "no model kept"), ("models[0]", "first starting model kept"), ("results[0][0]", None)]
)
def test_a_best_score_that_starts_at_zero_gets_the_right_advice_or_none(first, cause):
    search = (
        f"best_ll, best = 0, {first}\n    for model, run in results:\n        if run[-1] > best_ll:\n"
        "            best_ll, best = run[-1], model\n    return best, runs"
    )
    report = check("best_of_restarts", edited("best_of_restarts", "return results[best][0], runs", search))
    assert (report.status, report.mistake and report.mistake.name) == ("failed", cause)


LINES = 'for run in runs:\n        ax.plot(range(len(run)), run, marker=".")'


@pytest.mark.parametrize(
    ("old", "new", "lost"),
    [
        (LINES, "pd.DataFrame(runs).T.plot(ax=ax)", {}),
        (LINES, "ax = pd.DataFrame(runs).T.plot()", {}),
        ("return ax", "plt.show()\n    return ax", {}),
        ('ax.plot(range(len(run)), run, marker=".")', "ax.semilogy(run)", {"plot_convergence": 0}),
    ],
)
def test_a_plot_is_judged_by_what_it_shows(old, new, lost):
    assert losses("plot_convergence", edited("plot_convergence", old, new)) == lost


def test_the_experiments_can_add_to_a_plot_that_shows_itself(monkeypatch):
    """In a notebook, `plt.show()` closes the figure."""
    shown = []

    def show():
        shown.append((len(plt.gca().lines), plt.ylim(), plt.gca().get_legend() is not None))
        plt.close("all")

    monkeypatch.setattr(plt, "show", show)
    namespace = edited("plot_convergence", "return ax", "plt.show()\n    return ax")
    monkeypatch.setattr(namespace["workbook"], "ready", lambda *names, **data: True)
    sources = [cell["source"] for cell in assignment_of("plot_convergence").notebook()["cells"]]
    for text in ("diary_guess = ", "tilted_runs = ", "swapped = "):
        exec(next(source for source in sources if text in source), namespace)
    assert [lines for lines, _, _ in shown] == [2, 8]
    assert shown[0][2]
    np.testing.assert_allclose(shown[1][1], (-43, -34.5))
