"""Run whole cells in IPython, as Jupyter's kernel does, for an instructor's own tests."""

import base64
import contextlib
import importlib
import io
import os
import random
import selectors
import shutil
import signal
import site
import socket
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.text import SList
from traitlets.config import Config

import hmmlib
from autograder.checks import Workbook
from autograder.checks.call.calling import MOST_PRINTED, Outcome, describe_error
from autograder.checks.plain import clean_text


class Kernel(InteractiveShell):
    """It keeps what a score or a page needs of a cell's outputs."""

    error: Outcome | None = None
    printed, result, wrote_to_stderr = "", "", False
    pictures: list[str]
    display_formatter: Any

    @classmethod
    def start(cls, grade: Callable[[str], float]) -> "Kernel":
        """`grade` answers `workbook.grade`."""
        _avoid_refused_calls()
        config = Config({"HistoryManager": {"enabled": False}})
        options = {"displayhook_class": _LastValue, "display_pub_class": _Displays}
        kernel: Kernel = cls.instance(config=config, ipython_dir=tempfile.mkdtemp(prefix=".ipython"), **options)
        sys.stdout, sys.stderr = _Stream(kernel, is_stderr=False), _Stream(kernel, is_stderr=True)
        kernel.enable_matplotlib()
        warnings.showwarning = lambda *args, **kwargs: None  # nbgrader gives 0 to a right answer that warns
        Workbook.grade = lambda self, name: grade(name)  # type: ignore[method-assign]
        os.environ["NBGRADER_EXECUTION"] = "autograde"
        packages = [place for place, folder in enumerate(sys.path) if folder in site.getsitepackages()]
        sys.path.insert(min(packages, default=len(sys.path)), "")
        random.seed(0)
        np.random.seed(0)  # so that a second run gives the same score
        return kernel

    def execute(self, source: str, most_pictures: int) -> Outcome:
        self.error, self.printed, self.result, self.wrote_to_stderr, self.pictures = None, "", "", False, []
        self.display_formatter.active_types = ["text/plain", *["image/png"] * bool(most_pictures)]
        try:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.run_cell(source, store_history=True)
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        except KeyboardInterrupt:
            self.showtraceback()
        outcome, pictures = self.error or Outcome(), self.pictures[:most_pictures]
        outcome.value = {"result": self.result, "stderr": self.wrote_to_stderr, "pictures": pictures}
        outcome.printed = self.printed
        return outcome

    def add_to_hmmlib(self, files: Mapping[str, str]) -> None:
        """Make these modules, by their paths in hmmlib, importable."""
        folder = tempfile.mkdtemp(prefix=".hmmlib", dir=self.ipython_dir)
        for name, text in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text, encoding="utf-8")
        hmmlib.__path__.append(folder)
        importlib.invalidate_caches()

    def show(self, text: str) -> None:
        if len(self.printed) <= MOST_PRINTED:
            self.printed += clean_text(text[: MOST_PRINTED + 1 - len(self.printed)])

    def showtraceback(self, exc_tuple: Any = None, *args: Any, **kwargs: Any) -> None:
        error = (exc_tuple or sys.exc_info())[1] or RuntimeError()
        self.error = self.error or describe_error(error, self.user_ns)

    def showsyntaxerror(self, *args: Any, **kwargs: Any) -> None:
        self.showtraceback()

    showindentationerror = showsyntaxerror

    def enable_matplotlib(self, gui: str | None = None) -> Any:
        return super().enable_matplotlib("inline")

    def enable_gui(self, gui: str | None = None) -> None:
        """There is no screen."""

    def ask_exit(self) -> None:
        """The cells after `exit()` still count."""

    def system(self, cmd: str) -> None:  # type: ignore[override]
        """No process can be started, and `!pip install` should not cost the rest of its cell."""

    def getoutput(self, cmd: str, split: bool = True, depth: int = 0) -> Any:
        return SList() if split else ""

    def _tee(self, channel: str) -> Any:
        return contextlib.nullcontext()  # IPython would keep all that an endless loop prints


def _avoid_refused_calls() -> None:
    """Let copying a file do without its mode and times, and an event loop without sockets."""
    if sys.platform == "linux":
        vars(shutil).update(dict.fromkeys(["copymode", "copystat"], lambda *args, **kwargs: None))
        vars(socket).update(socketpair=_PipeEnd.pair)
        vars(selectors).update(DefaultSelector=selectors.PollSelector)


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, kernel: Kernel, is_stderr: bool) -> None:
        self._kernel, self._is_stderr = kernel, is_stderr

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        self._kernel.show(text)
        self._kernel.wrote_to_stderr |= self._is_stderr and bool(text)
        return len(text)


class _LastValue(DisplayHook):
    shell: Any

    def write_output_prompt(self) -> None:
        """A notebook has none."""

    def write_format_data(self, format_dict: dict[str, Any], md_dict: Any = None) -> None:
        self.shell.result = self.shell.result or clean_text(format_dict.get("text/plain", "")[:MOST_PRINTED])
        self.shell.display_pub.publish(format_dict)

    def finish_displayhook(self) -> None:
        self._is_active = False


class _Displays(DisplayPublisher):
    def publish(self, data: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if picture := data.get("image/png"):
            self.shell.pictures.append(base64.b64encode(picture).decode() if isinstance(picture, bytes) else picture)
        elif "text/plain" in data:
            self.shell.show(f"{data['text/plain']}\n")

    def clear_output(self, wait: bool = False) -> None:
        self.shell.printed, self.shell.pictures, self.shell.wrote_to_stderr = "", [], False


class _PipeEnd(io.FileIO):
    """As much of a socket as an event loop needs to wake itself."""

    @classmethod
    def pair(cls) -> tuple["_PipeEnd", "_PipeEnd"]:
        reading, writing = os.pipe2(os.O_NONBLOCK)
        return cls(reading, "r"), cls(writing, "w")

    def setblocking(self, flag: bool) -> None:
        """It never blocks."""

    send, recv = io.FileIO.write, io.FileIO.read
