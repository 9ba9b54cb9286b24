"""Start children. One Launcher serves all the submissions that a worker grades."""

import atexit
import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from autograder.checks.last_check import UNATTENDED
from autograder.course.assignment import NOTEBOOKS, PACKAGE
from autograder.course.kit import copy_code
from autograder.sandbox import python_path
from autograder.sandbox.confine import USUAL_ROOM, Room
from autograder.sandbox.process import Process

# Only what Python and the libraries need: the instructor's environment may hold passwords.
_KEPT_VARIABLES = """PATH HOME USERPROFILE APPDATA LOCALAPPDATA SYSTEMROOT LANG LC_ALL LD_LIBRARY_PATH PYTHONPATH
    PYTHONHOME PYTHONUSERBASE MPLCONFIGDIR XDG_CACHE_HOME OPENBLAS_CORETYPE TMPDIR"""
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
_PROGRAM = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from autograder.sandbox import server; getattr(server, sys.argv[2])(*sys.argv[3:])"
)


class Launcher:
    """`hidden` are paths that student code must not read even if they lie among Python's own files.

    `chapters` is a release's folder of chapter data, for a student's cell that calls `workbook.data`. `kit_files` are
    further files for the kit, by their paths in it.
    """

    def __init__(
        self,
        hidden: Iterable[str] = (),
        chapters: str = "",
        fork: bool = sys.platform == "linux",
        kit_files: Mapping[str, bytes] | None = None,
        room: Room = USUAL_ROOM,
    ) -> None:
        self._fork = fork  # on macOS, system libraries that numpy uses crash after a fork
        self._folder = Path(tempfile.mkdtemp(prefix="hmm-workbook-"))
        self._kit = self._folder / "kit"
        private = [path.resolve() for path in (*map(Path, hidden), PACKAGE, PACKAGE.parent / "hmmlib", NOTEBOOKS)]
        self._hidden = json.dumps(list(map(str, private)))
        self._room, self._memory_bytes = json.dumps(asdict(room)), room.memory_bytes
        self._server: subprocess.Popen[bytes] | None = None
        atexit.register(self.close)
        copy_code(self._kit)
        shutil.copytree(PACKAGE / "sandbox", self._kit / "autograder" / "sandbox")
        if os.path.isdir(chapters):
            shutil.copytree(chapters, self._kit / "autograder" / "chapters")
        for relative, content in (kit_files or {}).items():
            (self._kit / relative).parent.mkdir(parents=True, exist_ok=True)
            (self._kit / relative).write_bytes(content)
        private += [] if NOTEBOOKS.is_relative_to(PACKAGE) else [PACKAGE.parent.resolve()]  # the repository
        links = self._folder / python_path.FOLDER
        self._linked = python_path.link_packages(links, private) if sys.platform == "linux" else []
        if room.other_user:
            self._folder.chmod(0o711)
            for path in (self._kit, *self._kit.rglob("*"), *self._folder.glob(links.name), *links.glob("*")):
                path.chmod(0o755)

    def new_scratch(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(dir=self._folder, ignore_cleanup_errors=True)

    def start(self, scratch: str, preload: str = "") -> Process:
        """A confined child that has only the student kit. `preload` is a module that many children will import."""
        if not self._fork:
            return self._spawned(self._kit, "be_child", scratch, str(self._kit), self._hidden, scratch=scratch)
        if self._server is None or self._server.poll() is not None:
            self._start_server()
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self._control, [os.fsencode(f"{scratch}\0{preload}")], [theirs.fileno()])
            pid = int.from_bytes(self._control.recv(4))
        if not pid:
            raise RuntimeError("the server for student code did not start")

        def hang_up() -> None:
            with ours:
                ours.shutdown(socket.SHUT_RDWR)

        return Process(pid, ours.makefile("rb"), ours.makefile("wb"), hang_up, scratch, self._memory_bytes)

    def start_trusted(self) -> Process:
        """A child that has the whole package, and must never be given student code."""
        return self._spawned(PACKAGE.parent, "be_trusted_child")

    def close(self) -> None:
        if self._server:
            self._server.kill()
            self._server.wait()
            self._control.close()
            self._server = None
        with contextlib.suppress(RecursionError):
            shutil.rmtree(self._folder, ignore_errors=True)

    def _start_server(self) -> None:
        self._control, theirs = socket.socketpair()
        with theirs:
            arguments = ("fork_children", str(theirs.fileno()), str(self._kit), self._hidden, self._room)
            self._server = self._python(self._kit, *arguments, pass_fds=[theirs.fileno()], stdin=subprocess.DEVNULL)

    def _spawned(self, packages: Path, *arguments: str, scratch: str = "") -> Process:
        child = self._python(packages, *arguments, self._room, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert child.stdin and child.stdout
        return Process(child.pid, child.stdout, child.stdin, child.wait, scratch, self._memory_bytes)

    def _python(self, packages: Path, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
        environment = {name: os.environ[name] for name in _KEPT_VARIABLES.split() if name in os.environ}
        if "PYTHONPATH" in environment:
            environment["PYTHONPATH"] = os.pathsep.join([*self._linked, environment["PYTHONPATH"]])
        environment |= {**_ONE_THREAD, "MPLBACKEND": "Agg", "PYTHONHASHSEED": "0", "PYTHONUTF8": "1"}
        command = [sys.executable, "-P", "-c", _PROGRAM, str(packages), *arguments]
        return subprocess.Popen(command, env=environment | {UNATTENDED: "grading"}, start_new_session=True, **options)
