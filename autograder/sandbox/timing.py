"""The time that a request has used: processor time and time asleep, but not time spent waiting for a core."""

import hashlib
import time

import psutil

POLL_SECONDS = 0.05
_LEAST_WALL_SECONDS, _WALL_FACTOR = 60.0, 40
_COMPILING_SECONDS = 30.0
_SECONDS_TO_OBEY = 2.0  # an interrupt
_STALL_SECONDS = 0.25  # far more than any scheduler gives one process before another that is ready
_ASLEEP = (psutil.STATUS_SLEEPING, psutil.STATUS_STOPPED)
_BUSYWORK = bytes(2**16)


class Turn:
    def __init__(self, seconds: float) -> None:
        self.waiting_for_us = self.compiling = self.interrupted = False
        self.asleep = self.used = 0.0
        self._seconds, self._started = seconds, time.monotonic()
        self._first_reading: float | None = None
        self._progress = (0.0, 0)
        self._excused = self._stalled = 0.0

    def is_over(self, process: psutil.Process) -> bool:
        """Call this once a poll."""
        reading = sum(process.cpu_times()[:2])
        self._first_reading = reading if self._first_reading is None else self._first_reading
        progress = (reading, process.memory_info().rss)
        if self.waiting_for_us:
            self._stalled = 0.0
        elif _status_tells(process):
            self.asleep += POLL_SECONDS * (process.status() in _ASLEEP)
        else:
            self._compare_with_a_busy_thread(moved=progress != self._progress)
        self._progress, before, self.used = progress, self.used, reading - self._first_reading + self.asleep
        if self.compiling:
            self._excused = min(self._excused + max(self.used - before, 0), _COMPILING_SECONDS)
        allowed = self._seconds + self._excused + _SECONDS_TO_OBEY * self.interrupted
        return self.used > allowed or time.monotonic() - self._started > max(
            _LEAST_WALL_SECONDS, _WALL_FACTOR * allowed
        )

    def _compare_with_a_busy_thread(self, moved: bool) -> None:
        """A child that stands still may be blocked, or waiting for a core. So this thread asks for a core too.

        If it gets plenty while the child gets none, the child is blocked, and is charged what this thread got.
        """
        if moved:
            self._stalled = 0.0
            return
        if self._stalled >= _STALL_SECONDS:
            self.asleep, self._stalled = self.asleep + self._stalled, 0.0
        start = time.thread_time()
        while time.thread_time() - start < _STALL_SECONDS / 2 and not self.waiting_for_us:
            hashlib.sha256(_BUSYWORK)  # which lets our other threads run
        self._stalled += time.thread_time() - start


def _status_tells(process: psutil.Process) -> bool:
    """Whether the child's status says if it is blocked.

    Not where even this process, which is waiting for it, is called running, as on Windows. Nor with several threads,
    of which the first may be waiting for one that is waiting for a core.
    """
    return process.num_threads() == 1 and (process.status() in _ASLEEP or psutil.Process().status() in _ASLEEP)
