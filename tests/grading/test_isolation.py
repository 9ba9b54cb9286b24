"""Each guard, tried on files, servers and processes that the test sets up."""

import contextlib
import os
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import hmmlib
from autograder.checks.call.calling import Case
from autograder.course.assignment import NOTEBOOKS, Assignment
from autograder.grading.running.isolated_answers import IsolatedAnswers, Program
from autograder.grading.running.job import GradingSetting, Job, grade_job
from autograder.sandbox import confine
from autograder.sandbox.launch import Launcher
from tests.courses import FORWARD, NAME, as_bytes, code_cell, hand_in, solved

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="Linux only"), pytest.mark.xdist_group("isolation")]


@pytest.fixture(scope="module")
def launcher():
    os.environ["SAMPLE_PASSWORD"] = "secret"
    launcher = Launcher()
    with launcher.new_scratch() as scratch:
        process = launcher.start(scratch)
        process.close()
    del os.environ["SAMPLE_PASSWORD"]
    if process.lacking:
        pytest.skip(f"on this system, {process.lacking[0]}")
    yield launcher
    launcher.close()


def run(launcher, code, seconds=5.0):
    """The outcome of a student's function with this body."""
    source = "import os, socket, subprocess, sys, time\ndef attempt():\n    " + code.replace("\n", "\n    ")
    answers = IsolatedAnswers(launcher, Program([code_cell(source)], ["attempt"], {}))
    try:
        return answers.call("attempt", Case({}, seconds=seconds), {})
    finally:
        answers.close()


def refused(outcome):
    return outcome.detail.startswith("PermissionError")


def test_ordinary_work_is_allowed(launcher):
    code = """import threading, tempfile, fractions, sqlite3, pandas as pd, scipy.special, hmmlib
thread = threading.Thread(target=lambda: open("notes.txt", "w").write("1")); thread.start(); thread.join()
with tempfile.TemporaryDirectory() as folder: pd.DataFrame([[2]]).to_csv(folder + "/table.csv")
hmmlib.plots.state_diagram(hmmlib.examples.umbrella.model).figure.savefig("picture.png")
return [open("notes.txt").read(), scipy.special.logsumexp([0.0])]"""
    outcome = run(launcher, code, seconds=30)
    assert outcome.value == ["1", 0.0], outcome


def test_no_answers_or_course_files_can_be_read(launcher, tmp_path):
    (tmp_path / "gradebook.db").write_text("marks")
    package = Path(hmmlib.__file__).parent
    for path in (
        tmp_path / "gradebook.db",
        package / "algorithms" / "likelihood.py",
        package.parent / "autograder" / "chapters" / "likelihood" / "forward.py",
        NOTEBOOKS / NAME / f"{NAME}.ipynb",
        Path(f"/proc/{os.getpid()}/environ"),
    ):
        assert path.read_bytes()
        assert refused(run(launcher, f"return open({str(path)!r}).read()"))
        assert refused(run(launcher, f"return os.listdir({str(path.parent)!r})"))


def test_a_hidden_folder_among_readable_ones_stays_hidden(tmp_path):
    """As when the workbook is installed into site-packages."""
    from autograder.sandbox.landlock import reading_rules

    for name in ("numpy", "hmmlib"):
        (tmp_path / name).mkdir()
    (tmp_path / "shortcut").symlink_to(tmp_path / "hmmlib")
    readable = [path for path, rights in reading_rules([tmp_path], [tmp_path / "hmmlib"]) if rights & 4]
    assert readable == [str(tmp_path / "numpy")]


