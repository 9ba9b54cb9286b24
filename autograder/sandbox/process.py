"""The grader's handle on a child: ask it things, and stop it when it goes past a limit."""

import contextlib
import os
import signal
import stat
import threading
from collections.abc import Callable, Iterator
from typing import IO, Any

import psutil

from autograder.checks.call.calling import MOST_PRINTED, Helpers, Outcome
from autograder.sandbox import wire
from autograder.sandbox.confine import FILE_BYTES, MEMORY_BYTES, NO_CALL_FILTER
from autograder.sandbox.timing import POLL_SECONDS, Turn

_MOST_THREADS, _MOST_FILES, _SCRATCH_BYTES = 64, 2000, 4 * FILE_BYTES
_START_SECONDS = 120.0
_LIBRARY_BYTES = 300 * 2**20


class HelperTimeoutError(Exception):
    """A stand-in took too long over what the student's code passed it."""


class Process:
    """Time limits count processor time and time spent asleep, so a busy machine does not shorten them."""

    def __init__(
        self,
        pid: int,
        replies: IO[bytes],
        requests: IO[bytes],
        hang_up: Callable[[], Any],
        scratch: str = "",
        memory_bytes: int = MEMORY_BYTES,
    ):
        self._process = psutil.Process(pid)
        self._replies, self._requests, self._hang_up, self._scratch = replies, requests, hang_up, scratch
        self._stopped = threading.Event()
        self._timed_out = False
        self._most_resident = memory_bytes + _LIBRARY_BYTES
        self._turn: Turn | None = Turn(_START_SECONDS)
        self.seconds_used = 0.0  # by the latest request
        self.lacking: list[str] = []
        self.interruptible = False  # whether a request that takes too long is interrupted before the child is ended
        given = list(_sizes(scratch, pid)) if scratch else []
        self._most_files, self._most_bytes = _MOST_FILES + len(given), _SCRATCH_BYTES + sum(given)
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            self.lacking = wire.receive(replies)["lacking"]
        except (EOFError, OSError):
            self.close()
            raise RuntimeError("the process for student code did not start") from None
        self._turn = None

    @property
    def alive(self) -> bool:
        return not self._stopped.is_set()

    def ask(self, seconds: float, serving: Helpers | None = None, /, **request: Any) -> Outcome:
        """Send a request and wait for its outcome. Meanwhile the child may call the functions in `serving`."""
        self._turn = turn = Turn(seconds)
        try:
            while "helper" in (reply := self._exchange(turn, request)):
                request, turn.asleep = _serve(reply, serving or {}), 0.0
            outcome = Outcome(fault="crash") if self._overfull() else _as_outcome(reply)
        except HelperTimeoutError:
            outcome = Outcome(fault="timeout")
        except (EOFError, OSError, ValueError):
            outcome = Outcome(fault="timeout" if self._timed_out else "crash")
        finally:
            self._turn = None
            self.seconds_used = turn.used
        if outcome.fault in ("timeout", "crash") or "MemoryError" in outcome.detail:
            self.close()  # memory that it filled would still be full for the next exercise
        return Outcome(fault="timeout", line=outcome.line) if turn.interrupted else outcome

    def close(self) -> None:
        self._kill()
        for stream in (self._replies, self._requests):
            with contextlib.suppress(OSError):
                stream.close()

    def _exchange(self, turn: Turn, message: dict[str, Any]) -> dict[str, Any]:
        """The child's next message. While we encode and decode it sleeps, and that is not held against it."""
        turn.waiting_for_us = True
        wire.send(self._requests, message)
        while True:
            turn.waiting_for_us = False
            data = wire.read(self._replies)
            turn.waiting_for_us = True
            if "compiling" not in (reply := wire.decode(data)):
                return reply
            turn.compiling = reply["compiling"] is True

    def _kill(self) -> None:
        self._stopped.set()
        family = [self._process]
        with contextlib.suppress(psutil.Error):
            family += self._process.children(recursive=True) if NO_CALL_FILTER in self.lacking else []
        for process in family:
            with contextlib.suppress(psutil.Error):
                process.kill()
        with contextlib.suppress(OSError):
            self._hang_up()

    def _watch(self) -> None:
        while not self._stopped.wait(POLL_SECONDS):
            try:
                # On Windows a virtual environment's python.exe is a launcher, and its child does the work.
                worker = (self._process.children() or [self._process])[0] if os.name == "nt" else self._process
                with worker.oneshot():
                    turn = self._turn
                    self._timed_out = turn is not None and turn.is_over(worker) and turn is self._turn
                    if turn and self._timed_out and self.interruptible and not turn.interrupted and os.name != "nt":
                        self._timed_out, turn.interrupted = False, True
                        worker.send_signal(signal.SIGINT)
                    greedy = worker.memory_info().rss > self._most_resident or worker.num_threads() > _MOST_THREADS
            except psutil.Error:
                greedy = True
            if self._timed_out or greedy or self._overfull():
                self._kill()

    def _overfull(self) -> bool:
        total = 0
        try:
            for files, size in enumerate(_sizes(self._scratch, self._process.pid) if self._scratch else [], 1):
                if files > self._most_files or (total := total + size) > self._most_bytes:
                    return True
        except OSError:  # a folder that cannot be measured could hold anything
            return True
        return False


def _serve(message: dict[str, Any], helpers: Helpers) -> dict[str, Any]:
    try:
        return {"failed": False, "value": helpers[message["helper"]](*message["args"], **message["kwargs"])}
    except HelperTimeoutError:
        raise
    except Exception:
        return {"failed": True}


def _as_outcome(reply: dict[str, Any]) -> Outcome:
    """A reply, with every field forced to its type and size: the child is the student's to tamper with."""

    def text(field: str, most: int) -> str:
        return reply[field][:most] if isinstance(reply.get(field), str) else ""

    changed = reply.get("changed")
    return Outcome(
        reply.get("value"),
        fault=text("fault", 20),
        detail=text("detail", 400),
        line=text("line", 300),
        changed=[position for position in changed if isinstance(position, int)] if isinstance(changed, list) else [],
        printed=text("printed", MOST_PRINTED + 20),
        image=text("image", wire.MOST_BYTES),
    )


def _sizes(scratch: str, pid: int) -> Iterator[int]:
    """Of all that is in the scratch folder, and of the child's open files that have no name, as temporary ones."""
    folders = [scratch]
    for folder in folders:
        with contextlib.suppress(FileNotFoundError), os.scandir(folder) as entries:
            for entry in entries:
                yield entry.stat(follow_symlinks=False).st_size
                folders += [entry.path] if entry.is_dir(follow_symlinks=False) else []
    with contextlib.suppress(OSError), os.scandir(f"/proc/{pid}/fd") as handles:
        for handle in handles:
            with contextlib.suppress(OSError):
                if stat.S_ISREG((file := handle.stat()).st_mode) and not file.st_nlink:
                    yield file.st_size
