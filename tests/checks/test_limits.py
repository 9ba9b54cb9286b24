"""A check returns whatever the student wrote, and leaves the session as it was. The limits are made small here."""

import builtins
import gc
import itertools
import json
import signal
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from autograder.checks import Workbook
from autograder.checks.call import limits, memory
from autograder.checks.call.calling import Case, call_function
from autograder.checks.call.in_browser import local_answers
from autograder.checks.call.limits import check_limit
from autograder.checks.diagnose import diagnose
from autograder.checks.last_check import check_kernel
from autograder.checks.notebook import rehearsal
from tests.checks.runaways import ENDLESS, GREEDY, function_with
from tests.checks.test_lines import FORWARD, RIGHT, TRANSPOSED, check, notebook
from tests.sample_answers import solved_notebook


def session():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    timer = hasattr(signal, "ITIMER_REAL") and signal.getitimer(signal.ITIMER_REAL)
    caps = sys.platform == "linux" and psutil.Process().rlimit(psutil.RLIMIT_DATA)
    hooks = sys.gettrace(), sys.getprofile(), list(sys.meta_path), np.ones.__globals__["empty"], builtins.input
    streams = sys.stdin, sys.stdout, sys.stderr, sys.exc_info()
    return handlers, timer, caps, hooks, streams, sys.getrecursionlimit(), threading.active_count(), gc.isenabled()


@pytest.fixture(params=["as it is", "without timer or rlimit"])
def platform(request, monkeypatch):
    if request.param != "as it is":
        monkeypatch.delattr(signal, "setitimer", raising=False)
        monkeypatch.setattr(memory, "resource", None)
    monkeypatch.setattr(memory, "MOST_BYTES", 30 * 2**20)
    before = session()
    yield
    assert session() == before


def call(body, seconds=0.03):
    return local_answers(notebook(function_with(body))).call("f", Case({}, seconds=seconds), {})


def hurried(seconds):
    examples = [replace(each, case=replace(each.case, seconds=seconds)) for each in FORWARD.examples]
    return replace(FORWARD, examples=examples)


@pytest.mark.parametrize("body", ENDLESS)
def test_code_that_never_ends_is_stopped(platform, body):
    assert call(body).fault == "timeout"


@pytest.mark.parametrize("body", GREEDY)
def test_code_that_fills_the_memory_is_stopped(platform, body):
    assert call(body, seconds=10).fault == "memory"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can refuse any request for memory")
@pytest.mark.parametrize("body", ["[0] * 10**10", "np.zeros(10**10 // 4) + 1", "np.arange(10**10 // 4)"])
def test_one_call_into_c_cannot_fill_the_memory(body):
    assert call(body, seconds=10).fault == "memory"


@pytest.mark.skipif(sys.platform == "win32", reason="a thread cannot break into these")
@pytest.mark.parametrize("body", ["9 ** 9**9", "re.match('(a+)+b', 'a' * 99)"])
def test_a_call_into_c_that_looks_for_signals_is_stopped(body):
    assert call(body).fault == "timeout"


def test_a_stop_shows_the_line_and_what_was_printed():
    outcome = call("print('began')\nwhile True: pass")
    assert outcome.line.endswith("while True: pass") and outcome.printed == "began\n"


def test_input_finds_no_keyboard(platform):
    assert "take the values from the arguments" in call("input('How many?')").detail


def test_the_students_own_cleaning_up_is_done():
    namespace = notebook(
        function_with("try:\n    for n in itertools.count(): pass\nfinally:\n    log.append('closed')"), log=[]
    )
    local_answers(namespace).call("f", Case({}, seconds=0.03), {})
    assert namespace["log"] == ["closed"]


def test_an_interrupt_ends_the_check_even_if_it_is_caught(platform, request):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, earlier))
    with pytest.raises(KeyboardInterrupt):
        call("while True:\n    try: signal.raise_signal(signal.SIGINT)\n    except: pass", seconds=60)


def test_a_debuggers_trace_function_is_put_back(platform):
    def trace(*_):
        return None

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        assert call(ENDLESS[1]).fault == "timeout" and sys.gettrace() is trace
    finally:
        sys.settrace(earlier)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no timers here")
def test_the_sessions_own_alarm_is_put_back():
    earlier = signal.setitimer(signal.ITIMER_REAL, 5000)
    call("return 1")
    assert signal.setitimer(signal.ITIMER_REAL, *earlier)[0] > 4000


