"""A progress bar that also works where tqdm is not installed, as in a browser."""

import sys
from collections.abc import Iterator
from importlib.util import find_spec


def progress_bar(done: int, total: int, title: str) -> Iterator[int]:
    """range(done, total), shown on a line that is wiped at the end."""
    if find_spec("tqdm"):
        from tqdm.auto import tqdm

        yield from tqdm(range(done, total), title, initial=done, total=total, leave=False)
        return
    try:
        for step in range(done, total):
            print(f"\r{title}: {step}/{total}", end="", file=sys.stderr, flush=True)
            yield step
    finally:
        print("\r" + " " * len(f"{title}: {total}/{total}"), end="\r", file=sys.stderr, flush=True)
