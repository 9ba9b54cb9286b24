"""Run grading jobs on this machine's cores, or on a Dask cluster."""

import atexit
import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

import psutil

from autograder.course.assignment import Notebook
from autograder.errors import WorkbookError
from autograder.grading.running.job import GRADER_FAILED, GradingSetting, Job, grade_job, ungraded

Graded = tuple[Job, Notebook]
_LOOK_SECONDS, _SECONDS_WITHOUT_WORKERS = 2.0, 30.0
_KEPT = "What was graded is kept."


def usable_cores() -> int:
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1


def grade_locally(setting: GradingSetting, jobs: Iterator[Job], workers: int) -> Iterator[Graded]:
    while first := next(jobs, None):
        lost: list[Job] = []
        with _pool(workers) as pool:
            yield from _grade_on(pool, setting, itertools.chain([first], jobs), 2 * workers, lost)
        for job in lost:  # one of these killed its worker, so each gets a pool of its own
            lost_again: list[Job] = []
            with _pool(1) as pool:
                yield from _grade_on(pool, setting, iter([job]), 1, lost_again)
            if lost_again:
                yield job, ungraded(setting, f"{GRADER_FAILED}: its process died twice.")


def grade_on_dask(setting: GradingSetting, jobs: Iterator[Job], scheduler: str) -> Iterator[Graded]:
    """Workers only compute: results come back here, to the one writer. Dask reruns the jobs of a worker that dies."""
    try:
        from distributed import Client
    except ImportError:
        raise WorkbookError('--scheduler needs Dask. In the workbook\'s folder, run: pip install ".[dask]"') from None
    try:
        client = Client(scheduler, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkbookError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:  # closing it cancels what is left, for which the executor would wait
        cluster = _Cluster(client, scheduler)
        yield from _grade_on(client.get_executor(pure=False), setting, jobs, cluster.window, [], cluster.look)


class _Cluster:
    """Jobs are sent before there are workers, since a cluster that adapts starts them only then."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._empty_since: float | None = None
        self.window = max(8, 2 * self._threads())

    def look(self) -> None:
        if self._threads():
            self._empty_since = None
            return
        empty = f"The Dask scheduler at {self._address} has no workers."
        if self._empty_since is None:
            self._empty_since = time.monotonic()
            print(f"{empty} Waiting {_SECONDS_WITHOUT_WORKERS:g} s for one.", file=sys.stderr, flush=True)
        elif time.monotonic() - self._empty_since > _SECONDS_WITHOUT_WORKERS:
            raise WorkbookError(
                f"{empty} Start some with `dask worker {self._address} --nthreads 1 --nworkers auto`, or leave out "
                f"--scheduler, and run `grade` again. {_KEPT}"
            )

    def _threads(self) -> int:
        with contextlib.suppress(
            OSError, AttributeError, RuntimeError
        ):  # a client that has lost it raises any of these
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        raise WorkbookError(f"The Dask scheduler at {self._address} has gone. Start it, and run `grade` again. {_KEPT}")


def _grade_on(
    executor: Executor,
    setting: GradingSetting,
    jobs: Iterator[Job],
    window: int,
    lost: list[Job],
    look: Callable[[], None] = lambda: None,
) -> Iterator[Graded]:
    """At most `window` submissions are in memory at once. If the pool breaks, its unfinished jobs go into `lost`."""
    running: dict[Future[Notebook], Job] = {}
    while True:
        while not lost and len(running) < window and (job := next(jobs, None)):
            try:
                running[executor.submit(grade_job, setting, job)] = job
            except BrokenProcessPool:
                lost.append(job)
        if not running:
            return
        done = wait(running, _LOOK_SECONDS, FIRST_COMPLETED).done
        if not done or any(future.cancelled() or future.exception() for future in done):
            look()  # a cluster's failure must not be recorded as a submission's
        for future in done:
            job, error = running.pop(future), future.exception()
            if isinstance(error, BrokenProcessPool):
                lost.append(job)
            else:
                yield job, ungraded(setting, f"{GRADER_FAILED} ({error!r:.200}).") if error else future.result()


@contextlib.contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    def leave_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        atexit._run_exitfuncs()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