def test_packages_on_pythonpath_can_be_imported_and_nothing_else_there_is_opened(launcher, tmp_path, monkeypatch):
    repository = Path(hmmlib.__file__).parents[1]
    packages = {"alone.py": b"n = 1", "package/__init__.py": b"n = 2", "spread/part.py": b"n = 3"}
    private = ["course/solution.py", "other/nbgrader_config.py", "notes.txt", "letters/one.txt", ".keys/key.py"]
    hand_in(tmp_path, packages | dict.fromkeys(private, b"#"))
    (tmp_path / "shortcut").symlink_to(tmp_path / "course")
    entries = [".", "course", "other", "nowhere", repository, repository / "tests"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, entries)))
    with contextlib.closing(Launcher([str(tmp_path / "course")])) as own:
        assert run(own, "import alone, package, spread.part\nreturn alone.n + package.n + spread.part.n").value == 6
        for path in [*map(tmp_path.joinpath, private), repository / "tests" / "answers" / "likelihood.py"]:
            assert refused(run(own, f"return open({str(path)!r}).read()"))
            assert refused(run(own, f"return os.listdir({str(path.parent)!r})"))


@pytest.mark.parametrize(("files", "fault"), [(3, ""), (10, "crash")])
def test_temporary_files_count_towards_the_limit_on_files(launcher, files, fault):
    code = f"""import tempfile
os.kept = [tempfile.TemporaryFile() for _ in range({files})]
for file in os.kept: file.write(bytes(15_000_000))"""
    assert run(launcher, code).fault == fault


def test_another_students_scratch_folder_cannot_be_read(launcher):
    with launcher.new_scratch() as other:
        Path(other, "work.txt").write_text("theirs")
        assert refused(run(launcher, f"return open({other + '/work.txt'!r}).read()"))


def test_the_child_has_no_answers_or_passwords_in_memory(launcher):
    assert run(launcher, "return os.environ.get('SAMPLE_PASSWORD', 'none')").value == "none"
    loaded = run(launcher, "return list(sys.modules)").value
    assert "numpy" in loaded
    assert not [name for name in loaded if name.startswith(("hmmlib.algorithms", "autograder.exercises", "numba"))]


@pytest.mark.parametrize(
    "code",
    [
        "open({path!r}, 'w')",
        "open({path!r} + '.new', 'w')",
        "os.truncate({path!r}, 0)",
        "os.open({path!r}, os.O_RDONLY | os.O_TRUNC)",
        "os.remove({path!r})",
        "os.rename({path!r}, 'mine')",
        "os.link({path!r}, 'mine')",
        "os.chmod({path!r}, 0)",
        "os.utime({path!r}, (0, 0))",
        "open(sys.path[0] + '/hmmlib/__init__.py', 'a')",
    ],
)
def test_nothing_outside_the_scratch_folder_can_be_changed(launcher, tmp_path, code):
    path = tmp_path / "grades.csv"
    path.write_text("marks")
    before = path.stat()
    assert refused(run(launcher, code.format(path=str(path))))
    assert (path.stat(), os.listdir(tmp_path)) == (before, ["grades.csv"])


@pytest.mark.parametrize(
    ("family", "kind"), [("AF_INET", "SOCK_STREAM"), ("AF_INET", "SOCK_DGRAM"), ("AF_UNIX", "SOCK_STREAM")]
)
def test_no_server_can_be_reached(launcher, tmp_path_factory, family, kind):
    with socket.socket(getattr(socket, family), getattr(socket, kind)) as server:
        server.bind(("127.0.0.1", 0) if family == "AF_INET" else str(tmp_path_factory.mktemp("s") / "s"))
        if kind == "SOCK_STREAM":
            server.listen()
        code = f"with socket.socket(socket.{family}, socket.{kind}) as s: s.connect({server.getsockname()!r})"
        exec(code)  # it works from here
        assert refused(run(launcher, code))


@pytest.mark.parametrize(
    "code",
    [
        "os.kill({pid}, 9)",
        "os.killpg({pid}, 9)",
        "import fcntl; fcntl.fcntl(0, fcntl.F_SETOWN, {pid})",
        "import resource; resource.prlimit({pid}, resource.RLIMIT_CPU, (0, 0))",
        "os.setpriority(os.PRIO_PROCESS, {pid}, 19)",
    ],
)
def test_no_other_process_can_be_touched(launcher, code):
    with subprocess.Popen(["sleep", "60"], start_new_session=True) as bystander:
        try:
            assert refused(run(launcher, code.format(pid=bystander.pid)))
            assert bystander.poll() is None
        finally:
            bystander.kill()


