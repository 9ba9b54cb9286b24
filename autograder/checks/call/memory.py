"""How much memory a check has taken, and what can be refused before a single call into C takes too much."""

from __future__ import annotations

import contextlib
import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .ticks import IN_BROWSER, replaced

try:
    import psutil  # it comes with ipykernel
except ImportError:
    psutil = None
try:
    import resource
except ImportError:
    resource = None  # type: ignore[assignment]
if IN_BROWSER:
    import pyodide_js
    from pyodide.code import run_js

MOST_BYTES = 300 * 2**20  # by which a check may grow: well under the grader's 1 GB
_BLAS_BYTES = 128 * 2**20  # what it may reserve for each core. It ends the process if it is refused.
_CAP_HEAP_JS = """most => {
  const methods = WebAssembly.Memory.prototype, grow = methods.grow;
  methods.grow = function (pages) {
    if (this.buffer.byteLength + pages * 65536 > most) throw new RangeError();
    return grow.call(this, pages);
  };
  return () => { methods.grow = grow; };
}"""


class MemoryLimit:
    """`is_over` notices gradual growth. `guarded` and `cap` refuse a single huge request, which no tick could stop."""

    def __init__(self) -> None:
        self._process = psutil.Process() if psutil else None
        self._undo_cap: Callable[[], Any] | None = None  # while the cap is on
        self.start_again()

    def start_again(self) -> None:
        self._start, self._allowed = self._in_use(), MOST_BYTES

    def is_over(self) -> bool:
        return self._in_use() - self._start > self._allowed

    def _in_use(self) -> int:
        if IN_BROWSER:
            return pyodide_js._module.HEAP8.length
        return self._process.memory_info().rss if self._process else 0

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """`np.ones` and `np.full` get memory from `empty` and then fill it, so they are checked in between."""

        def empty(shape: Any, *args: Any, **kwargs: Any) -> Any:
            array = np.empty(shape, *args, **kwargs)
            if array.nbytes > MOST_BYTES:
                raise MemoryError
            return array

        sys.meta_path.insert(0, self)  # see `find_spec`
        try:
            with replaced(inspect.unwrap(np.ones).__globals__, "empty", empty):
                yield
        finally:
            sys.meta_path.remove(self)
            self._lift_cap()

    def cap(self) -> None:
        """Have Linux, or the browser, refuse any request that would go far past the limit."""
        if self._undo_cap:
            return
        if IN_BROWSER:
            self._undo_cap = run_js(_CAP_HEAP_JS)(self._start + self._allowed * 3 // 2)
        elif resource and sys.platform == "linux" and self._process:
            most = self._process.memory_info().data + MOST_BYTES + _BLAS_BYTES * (os.cpu_count() or 1)
            soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
            self._undo_cap = functools.partial(resource.setrlimit, resource.RLIMIT_DATA, (soft, hard))
            resource.setrlimit(resource.RLIMIT_DATA, (most if soft < 0 else min(most, soft), hard))

    def find_spec(self, *_: Any, **__: Any) -> None:
        """Lift the cap as an import begins: a library may reserve far more than it uses, and crash if refused."""
        self._lift_cap()

    def allow_for_libraries(self) -> None:
        self._allowed = 2 * MOST_BYTES

    def _lift_cap(self) -> None:
        if self._undo_cap:
            self._undo_cap()
            self._undo_cap = None
