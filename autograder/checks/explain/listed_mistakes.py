"""Recognise the mistakes that an exercise lists, alone and in pairs."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..call.calling import Outcome
from ..compare.assess import Run
from ..compare.findings import KnownMistake
from ..compare.fingerprints import Trace, same_mark, same_trace, trace
from ..compare.results import Judged, Path, parts_of
from ..compare.tables import as_numbers
from ..compare.visible_cases import PublicExercise, pair_name


class ListedMistakes:
    """The student's outputs, beside those of the listed mistakes."""

    def __init__(self, exercise: PublicExercise, runs: Sequence[Run]) -> None:
        self._exercise, self._runs = exercise, runs
        traces = [(run, trace(exercise.result, run.outcome, run.example.expected)) for run in runs]
        self._ours = [(run, ours) for run, ours in traces if ours and run.example.mistaken]

    def single(self, least: int = 2) -> KnownMistake | None:
        """The one mistake that gives the student's output on two failing cases, and nowhere gives another."""
        matches = [m for m in self._exercise.mistakes if self._evidence(m.name, m.shape_only) >= least]
        if len(matches) == 1 and self._is_constant():
            doubt = "Your results hold one number throughout, which other faults can cause too."
            return replace(matches[0], message=f"{matches[0].message} {doubt}")
        return matches[0] if len(matches) == 1 else None

    def misreading(self) -> KnownMistake | None:
        """The one misread argument that does so. Nobody chose these, so it takes a third case."""
        if self._is_constant():
            return None
        matches = [mistake for mistake in self._exercise.misreadings if self._evidence(mistake.name) >= 3]
        return matches[0] if len(matches) == 1 else None

    def pair(self) -> KnownMistake | None:
        """The one pair of mistakes that does so, where no mistake does alone."""
        by_name = {mistake.name: mistake for mistake in self._exercise.mistakes if not mistake.shape_only}
        if self._is_constant() or any(self._evidence(name) >= 2 for name in by_name):
            return None
        matches = [pair for pair in self._exercise.pairs if self._evidence(pair_name(pair)) >= 3]
        matches = matches or [pair for pair in itertools.combinations(by_name, 2) if self._side_by_side(*pair)]
        return together(*(by_name[name] for name in matches[0])) if len(matches) == 1 else None

    def _is_constant(self) -> bool:
        """Whether the student's outputs hold one number throughout, which comes of many things."""
        outputs = [as_numbers(run.outcome.value) for run in self._runs if not run.outcome.fault]
        numbers = [output.ravel() for output in outputs if output is not None]
        return len(numbers) == len(outputs) > 0 and len(np.unique(np.concatenate(numbers))) == 1

    def _evidence(self, name: str, shape_only: bool = False) -> int:
        """On how many failing cases the mistake gives the student's output; 0 if it ever gives another."""
        evidence, unexplained, judged = 0, 0, isinstance(self._exercise.result, Judged)
        derived = all(mistake.name != name for mistake in self._exercise.mistakes)
        for run, ours in self._ours:
            theirs = self._theirs(run, name)
            if derived and theirs is None and name in run.example.mistaken and run.difference:
                unexplained += 1
            if theirs is None or (not run.difference and (theirs.harmless or judged)):
                continue
            if not (ours.shape == theirs.shape if shape_only else same_trace(ours, theirs)):
                return 0
            evidence += run.difference is not None
        return evidence if evidence >= unexplained else 0

    def _side_by_side(self, first: str, second: str) -> bool:
        """Whether each mistake shows, on two cases, in the parts or the cases that the other leaves right."""
        seen: tuple[set[int], set[int]] = (set(), set())
        for number, (run, ours) in enumerate(self._ours):
            one, other = self._theirs(run, first), self._theirs(run, second)
            if one is None or other is None:
                continue
            if not len(ours.marks) == len(one.marks) == len(other.marks):
                return False
            parts = parts_of(self._exercise.result, run.outcome.value, run.example.expected)
            for (part, got, _), mark, *marks in zip(parts, ours.marks, one.marks, other.marks):
                if all(marks):
                    continue
                if not same_mark(mark, marks[0] or marks[1]):
                    return False
                if mark and not isinstance(part, Path) and _is_specific(got):
                    seen[marks[0] is None].add(number)
        return all(len(cases) >= 2 for cases in seen)

    def _theirs(self, run: Run, name: str) -> Trace | None:
        stored = run.example.mistaken.get(name)
        return trace(self._exercise.result, stored, run.example.expected) if isinstance(stored, Outcome) else stored


def together(first: KnownMistake, second: KnownMistake) -> KnownMistake:
    if first.symptom != second.symptom:
        cause, symptom = (second, first) if first.symptom else (first, second)
        message = f"{cause.message} Something else is wrong too, which has many possible causes. {symptom.message}"
        return KnownMistake(cause.name, message, cause.section)
    see = f" See the section “{first.section}”." if first.section not in ("", second.section) else ""
    message = f"Two things at once. (1) {first.message}{see} (2) {second.message}"
    return KnownMistake(pair_name((first.name, second.name)), message, second.section)


def _is_specific(value: object) -> bool:
    """Whether a match could hardly be chance, as it could for one index, or for a lone 0 or NaN."""
    numbers = as_numbers(value)
    return numbers is not None and (numbers.size >= 4 or any(abs(n) < 1e300 and n % 1 for n in numbers.flat))
