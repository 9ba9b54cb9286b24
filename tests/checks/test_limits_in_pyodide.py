"""The limit on a check where there are no threads and no system signals. Node runs Pyodide without a browser."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from autograder.course.kit import copy_code
from tests.checks.runaways import ENDLESS, GREEDY, function_with

PYODIDE = os.environ.get("HMM_WORKBOOK_PYODIDE", "")
NODE = """
const [folder, kit, program] = process.argv.slice(1);
require(folder + "/pyodide.js").loadPyodide({indexURL: folder + "/"}).then(async pyodide => {
  await pyodide.loadPackage("numpy");
  pyodide.mountNodeFS("/kit", kit);
  pyodide.runPython(program);
});
"""
PROGRAM = """
import json, sys
sys.path.insert(0, "/kit")
from autograder.checks.call import memory
from autograder.checks.call.calling import Case
from autograder.checks.call.in_browser import local_answers

memory.MOST_BYTES = 30 * 2**20
faults = []
for source, seconds in {sources!r}:
    exec(source, namespace := dict())
    faults.append(local_answers(namespace).call("f", Case(dict(), seconds=seconds), dict()).fault)
print(json.dumps([faults, sys.gettrace(), sys.monitoring.get_tool(4)]))
"""


@pytest.mark.slow
@pytest.mark.skipif(not (PYODIDE and shutil.which("node")), reason="needs node, and HMM_WORKBOOK_PYODIDE")
def test_code_that_never_ends_or_fills_the_memory_is_stopped(tmp_path):
    copy_code(tmp_path)
    sources = [(function_with(body), 0.03 if body in ENDLESS else 10) for body in ENDLESS + GREEDY]
    command = ["node", "-e", NODE, str(Path(PYODIDE).resolve()), str(tmp_path), PROGRAM.format(sources=sources)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr[-2000:]
    faults = ["timeout"] * len(ENDLESS) + ["memory"] * len(GREEDY)
    assert json.loads(done.stdout.splitlines()[-1]) == [faults, None, None]
