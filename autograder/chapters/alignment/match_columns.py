"""Which columns of an alignment get a match state."""

from collections.abc import Callable

from autograder.exercises import Case, Data, Exercise, Mistake, Part, Rng
from hmmlib.algorithms.extras import profile
from hmmlib.algorithms.extras.profile import GAP

from .headings import COLUMNS
from .problems import FAMILY, alignment_with


def match_columns(alignment: list[str]) -> list[int]:
    return profile.match_columns(alignment)


def where(keep: Callable[[int, int], bool]) -> Callable[[list[str]], list[int]]:
    """The columns for which `keep(letters, rows)` holds."""
    return lambda rows: [c for c, column in enumerate(zip(*rows)) if keep(len(rows) - column.count(GAP), len(rows))]


def every_count(rng: Rng, rows: int) -> Case:
    """A column for each number of letters, and three more."""
    letters = rng.permutation([*range(rows + 1), *rng.integers(rows + 1, size=3)])
    return Case({"alignment": alignment_with(rng, letters, rows)})


MATCH_COLUMNS = Exercise(
    "match_columns",
    match_columns,
    Data("columns"),
    parts=[
        Part("an odd number of rows", 1, lambda rng: every_count(rng, 5), hidden=2),
        Part("columns that are exactly half gaps", 1, lambda rng: every_count(rng, 6), hidden=2),
        Part("a single row", 0.5, lambda rng: every_count(rng, 1), hidden=2),
    ],
    examples=[Case({"alignment": FAMILY})],
    mistakes=[
        Mistake(
            "exactly half left out",
            "You want more than half of the rows to have a letter. Exactly half is enough.",
            COLUMNS,
            where(lambda letters, rows: 2 * letters > rows),
        ),
        Mistake(
            "half rounded down",
            "You round half of the rows down, which would let 2 letters in 5 rows pass. Compare with the exact half.",
            COLUMNS,
            where(lambda letters, rows: letters >= rows // 2),
        ),
        Mistake(
            "no gap allowed",
            "You keep only the columns with no gap at all. A few gaps in a match column are deletes.",
            COLUMNS,
            where(lambda letters, rows: letters == rows),
        ),
        Mistake(
            "gaps counted for letters",
            "You keep the columns that are at least half gaps. It is the letters that must reach half.",
            COLUMNS,
            where(lambda letters, rows: 2 * letters <= rows),
        ),
        Mistake(
            "a flag for each column",
            "You give True or False for every column. Give the indices of the match columns.",
            COLUMNS,
            lambda alignment: [c in match_columns(alignment) for c in range(len(alignment[0]))],
        ),
    ],
    hints=[
        "Column c is `[row[c] for row in alignment]`.",
        'Count the entries that are not `"-"`, and compare that with the number of rows divided by 2.',
    ],
    explanation="A column that most of the family has is part of what the family is, and a gap in it is the exception. "
    "In the other columns it is the letters that are the exception.",
)
