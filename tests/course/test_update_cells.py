"""Properties of the merge, on random edits."""

import copy
import random

import pytest

from autograder.course.digests import cell_digests
from autograder.distribution.updating.cells import merge_cells
from tests.course.small_workbook import prose

BASE = {"cells": [prose(f"base-{number}") for number in range(8)], "metadata": {}}


def edited(rng, who):
    cells = copy.deepcopy(BASE["cells"])
    for number in range(rng.randrange(6)):
        place, action = rng.randrange(len(cells)), rng.choice(["write", "add", "delete", "move"])
        if action == "write":
            cells[place]["source"] = f"{who} wrote {number}"
        elif action == "add":
            cells.insert(place, prose(f"{who}-{number}", f"{who} added {number}"))
        elif action == "delete":
            del cells[place]
        else:
            cells.insert(rng.randrange(len(cells)), cells.pop(place))
    return {"cells": cells, "metadata": {}}


def texts(notebook):
    return {cell["id"]: cell["source"] for cell in notebook["cells"]}


@pytest.mark.parametrize("seed", range(4))
def test_no_edit_is_lost_and_no_correction_is_dropped_in_silence(seed):
    rng, base = random.Random(seed), cell_digests(BASE)
    for _ in range(100):
        theirs, ours = edited(rng, "they"), edited(rng, "we")
        assert merge_cells(base, BASE, ours).notebook["cells"] == ours["cells"]
        assert merge_cells(base, theirs, BASE).notebook["cells"] == theirs["cells"]
        assert merge_cells(base, ours, ours).summary == ""

        merge = merge_cells(base, theirs, ours)
        merged = texts(merge.notebook)
        assert all(merged[key] == text for key, text in texts(theirs).items() if text.startswith("they"))
        assert not merged.keys() & (texts(BASE).keys() - texts(theirs).keys())
        untaken = [text for key, text in texts(ours).items() if text.startswith("we") and merged.get(key) != text]
        assert len(untaken) == sum("dropped" not in conflict for conflict in merge.conflicts)
        assert bool(merge.summary) == (merge.notebook["cells"] != theirs["cells"])
        assert merge_cells(cell_digests(ours), merge.notebook, ours).summary == ""
