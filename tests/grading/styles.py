"""An assignment as instructors write them for nbgrader, with a test in each of many styles."""

import json
from typing import NamedTuple

from tests.courses import code_cell, hand_in

POINTS = 2
FILES = {
    "pets.csv": b"name,legs\ncat,4\nhen,2\n",
    "data/words.txt": b"one two three",
    "marker.py": b"def check(function):\n    assert function(3) == 4\n",
}
AUTOTESTS = b"""python3:
    setup: "from hashlib import sha1"
    hash: 'sha1({{snippet}}.encode()+b"{{salt}}").hexdigest()'
    dispatch: "type({{snippet}})"
    normalize: "str({{snippet}})"
    check: 'assert {{snippet}} == "{{value}}", "{{message}}"'
    templates:
        default:
            - {test: "{{snippet}}", fail: "{{snippet}} is wrong"}
"""


class Style(NamedTuple):
    right: str
    mistake: tuple[str, str]  # what a wrong answer has in place of what
    test: str
    given: str = ""  # an ordinary cell before the answer
    wrong_earns: float = 0


def hidden(code):
    return f"### BEGIN HIDDEN TESTS\n{code}\n### END HIDDEN TESTS"


NEXT, OFF_BY_ONE = "def f(x):\n    return x + 1", ("+ 1", "+ 2")
CHECKED = "def f(x):\n    if x < 0:\n        raise ValueError('negative')\n    return x"
UNCHECKED = ("ValueError", "KeyError")
# Nearly all of them define `f`, so each test must meet the answer just above it.
STYLES = {
    "try": Style(CHECKED, UNCHECKED, "try:\n    f(-1)\nexcept ValueError:\n    pass\nelse:\n    raise AssertionError"),
    "raises": Style(CHECKED, UNCHECKED, "import pytest\nwith pytest.raises(ValueError, match='neg'):\n    f(-1)"),
    "test-case": Style(CHECKED, UNCHECKED, "import unittest\nunittest.TestCase().assertRaises(ValueError, f, -1)"),
    "suite": Style(
        NEXT,
        OFF_BY_ONE,
        "import io\nclass Cases(unittest.TestCase):\n    def test_one(self):\n        self.assertEqual(f(1), 2)\n"
        "runner = unittest.TextTestRunner(io.StringIO())\n"
        "assert unittest.main(argv=[''], exit=False, testRunner=runner).result.wasSuccessful()",
    ),
    "doctest": Style(
        'def f(x):\n    """\n    >>> f(1)\n    2\n    """\n    return x + 1',
        OFF_BY_ONE,
        "import doctest\nassert doctest.testmod() == (0, 1)",
    ),
    "frame": Style(
        "def f():\n    return pd.read_csv('pets.csv').set_index('name')",
        ("'name'", "'legs'"),
        "pd.testing.assert_series_equal(f().legs, pd.Series({'cat': 4, 'hen': 2}), check_names=False)",
        "import numpy as np\nimport pandas as pd",
    ),
    "array": Style(NEXT, OFF_BY_ONE, "np.testing.assert_allclose(f(np.eye(2)), [[2, 1], [1, 2]])"),
    "passed": Style("def f(g, x):\n    return g(g(x))", ("g(g(x))", "g(x)"), "assert f(lambda x: 2 * x, 1) == 4"),
    "class": Style(
        "from dataclasses import dataclass\n@dataclass\nclass Box:\n    n: int = 0\n    def add(self):\n"
        "        self.n = self.n + 1",
        OFF_BY_ONE,
        "import pickle\nbox = Box()\nbox.add()\nassert pickle.loads(pickle.dumps(box)) == Box(1)",
    ),
    "left-by-a-test": Style("box.n = box.n + 1", OFF_BY_ONE, "assert box.n == 2"),
    "generator": Style("def f():\n    while True:\n        yield 0 + 1", OFF_BY_ONE, "assert next(f()) == 1"),
    "variable": Style("pair = (1, {2})", ("(1, {2})", "[1, {2}]"), "assert type(pair) is tuple and pair[1] == {2}"),
    "in-place": Style("def f(a):\n    a.sort()", ("a.sort()", "sorted(a)"), "a = [2, 1]\nf(a)\nassert a == [1, 2]"),
    "mutated": Style("size = len(a)", ("len(a)", "2"), "assert size == 3", "a.append(5)"),
    "del": Style(
        "def f(x):\n    return helper(x)",
        ("helper(x)", "x"),
        "f(1)\nkept = helper\ndel helper\ntry:\n    f(1)\nexcept NameError:\n    pass\nelse:\n    assert False\n"
        "finally:\n    helper = kept",
        "def helper(x):\n    return x",
    ),
    "mock": Style(
        "def f(x):\n    return helper(x)",
        ("helper(x)", "x"),
        "from unittest import mock\nwith mock.patch('__main__.helper') as spy:\n    f(7)\nspy.assert_called_with(7)",
    ),
    "input": Style(
        "def f():\n    return int(input()) + 1",
        OFF_BY_ONE,
        "with mock.patch('builtins.input', return_value='1'):\n    assert f() == 2",
    ),
    "source": Style(
        "def f(a):\n    return sum(a)",
        ("sum(a)", "sum(x for x in a)"),
        "import inspect\nassert 'for' not in inspect.getsource(f)",
    ),
    "history": Style("answer = 6 * 7", ("6 * 7", "42"), "assert '*' in In[-2]"),
    "stdout": Style(
        "def f():\n    print(0 + 1)",
        OFF_BY_ONE,
        "import contextlib\nwith contextlib.redirect_stdout(io.StringIO()) as out:\n    f()\n"
        "assert out.getvalue() == '1\\n'",
    ),
    "capture": Style("%%capture said\nprint(0 + 1)", OFF_BY_ONE, "assert said.stdout == '1\\n'"),
    "stderr": Style(NEXT, OFF_BY_ONE, "import sys\nif f(1) != 2:\n    print('wrong', file=sys.stderr)"),
    "warns": Style(
        "import warnings\ndef f():\n    warnings.warn('old')",
        ("warnings.warn('old')", "pass"),
        "with pytest.warns(UserWarning):\n    f()",
    ),
    "plot": Style(
        "def f():\n    plt.plot([0, 0 + 1])\n    plt.xlabel('t')",
        OFF_BY_ONE,
        "f()\nassert plt.gca().get_xlabel() == 't' and list(plt.gca().lines[0].get_ydata()) == [0, 1]",
        "%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.plot([5, 5])",
    ),
    "axes": Style(
        "fig, ax = plt.subplots()\nax.bar([0], [0 + 1])", OFF_BY_ONE, "assert ax.patches[0].get_height() == 1"
    ),
    "module": Style(NEXT, OFF_BY_ONE, "import marker\nmarker.check(f)"),
    "file": Style(
        "open('count.txt', 'w').write(str(len(open('data/words.txt').read().split()) + 1))",
        OFF_BY_ONE,
        "import shutil\nassert open(shutil.copy2('count.txt', 'copy.txt')).read() == '4'",
    ),
    "sqlite": Style(
        "import sqlite3\nwith sqlite3.connect('a.db') as db:\n    db.executescript('drop table if exists t; '\n"
        "        'create table t as select 0 + 1')",
        OFF_BY_ONE,
        "assert sqlite3.connect('a.db').execute('select * from t').fetchone() == (1,)",
    ),
    "writefile": Style(f"%%writefile mine.py\n{NEXT}", OFF_BY_ONE, "%run mine.py\nassert f(1) == 2"),
    "timeit": Style(
        NEXT, OFF_BY_ONE, "%%time\n!true\ntook = %timeit -o -q -n1 -r1 f(1)\nassert took.best and f(1) == 2"
    ),
    "await": Style(
        "import asyncio\nasync def f(x):\n    await asyncio.sleep(0.01)\n    return x + 1",
        OFF_BY_ONE,
        "assert await f(1) == 2",
    ),
    "seeded": Style("draw = np.random.randint(99) + 1", OFF_BY_ONE, "assert draw == 38", "np.random.seed(1)"),
    "partial": Style(NEXT, OFF_BY_ONE, "score = 0.5 + 1.5 * (f(1) == 2)\nscore", wrong_earns=0.5),
    "shown-value": Style(NEXT, OFF_BY_ONE, "assert f(1) == 2\n'well done'"),
    "semicolon": Style(NEXT, OFF_BY_ONE, "assert f(1) == 2\nf(0);"),
    "hidden": Style(NEXT, OFF_BY_ONE, "assert f(1) > 1\n" + hidden("assert f(31415) == 31416, 'unseen words'")),
    "error-above": Style("1 / 1\ndef fresh():\n    return 1", ("/ 1", "/ 0"), "assert fresh() == 1"),
    "syntax": Style("def newer():\n    return 1", ("():", "()"), "assert newer() == 1"),
    "exit": Style(NEXT, ("return x + 1", "sys.exit()"), "assert f(1) == 2"),
    "environment": Style(
        NEXT, OFF_BY_ONE, "import os\nassert os.getenv('NBGRADER_EXECUTION') != 'autograde' or f(1) == 2"
    ),
}
AUTOTESTED = {"autotest": Style(NEXT, OFF_BY_ONE, "### AUTOTEST f(1)\n" + hidden("### HASHED AUTOTEST f(2)"))}


