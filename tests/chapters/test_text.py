"""What the text of chapters 1 to 12 promises a reader, and the faulty drafts in chapter 4."""

import re
import textwrap

import numpy as np
import pytest

from autograder.course.assignment import built_in_names
from tests.chapters.test_exercises import assignment, fraction


def prose(name):
    return [cell["source"] for cell in assignment(name).notebook()["cells"] if cell["cell_type"] == "markdown"]


@pytest.mark.parametrize("name", built_in_names()[:12])
def test_a_long_chapter_has_a_place_to_stop_and_explanations_are_folded(name):
    cells = prose(name)
    hours = re.search(r"about\s+(\w+)\s+hours", cells[0])[1]
    assert sum("**A place to stop.**" in cell for cell in cells) == (hours not in ("two", "three", "four"))
    explaining = [cell for cell in cells if re.search(r"(<b>|\*\*|# )Explain\b", cell)]
    assert explaining and all(cell.startswith("<details>") for cell in explaining)


@pytest.mark.parametrize(
    ("name", "arguments", "example", "gives"),
    [
        (
            "update_belief",
            "belief, transition, likelihoods",
            ([0.636, 0.364], [[0.9, 0.1], [0.1, 0.9]], [0.3, 0.6]),
            [0.44, 0.56],
        ),
        ("predict", "belief, transition, steps", ([1, 0], [[0.9, 0.1], [0.1, 0.9]], 2), [[0.9, 0.1], [0.81, 0.01]]),
        ("smooth", "filtered, beta", ([[0.883, 0.117]], [[0.31, 0.59]]), [[0.8, 0.2]]),
    ],
)
def test_a_faulty_draft_looks_right_and_loses_points(name, arguments, example, gives):
    (statement,) = (cell for cell in prose("04-state-estimation") if f"Write `{name}`" in cell)
    draft, namespace = re.search(r"```python\n(.*?)```", statement, re.DOTALL)[1], {"np": np}
    exec(f"def {name}({arguments}):\n{textwrap.indent(draft, '    ')}", namespace)
    np.testing.assert_allclose(namespace[name](*map(np.array, example)), gives, atol=5e-3)
    assert fraction(assignment("04-state-estimation").chapter[name], namespace, "secret") < 1
