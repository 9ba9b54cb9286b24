"""Edit distance, as the whole table of its prefixes."""

from functools import partial
from itertools import product

import numpy as np

from autograder.exercises import Array, Case, Exercise, Mistake, Part, Rng, Table

from .headings import EDITS
from .problems import random_letters


def edit_table(sequence: str, template: str) -> Array:
    return edits(sequence, template)


def edits(sequence: str, template: str, same: int = 0, different: int = 1, edge: int = 1) -> Array:
    table = edge * np.add.outer(np.arange(len(sequence) + 1), np.arange(len(template) + 1))
    for (i, letter), (k, wanted) in product(enumerate(sequence, 1), enumerate(template, 1)):
        paired = table[i - 1, k - 1] + (same if letter == wanted else different)
        table[i, k] = min(paired, table[i - 1, k] + 1, table[i, k - 1] + 1)
    return table


def pair(sequence: str, template: str) -> Case:
    return Case({"sequence": sequence, "template": template})


def related(rng: Rng) -> Case:
    """The sequence has lost the template's first letter, and gained two others."""
    template = random_letters(rng, 5)
    return pair(template[1:3] + random_letters(rng, 1) + template[3:] + random_letters(rng, 1), template)


EDIT_TABLE = Exercise(
    "edit_table",
    edit_table,
    Table("distances", ("i", "k")),
    parts=[
        Part("related strings", 2, related, hidden=3),
        Part("a short sequence", 1, lambda rng: pair(random_letters(rng, 3), random_letters(rng, 6)), hidden=2),
        Part("an empty string", 0.5, lambda rng: pair(*rng.permutation(["", random_letters(rng, 4)]).tolist())),
    ],
    examples=[pair("ACGA", "AGT")],
    mistakes=[
        Mistake(
            "edges left at 0",
            "Your first row and column are 0, so letters at the start are skipped for free. Each costs one edit.",
            EDITS,
            partial(edits, edge=0),
        ),
        Mistake(
            "equal letters cost 1",
            "Every diagonal step costs 1 in your table. Two letters that are the same need no edit.",
            EDITS,
            partial(edits, same=1),
        ),
        Mistake(
            "a substitution costs 2",
            "A changed letter costs you 2, as a deletion and an insertion would. Here it is one edit.",
            EDITS,
            partial(edits, different=2),
        ),
        Mistake(
            "letters read one place on",
            "You compare the letters after the right ones. Cell [i, k] covers i letters, and the last of them has the "
            "index i - 1.",
            EDITS,
            lambda sequence, template: edits(sequence[1:] + sequence[:1], template[1:] + template[:1]),
        ),
        Mistake(
            "no room for the empty prefixes",
            "Your table is a row and a column short. Row 0 and column 0 are for no letters at all.",
            EDITS,
            lambda sequence, template: edits(sequence, template)[1:, 1:],
            shape_only=True,
        ),
    ],
    hints=[
        "Make a table with one more row than the sequence has letters, and one more column than the template has. "
        "Fill row 0 and column 0 first.",
        "Loop over i from 1 and, inside, over k from 1. The cell's own letters are `sequence[i - 1]` and "
        "`template[k - 1]`.",
    ],
    explanation="The last column of an alignment is a pair of letters, an inserted letter or a deleted one. Take it "
    "away, and what is left is a best alignment of shorter prefixes, which the table already holds.",
)