def labelled(source, key, kind="code", **flags):
    flags = {"grade": False, "solution": False, "locked": not flags.get("solution"), "task": False, **flags}
    cell = code_cell(source) if kind == "code" else {"cell_type": kind, "source": source}
    return {**cell, "metadata": {"nbgrader": {**flags, "grade_id": key, "schema_version": 3}}}


def cells_of(styles):
    cells = []
    for key, style in styles.items():
        cells += [code_cell(style.given)] if style.given else []
        cells.append(labelled(style.right, f"{key}-answer", solution=True))
        cells.append(labelled(style.test, key, grade=True, points=POINTS))
    return cells


def source_notebook(styles, *more):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"cells": [*cells_of(styles), *more], "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 4}


def answered(release, styles, wrongly=False):
    """The released notebook at this path, with an answer to each of the styles."""
    notebook = json.loads(release.read_bytes())
    for cell in notebook["cells"]:
        key = cell["metadata"].get("nbgrader", {}).get("grade_id", "")
        if key.endswith("-answer") and (style := styles.get(key.removesuffix("-answer"))):
            cell["source"] = style.right.replace(*style.mistake) if wrongly else style.right
    return notebook


def set_assignment(course, name, notebooks):
    hand_in(course, {"autotests.yml": AUTOTESTS})
    hand_in(course / "source" / name, {**FILES, **{f"{stem}.ipynb": book for stem, book in notebooks.items()}})
