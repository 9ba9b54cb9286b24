"""What worked in Jupyter works in a Session."""

import sys

import pytest
from IPython.core.inputtransformer2 import TransformerManager

from autograder.checks.notebook.cells import python_source
from autograder.checks.notebook.program import analyse
from autograder.checks.notebook.session import Session

WRITE = "%%writefile made_here.py\nx = 1"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("SET_BY_A_CELL", "")

    def run(*cells):
        session = Session(map(python_source, cells))
        outcomes = [session.run(n, step) for n, cell in enumerate(session.cells) for step in range(len(cell))]
        return session.namespace, [outcome.detail for outcome in outcomes if outcome.fault]

    yield run
    sys.modules.pop("made_here", None)


@pytest.mark.parametrize(
    "cells",
    [
        ["%%time\nx = 1"],
        ["\n\n%%capture out\n%%time\n%matplotlib inline\nx = 1"],
        ["%time x = 1"],
        ["x = %time 3 - 2"],
        ["%prun -s cumulative x = 1"],
        ["def f(a):\n    b = %time a + 1\n    return b\nx = f(0)"],
        ["x = 1", "%%bash\nx = 2", "%%timeit\nx = 2", "%timeit x = 2"],
        ["x = 1\nif x:\n    !pip install \\\n  numpy"],
        ["files = !ls\nnp.sum?\n?np.sum\nx = (1\n  != 2\n  % 3) + 0"],
        ["  y = 2\n  x = 1"],
        [">>> y = 0\n>>> x = y + 1"],
        ["In [1]: x = 1"],
        ["text = '''\n%d\n'''\n%pwd\nx = text.count('%d')"],
        ["pip install numpy", "x = 1"],
        [WRITE, "from made_here import x"],
        [WRITE, "%run made_here.py"],
        [WRITE, "run made_here"],
        ["y = 1", "%%file 'two words.py'\nx = y", "%run -i 'two words.py'"],
        [
            "name = 'made_here'",
            "%%writefile {name}.py\ny = 1",
            "%%writefile -a $name.py\nx = y",
            "from made_here import *",
        ],
        ["%%writefile made_here.py\nx = 22", "import made_here", WRITE, "from made_here import x"],
        ["%%writefile sub/made_here.py\nx = 1", "%cd sub", "from made_here import x"],
        ["%env SET_BY_A_CELL=1\nimport os\nx = int(os.environ['SET_BY_A_CELL'])"],
        ["%pylab inline\nx = int(exp(0))"],
        ["async def one():\n    return 1\nx = await one()"],
        ["3 - 2", "x = _"],
    ],
    ids=repr,
)
def test_each_way_of_defining_something_works(run, cells):
    namespace, faults = run(*cells)
    assert (namespace.get("x"), faults) == (1, [])
    assert not any(analyse(cell).error for cell in cells)


def test_a_missing_package_costs_only_its_own_name(run):
    namespace, faults = run("import not_installed, itertools\nfrom math import not_there, pi")
    assert {"itertools", "pi"} <= set(namespace) and len(faults) == 2


def test_a_magic_writes_nothing_outside_the_folder(run, tmp_path):
    _, faults = run("%%writefile ../outside.py\nx = 1")
    assert "outside the notebook's folder" in faults[0] and not (tmp_path.parent / "outside.py").exists()


def test_magics_are_read_as_ipython_reads_them_and_line_numbers_stay():
    cell = "%load_ext autoreload\nx = !ls\nnp.sum?\n"
    assert python_source(cell) == TransformerManager().transform_cell(cell)
    assert analyse("\n\n%pwd\nx = (").error.startswith("SyntaxError on line 4")


def test_names_under_a_magic_are_seen_without_running_it():
    code = analyse("%time total = weights + 1")
    assert "total" in code.binds and "weights" in code.reads
