"""What counts against a call's time, also where the system cannot say that a process is asleep."""

import os
import subprocess
import sys

import psutil
import pytest

from autograder.checks.call.calling import Case
from autograder.grading.running.isolated_answers import IsolatedAnswers, Program
from autograder.sandbox import timing
from autograder.sandbox.launch import Launcher
from tests.courses import code_cell

pytestmark = pytest.mark.xdist_group("time limits")
WORK = """import os, threading, time
pid = os.getpid
def work():
    end = time.process_time() + 0.3
    while time.process_time() < end: pass
    return 1
def in_a_thread():
    thread = threading.Thread(target=work); thread.start(); thread.join()
    return 1
def blocked(): threading.Event().wait()
def dozing():
    while True: time.sleep(0.05)"""


@pytest.fixture(scope="module")
def launcher():
    launcher = Launcher()
    yield launcher
    launcher.close()


@pytest.fixture
def load(launcher, request, monkeypatch):
    monkeypatch.setattr(timing, "_LEAST_WALL_SECONDS", 300.0)  # so that the backstop is not what stops a call

    def load(source):
        answers = IsolatedAnswers(launcher, Program([code_cell(source)], [], {}))
        request.addfinalizer(answers.close)
        return answers

    return load


@pytest.fixture
def as_on_windows(monkeypatch):
    monkeypatch.setattr(psutil.Process, "status", lambda self: psutil.STATUS_RUNNING)


@pytest.mark.parametrize("name", ["blocked", "dozing"])
def test_a_blocked_call_is_stopped_though_it_is_never_called_asleep(load, as_on_windows, name):
    answers = load(WORK)
    process = answers.loaded()
    assert answers.call(name, Case({}, seconds=0.4), {}).fault == "timeout"
    assert 0.4 < process.seconds_used < 1


@pytest.mark.skipif(sys.platform != "linux", reason="it sets processes' cores")
@pytest.mark.parametrize("name", ["work", pytest.param("in_a_thread", marks=pytest.mark.slow)])
def test_a_call_that_waits_for_a_core_is_not_taken_for_blocked(load, request, name):
    """Four rivals on the child's core make 0.3 s of work take 1.5 s, and the limit is 0.6 s."""
    if name == "work":
        request.getfixturevalue("as_on_windows")
    answers = load(WORK)
    pids = [answers.call("pid", Case({}), {}).value]
    rivals = [
        subprocess.Popen([sys.executable, "-c", "for _ in range(10**9): pass"], start_new_session=True)
        for _ in range(4)
    ]
    try:
        for pid in pids + [rival.pid for rival in rivals]:
            os.sched_setaffinity(pid, {min(os.sched_getaffinity(0))})
        assert answers.call(name, Case({}, seconds=0.6), {}).value == 1
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()


@pytest.mark.parametrize("options", ["cache=True", pytest.param("parallel=True", marks=pytest.mark.slow)])
def test_compiling_is_not_counted_but_a_compiled_endless_loop_is(load, options):
    answers = load(f"""import numba, numpy as np
@numba.njit({options})
def total(n):
    while n == 0: n = int(np.random.random())
    return (np.ones(n) * 2).sum()""")
    process = answers.loaded()
    assert answers.call("total", Case({"n": 3}, seconds=0.3), {}).value == 6
    assert process.seconds_used > 0.3
    assert answers.call("total", Case({"n": 0}, seconds=0.3), {}).fault == "timeout"
    assert process.seconds_used < 5
