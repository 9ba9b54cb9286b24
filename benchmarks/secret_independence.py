"""Does a score depend on the course's secret? Score each sample answer under 20 secrets.

python -m benchmarks.secret_independence [ASSIGNMENT ...]
"""

import argparse
import secrets
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib

from autograder.checks.call.calling import Case, Helpers, LocalAnswers, Outcome
from autograder.checks.diagnose import diagnose
from autograder.course.assignment import Assignment, built_in_names, is_test
from autograder.exercises import Chapter
from autograder.exercises.scoring import Scorer
from tests.sample_answers import samples


class Remembered(LocalAnswers):
    """Answers that run once on each case: the check's cases are the same under every secret."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        super().__init__(namespace)
        self._seen: dict[int, tuple[Case, Outcome]] = {}

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "") -> Outcome:
        if id(case.args) not in self._seen:
            self._seen[id(case.args)] = case, super().call(name, case, helpers, draws)
        return self._seen[id(case.args)][1]


def scores_by_secret(assignment: Assignment, tried: Sequence[str], every: int = 1) -> Iterator[tuple[str, list[float]]]:
    """Each sample's label and scores. It must lose points just when it fails the check."""
    solved: dict[str, Any] = {}
    for cell in assignment.cells.values():
        if cell["cell_type"] == "code" and not is_test(cell):
            exec(cell["source"], solved)
    for sample in samples(assignment.name)[::every]:
        namespace, exercise = dict(solved), assignment.chapter[sample.exercise]
        exec(sample.source, namespace)
        answers = Remembered(namespace)
        scores = [Scorer(Chapter([exercise]), secret, answers).score(exercise.name).fraction for secret in tried]
        passes = diagnose(exercise.public, answers, causes=False).status == "passed"
        if passes != (scores[0] == 1):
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
