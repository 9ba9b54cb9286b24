"""Every mutant and sample answer gets its check, within the stated limits, and what the check says is true."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from autograder.course.assignment import built_in_names


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps and the peak of memory are Linux's")
@pytest.mark.parametrize("chapter", built_in_names())
def test_every_check_returns_within_its_limits_and_says_nothing_false(chapter):
    command = [sys.executable, "-m", "benchmarks.every_answer", chapter]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=Path(__file__).parents[2], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"After {done.stdout[-1000:]}\n{done.stderr}"
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert {"mutant", "right", "wrong"} == {each["kind"] for each in results}
    assert [each for each in results if each["seconds"] > 20 or each["megabytes"] > 700] == []
    assert [each for each in results if each["kind"] == "right" and each["status"] in ("failed", "todo")] == []
    claims = [(each["id"], claim, true) for each in results for claim, true in each["claims"].items()]
    assert claims and [claim for claim in claims if not claim[-1]] == []
    blamed = [each for each in results if each["line"] and each["faulty_lines"]]
    wrongly = [each for each in blamed if each["line"] not in map(str.strip, each["faulty_lines"])]
    assert len(wrongly) <= len(blamed) / 25, wrongly
