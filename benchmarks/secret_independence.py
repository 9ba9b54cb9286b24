"""Does a score depend on the course's secret? Score each sample answer under 20 secrets.

python -m benchmarks.secret_independence [ASSIGNMENT ...]
"""

import argparse
import secrets
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib

from autograder.checks.call.calling import Case, Helpers, Outcome
from autograder.checks.compare.visible_cases import PublicExercise
from autograder.checks.diagnose import diagnose
from autograder.checks.notebook.cells import remember
from autograder.course.assignment import Assignment, built_in_names, is_test
from autograder.exercises import Chapter
from autograder.exercises.scoring import Scorer
from autograder.exercises.slip_credit import SlipCredit
from autograder.exercises.student_code import LocalCode
from tests.sample_answers import samples


class Remembered(LocalCode):
    """Answers that run once on each case: the check's cases are the same under every secret."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        super().__init__(namespace)
        self._seen: dict[int, tuple[Case, Outcome]] = {}
        self._patches: dict[tuple[object, ...], str] = {}

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "") -> Outcome:
        if id(case.args) not in self._seen:
            self._seen[id(case.args)] = case, super().call(name, case, helpers, draws)
        return self._seen[id(case.args)][1]

    def patch(self, exercise: PublicExercise, verdicts: list[str], helpers: Helpers, skip: int) -> str:
        if (key := (*verdicts, skip)) not in self._patches:
            self._patches[key] = super().patch(exercise, verdicts, helpers, skip)
        return self._patches[key]


def scores_by_secret(assignment: Assignment, tried: Sequence[str], every: int = 1) -> Iterator[tuple[str, list[float]]]:
    """Each sample's label and scores out of 100, with slip credit. It must lose points just when it fails the check."""
    solved: dict[str, Any] = {}
    for cell in assignment.cells.values():
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"], solved)
    for sample in samples(assignment.name)[::every]:
        namespace, exercise = dict(solved), assignment.chapter[sample.exercise]
        remember("answer", sample.source)
        exec(compile(sample.source, "answer", "exec"), namespace)
        answers = Remembered(namespace)
        slips = SlipCredit(assignment.slip_credit / 100, answers, assignment.public, assignment.drafts)
        scorers = [Scorer(Chapter([exercise]), secret, answers, slips=slips) for secret in tried]
        scores = [scorer.score(exercise.name).points(100) for scorer in scorers]
        passes = diagnose(exercise.public, answers, causes=False).status == "passed"
        if passes != (scores[0] == 100):
            raise AssertionError(f"{sample.label}: the check and the grade disagree")
        yield sample.label, scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignments", nargs="*", default=built_in_names())
    parser.add_argument("--secrets", type=int, default=20)
    options = parser.parse_args()
    matplotlib.use("Agg")
    tried = [secrets.token_hex(8) for _ in range(options.secrets)]
    for name in options.assignments:
        found = dict(scores_by_secret(Assignment.built_in(name), tried))
        varying = {label: sorted(set(scores)) for label, scores in found.items() if len(set(scores)) > 1}
        print(
            f"{name}: {len(varying)} of {len(found)} scores vary over {len(tried)} secrets", varying or "", flush=True
        )


if __name__ == "__main__":
    main()
