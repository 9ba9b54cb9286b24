"""Draw a kind's problems: each fit to set, each with other answers, and the same ones every time."""

import hashlib
import json
import re
import traceback
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from autograder.errors import WorkbookError
from autograder.exercises.quiz import require
from autograder.exercises.quiz.problem import Unsuitable
from autograder.exercises.seeds import seed_of
from autograder.quiz.kinds import FoundKind
from autograder.quiz.marks import Marked

_MOST_DRAWS = 5000  # for one problem. The fussiest of our kinds keeps about one draw in a hundred
_JSON_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')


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
            as_json = json.dumps(vars(given), default=lambda array: array.tolist())
            require(is_for_practice(as_json) == practice, "its numbers are new")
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
            yield Drawn(source, json.loads(as_json), marked)
    if seen:
        raise NoMoreProblems(
            f"The kind {source.name} ran out after {len(seen)} different problems. Ask for fewer versions."
        )
    needs = "; ".join(f"{what} ({count} draws fail)" for what, count in refusals.most_common(4))
    raise WorkbookError(f"{source.file} gave no problem in {_MOST_DRAWS} draws. One is kept only if: {needs}.")


def is_for_practice(given_as_json: str) -> bool:
    """The numbers alone put each problem on one side for good, so no practice page has any course's quiz problem."""
    return hashlib.sha256(_JSON_STRING.sub("", given_as_json).encode()).digest()[0] % 2 == 0
