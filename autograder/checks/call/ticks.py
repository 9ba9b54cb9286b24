"""Have running code call a signal handler many times a second, at almost no cost to it, on each platform."""

from __future__ import annotations

import _thread
import contextlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

IN_BROWSER = sys.platform == "emscripten"
TICK = 0.02  # seconds, in which code can fill some tens of MB
_MONITORING_TOOL = 4  # one that Python has not reserved
Handler = Callable[[int, Any], Any]
# Pyodide reads the number of a pending signal from item 0 of its interrupt buffer.
_INTERRUPT_BUFFER_JS = """(signal, milliseconds, earlier) => {
  let due = Date.now() + milliseconds;
  return {
    get 0() {
      if (Date.now() < due) return 0;
      due = Date.now() + milliseconds;
      const pressed = earlier && earlier[0];
      if (pressed) earlier[0] = 0;
      return pressed || signal;
    },
    set 0(_) {},
  };
}"""


def ticking(tick: Handler, interrupt: Handler) -> contextlib.AbstractContextManager[None]:
    """`interrupt` is called when the user interrupts. Only the main thread can have signal handlers."""
    if threading.current_thread() is not threading.main_thread():
        return contextlib.nullcontext()
    return (_by_pyodide if IN_BROWSER else _by_timer if hasattr(signal, "setitimer") else _by_thread)(tick, interrupt)


@contextlib.contextmanager
def replaced(names: dict[str, Any], name: str, value: Any) -> Iterator[None]:
    """Give a name another value for a while."""
    earlier, names[name] = names[name], value
    try:
        yield
    finally:
        names[name] = earlier


@contextlib.contextmanager
def _handling(number: int, handler: Handler) -> Iterator[None]:
    earlier = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL if earlier is None else earlier)


@contextlib.contextmanager
def _by_timer(tick: Handler, interrupt: Handler) -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        undo.callback(signal.setitimer, signal.ITIMER_REAL, *signal.setitimer(signal.ITIMER_REAL, 0))
        undo.enter_context(_handling(signal.SIGALRM, tick))
        undo.enter_context(_handling(signal.SIGINT, interrupt))
        undo.callback(signal.setitimer, signal.ITIMER_REAL, 0)
        signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
        yield


@contextlib.contextmanager
def _by_thread(tick: Handler, interrupt: Handler) -> Iterator[None]:
    """Windows has no timer signal, and only SIGINT wakes its `sleep`. So ours are told from the user's by a flag."""
    done, main, ours = threading.Event(), threading.get_ident(), False

    def send() -> None:
        nonlocal ours
        while not done.wait(TICK):
            if ours:  # it may be lost, at the recursion limit, but a second SIGINT might be taken for the user's
                _thread.interrupt_main(signal.SIGTERM)
                continue
            ours = True
            if hasattr(signal, "pthread_kill"):
                signal.pthread_kill(main, signal.SIGINT)
            else:
                signal.raise_signal(signal.SIGINT)

    def receive(number: int, frame: Any) -> None:
        nonlocal ours
        handler, ours = tick if ours else interrupt, False
        handler(number, frame)

    sender = threading.Thread(target=send, daemon=True)
    with _handling(signal.SIGINT, receive), _handling(signal.SIGTERM, tick):
        sender.start()
        try:
            yield
        finally:
            done.set()
            sender.join()


@contextlib.contextmanager
def _by_pyodide(tick: Handler, interrupt: Handler) -> Iterator[None]:
    import pyodide_js
    from pyodide.code import run_js

    def sleep(seconds: float) -> None:  # the browser's own takes no signal
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            pass

    def on_call(code: Any, _: int) -> Any:
        """Pyodide looks for signals in loops and after calls into C, such as this one. Recursion may have neither."""
        return monitoring.DISABLE if code.co_filename.startswith("/lib/") else None

    monitoring = vars(sys)["monitoring"]  # Pyodide has Python 3.12 or later
    earlier = getattr(pyodide_js._module, "Py_EmscriptenSignalBuffer", None)
    with contextlib.ExitStack() as undo:
        undo.enter_context(_handling(signal.SIGALRM, tick))
        undo.enter_context(_handling(signal.SIGINT, interrupt))
        undo.enter_context(replaced(vars(time), "sleep", sleep))
        monitoring.use_tool_id(_MONITORING_TOOL, "hmm-workbook")
        undo.callback(monitoring.free_tool_id, _MONITORING_TOOL)
        monitoring.register_callback(_MONITORING_TOOL, monitoring.events.PY_START, on_call)
        monitoring.set_events(_MONITORING_TOOL, monitoring.events.PY_START)
        undo.callback(monitoring.set_events, _MONITORING_TOOL, 0)
        undo.callback(pyodide_js.setInterruptBuffer, earlier)
        pyodide_js.setInterruptBuffer(run_js(_INTERRUPT_BUFFER_JS)(int(signal.SIGALRM), 1000 * TICK, earlier))
        yield
