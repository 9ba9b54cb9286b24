"""Draw a kind's problems: each fit to set, each with other answers, and the same ones every time."""

import hashlib
import json
import traceback
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from autograder.errors import WorkbookError
from autograder.exercises.quiz import Given, require
from autograder.exercises.quiz.problem import Unsuitable
from autograder.exercises.seeds import seed_of
from autograder.quiz.kinds import FoundKind
from autograder.quiz.marks import Marked

_MOST_DRAWS = 5000  # for one problem. The fussiest of our kinds keeps about one draw in a hundred


class Drawn(NamedTuple):
    source: FoundKind
    given: dict[str, Any]
    marked: Marked


class NoMoreProblems(WorkbookError):
    pass


def problems(source: FoundKind, secret: str, name: str, practice: bool = False) -> Iterator[Drawn]:
    rng, seen = np.random.default_rng(seed_of(secret, f"quiz {name}", source.name)), set()
    refusals: Counter[str] = Counter()
    while refusals.total() < _MOST_DRAWS:
        try:
            given = source.kind.draw(rng)
            plain = _plain(given)
            if is_for_practice(plain) != practice:
                refusals["its numbers are new"] += 1
                continue
            with np.errstate(all="ignore"):  # a mistake may divide by 0
                marked = Marked(source.kind.pose(given))
            answers = tuple(f"{value:.3g}" for value in marked.values)
            require(answers not in seen, "its numbers are new")
        except Unsuitable as refusal:
            refusals[str(refusal)] += 1
        except Exception as error:
            lines = [
                frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source.file
            ]
            where = f"Line {lines[-1]} of {source.file}" if lines else source.file
            raise WorkbookError(f"{where} fails to make a problem. {type(error).__name__}: {error}") from error
        else:
            seen.add(answers)
            refusals.clear()
            yield Drawn(source, plain, marked)
    if seen:
        raise NoMoreProblems(
            f"The kind {source.name} ran out after {len(seen)} different problems. Ask for fewer versions."
        )
    needs = "; ".join(f"{what} ({count} draws fail)" for what, count in refusals.most_common(4))
    raise WorkbookError(f"{source.file} gave no problem in {_MOST_DRAWS} draws. One is kept only if: {needs}.")


def is_for_practice(given: dict[str, Any]) -> bool:
    """The numbers alone put each problem on one side for good, so no practice page has any course's quiz problem."""

    def without_words(value: Any) -> Any:
        if isinstance(value, dict | list):
            return [without_words(part) for part in (value.values() if isinstance(value, dict) else value)]
        return None if isinstance(value, str) else value

    return hashlib.sha256(repr(without_words(given)).encode()).digest()[0] % 2 == 0


def _plain(given: Given) -> dict[str, Any]:
    return json.loads(json.dumps(vars(given), default=lambda array: array.tolist()))