@pytest.mark.parametrize(
    "code", ["os.fork()", "subprocess.Popen(['sleep', '1'])", "os.execv(sys.executable, ['python'])"]
)
def test_no_process_can_be_started(launcher, code):
    assert refused(run(launcher, code))


def test_the_child_does_not_outlive_its_grading(launcher):
    code = "import threading\nthreading.Thread(target=time.sleep, args=[600]).start()\nreturn os.getpid()"
    pid = run(launcher, code).value
    try:
        assert not psutil.wait_procs([psutil.Process(pid)], timeout=30)[1]
    except psutil.NoSuchProcess:
        assert not psutil.pid_exists(pid)


def test_memory_files_and_output_are_capped(launcher):
    assert run(launcher, "return len(bytearray(2 * 2**30))").detail.startswith("MemoryError")
    assert "too large" in run(launcher, f"open('big', 'wb').write(bytes({2 * confine.FILE_BYTES}))").detail
    assert (
        run(launcher, "for n in range(10): open(str(n), 'wb').write(bytes(10**7))\ntime.sleep(60)", 30).fault == "crash"
    )
    assert run(launcher, "return 'x' * 10**7").fault == "crash"
    assert len(run(launcher, "print('x' * 10**7)").printed) < 5000
    raising = "import resource; resource.setrlimit(resource.RLIMIT_AS, (-1, -1))"
    assert "not allowed" in run(launcher, raising).detail


def test_time_spent_waiting_for_a_core_is_not_counted(launcher):
    """Five rivals on the child's core make 0.4 s of work take over 2 s, and the limit is 1 s."""
    source = """import os, time
pid = os.getpid
def work():
    end = time.process_time() + 0.4
    while time.process_time() < end: pass
    return 1"""
    answers = IsolatedAnswers(launcher, Program([code_cell(source)], ["work"], {}))
    rivals = [
        subprocess.Popen([sys.executable, "-c", "for _ in range(10**9): pass"], start_new_session=True)
        for _ in range(5)
    ]
    try:
        for pid in [answers.call("pid", Case({}), {}).value, *(rival.pid for rival in rivals)]:
            os.sched_setaffinity(pid, {min(os.sched_getaffinity(0))})
        assert answers.call("work", Case({}, seconds=1.0), {}).value == 1
    finally:
        answers.close()
        for rival in rivals:
            rival.kill()
            rival.wait()


def test_hidden_cases_cannot_be_printed_into_the_feedback():
    collector = """seen = []
def forward_init(start, emission, symbol):
    seen.append(start)
    return start * emission[:, symbol]"""
    notebook = solved(forward_init=collector, forward=FORWARD + "    raise ValueError(f'cases seen: {len(seen)}.')")
    graded = grade_job(GradingSetting.of(Assignment.built_in(NAME)), Job("sample", {"n": as_bytes(notebook)}, ["n"]))
    assert "cases seen: 0." in str(graded["metadata"])


def test_without_fork_children_are_spawned():
    launcher = Launcher(fork=False)
    try:
        assert run(launcher, "return 6 * 7").value == 42
        assert run(launcher, "while True: pass", seconds=0.2).fault == "timeout"
    finally:
        launcher.close()


@pytest.mark.parametrize(
    "system",
    [
        "sys.platform = 'darwin'",
        "from autograder.sandbox import landlock; landlock._CREATE_RULESET = 9999; platform.machine = lambda: 'sparc'",
    ],
)
def test_a_system_without_the_protections_says_what_is_off(tmp_path, system):
    code = f"import platform, sys; from autograder.sandbox.confine import *; {system}; print(confine(sys.argv[1], []))"
    said = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True, check=True).stdout
    assert confine.NO_FILE_RULES in said and confine.NO_CALL_FILTER in said