def test_slow_code_runs_untraced_and_an_import_is_not_counted(tmp_path, monkeypatch):
    spin = "began = time.thread_time()\nwhile time.thread_time() < began + 0.3: pass\n"
    assert call(spin + "return sys.gettrace() is None", seconds=3).value is True
    (tmp_path / "slow_library.py").write_text("import time\n" + spin)
    monkeypatch.syspath_prepend(tmp_path)
    assert call("import slow_library\nreturn 1", seconds=0.1).value == 1


def slow_on_the_last(source):
    last = FORWARD.examples[-1].case.args["start"][0]
    return notebook(source.replace("    alpha = ", f"    while start[0] == {last}: pass\n    alpha = "))


def test_the_slow_case_is_named_with_what_the_others_show():
    steps = len(FORWARD.examples[-1].case.args["observations"])
    right, wrong = (diagnose(hurried(0.05), local_answers(slow_on_the_last(each))) for each in (RIGHT, TRANSPOSED))
    assert f"Too slow on {steps} steps" in repr(right) and f"Too slow on {steps} steps" in repr(wrong)
    assert right.summary == "too slow" and f"passes the {len(FORWARD.examples) - 1} cases before" in repr(right)
    assert wrong.grid and "It passes" not in repr(wrong)


def test_a_right_answer_within_the_graders_limits_is_not_failed_when_the_check_runs_out_of_time():
    namespace = notebook(RIGHT.replace("    alpha = ", "    time.sleep(0.3)\n    alpha = "), time=time)
    with check_limit(0.3):
        report = diagnose(FORWARD, local_answers(namespace))
    assert report.status == "info" and "ran out of time on" in repr(report)


def test_the_search_finds_the_same_line_under_the_limit(platform):
    alone = check(notebook(TRANSPOSED))
    with check_limit():
        assert check(notebook(TRANSPOSED)).suspects == alone.suspects != []


def test_a_search_that_does_not_end_leaves_the_rest_of_the_report():
    with check_limit(0.3):
        report = diagnose(
            FORWARD,
            local_answers(notebook(TRANSPOSED)),
            causes=False,
            finder=lambda *_: [0 for _ in itertools.repeat(0) if 0],
        )
    assert report.status == "failed" and report.grid


def test_the_workbooks_own_functions_still_run_when_the_time_is_up():
    with check_limit(1e-9):
        assert call_function(lambda: 1, []).value == 1


def test_ready_shares_one_limit_among_its_exercises(monkeypatch):
    calls = []

    def endless(*_):
        calls.append(1)
        while True:
            pass

    book = Workbook("01-markov-models", namespace := {})
    names = [name for name in book.exercises[:3] if book.status(name) == "failed"]
    namespace.update(dict.fromkeys(names, endless))
    monkeypatch.setattr(limits, "CHECK_SECONDS", 0.2)
    book.ready(*names)
    assert len(names) == 3 and len(calls) == 1


@pytest.mark.slow
def test_the_last_check_gets_past_an_endless_statement_and_says_what_it_had_no_time_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(rehearsal, "STATEMENT_SECONDS", 0.2)
    book = Workbook("02-likelihood", {})
    saved = solved_notebook("02-likelihood", forward="while True: pass\ndef forward(*_):\n    while True: pass")
    found = book.rehearse(saved)
    assert "seconds in one statement" in " ".join(found.remarks)
    assert found.statuses["forward"] == "failed" and "passed" in found.statuses.values()
    monkeypatch.setattr(limits, "CHECK_SECONDS", 1.0)
    shown = repr(check_kernel(book.rehearse(saved).statuses))
    assert "not finished" in shown and "`forward`" in shown.partition("no time left")[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "label", "said"),
    [("misleading-checks", "s4", ["✗"]), ("real-code-answers", "b7", ["Too slow on 39 steps", "Likely cause"])],
)
def test_answers_whose_checks_are_hard_to_end(file, label, said):
    from benchmarks.tutor import check

    listed = json.loads((Path(__file__).parents[1] / "data" / f"{file}.json").read_text(encoding="utf-8"))
    report = check(next(each for each in listed if each["id"] == label)).report
    assert report.grid and all(words in repr(report) for words in said)
