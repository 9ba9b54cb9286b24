"""What importing hmmlib costs, and what is left of it in a student kit."""

import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

import hmmlib


def run(script, folder):
    result = subprocess.run([sys.executable, "-c", dedent(script)], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def test_every_listed_name_exists():
    for name in dir(hmmlib):
        assert getattr(hmmlib, name).__name__.endswith(name)
    assert not hasattr(hmmlib, "froward")


def test_small_inputs_import_nothing_heavy(tmp_path):
    script = """
        import sys, hmmlib
        print(sorted({"numba", "pandas", "matplotlib", "tqdm", "hmmlib.algorithms"} & set(sys.modules)))
        model, obs = hmmlib.random_model(5, 3, seed=0), [0, 1, 2] * 3000
        hmmlib.log_likelihood(model, obs), hmmlib.decode(model, [obs]), hmmlib.baum_welch(model, [obs], tol=1e9)
        print(sorted({"numba", "pandas", "matplotlib"} & set(sys.modules)))
    """
    assert run(script, tmp_path) == ["[]", "[]"]


@pytest.mark.parametrize("leftover_folder", [False, True])
def test_the_kit_says_that_an_algorithm_is_the_exercise(leftover_folder, tmp_path):
    ignore = shutil.ignore_patterns("algorithms", "__pycache__")
    shutil.copytree(Path(hmmlib.__file__).parent, tmp_path / "hmmlib", ignore=ignore)
    if leftover_folder:
        (tmp_path / "hmmlib" / "algorithms" / "__pycache__").mkdir(parents=True)
    script = """
        import hmmlib
        from hmmlib import *
        model = hmmlib.examples.stock_market.model
        print(hmmlib.__file__, model.encode(["down"]), "forward" in dir(hmmlib), sep="\\n")
        for line in ["hmmlib.forward", "from hmmlib import viterbi", "model.sample(3)", "hmmlib.Tagger"]:
            try:
                exec(line)
            except YourExerciseError as error:
                print(error)
    """
    file, codes, listed, *messages = run(script, tmp_path)
    assert Path(file).samefile(tmp_path / "hmmlib" / "__init__.py")
    assert (codes, listed) == ("[1]", "False")
    for name, message in zip(["forward", "viterbi", "sample", "Tagger"], messages, strict=True):
        assert f"hmmlib.{name} " in message and "your exercise" in message and "notebook" in message


def test_the_plain_recurrences_know_nothing_of_the_compiled_loops(tmp_path):
    script = """
        import sys
        from hmmlib.algorithms import decoding, estimation, expectation, likelihood
        print(sorted({"hmmlib.algorithms.compiled", "hmmlib.algorithms.compiled.dispatch"} & set(sys.modules)))
    """
    assert run(script, tmp_path) == ["[]"]
    for name in ("decoding", "estimation", "expectation", "likelihood", "support/lattice"):
        assert "compiled" not in Path(hmmlib.__file__).with_name("algorithms").joinpath(f"{name}.py").read_text()


def test_large_inputs_work_without_numba(tmp_path):
    script = """
        import sys, hmmlib
        from hmmlib.algorithms import dispatch
        from hmmlib.algorithms.tagging import tagger
        sys.modules["numba"] = None
        dispatch.SMALL_STEPS = dispatch.ENOUGH_WORK = tagger.COMPILED_FROM = 0
        print(hmmlib.decode(hmmlib.examples.umbrella.model, [["none"]]), hmmlib.Tagger.train([[("a", "X")]]).tag(["a"]))
    """
    assert run(script, tmp_path) == ["[['dry']] [('a', 'X')]"]
