"""Sharing chunks of sequences among threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeVar

from hmmlib.inputs.validation import check_count

A = TypeVar("A")
R = TypeVar("R")

_threads: int | None = None


def set_threads(count: int | None) -> None:
    """Use `count` threads on many sequences. None means NUMBA_NUM_THREADS if set, or else every core."""
    global _threads
    if count is not None:
        check_count("The number of threads", count, least=1)
    _threads = count


def thread_count() -> int:
    if _threads is not None:
        return _threads
    if setting := os.environ.get("NUMBA_NUM_THREADS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"NUMBA_NUM_THREADS must be a whole number, 1 or more, not {setting!r}.")
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_order(function: Callable[[A], R], chunks: list[A]) -> Iterator[R]:
    """`map`, on threads. Results come in order, and only a few are held at a time."""
    threads = min(thread_count(), len(chunks))
    if threads <= 1:
        yield from map(function, chunks)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[R]] = deque()
        for chunk in chunks:
            running.append(pool.submit(function, chunk))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
