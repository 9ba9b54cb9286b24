"""The process that runs a student's cells and answers calls of their functions."""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import IO, Any

from autograder.checks import figures
from autograder.checks.call.calling import Outcome, call_function, captured
from autograder.checks.compare.visible_cases import TYPES
from autograder.checks.lines import find_suspects
from autograder.checks.notebook.session import Session
from autograder.checks.plain import NotPlainError, loads, to_plain
from autograder.sandbox import wire

_ANY_SIZE = 2**32  # the grader is trusted


class Child:
    """Each request names a method, and gets one reply."""

    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests, self._replies = requests, replies

    def serve(self, lacking: list[str]) -> None:
        self._session, self._folder = Session(), os.getcwd()  # only now is the process in its scratch folder
        wire.send(self._replies, {"lacking": lacking})
        with contextlib.suppress(EOFError):
            while True:
                request = wire.receive(self._requests, _ANY_SIZE)
                wire.send(self._replies, vars(getattr(self, request.pop("do"))(**request)))

    def load(self, sources: list[str], functions: list[str]) -> Outcome:
        self._session = Session(sources, functions)
        return Outcome()

    def run(self, cell: int, statement: int) -> Outcome:
        return self._session.run(cell, statement)

    def pictures(self, most: int) -> Outcome:
        """Close the open figures, and give the first few as PNGs."""
        import matplotlib.pyplot as plt

        images = []
        with captured(), contextlib.suppress(Exception):
            for number in plt.get_fignums()[:most]:
                images.append(figures.as_png(plt.figure(number)))
        plt.close("all")
        return Outcome(images)

    def call(self, name: str, args: list[Any], kwargs: dict[str, Any], helpers: list[str], draws: str) -> Outcome:
        function = self._session.answers().get(name)
        if not callable(function):
            return Outcome(fault="missing")
        with self._helped(function, helpers) as namespace:
            return call_function(lambda *given: function(*given, **kwargs), args, draws, namespace)

    def find_line(self, exercise: str, verdicts: list[str], quick: bool, helpers: list[str]) -> Outcome:
        """Search for the faulty line. `exercise` is a PublicExercise as JSON."""
        public = loads(exercise, TYPES)
        with self._helped(self._session.answers().get(public.name), helpers) as namespace:
            stand_ins = {helper: namespace[helper] for helper in helpers}
            return Outcome(find_suspects(public, verdicts, quick, namespace, stand_ins))

    def start_kernel(self) -> Outcome:
        from autograder.sandbox.kernel import Kernel  # IPython is slow to import, and the exercises do without

        self._kernel = Kernel.start(self._stand_in("grade"))
        return Outcome()

    def run_cell(self, source: str, most_pictures: int, library: dict[str, str]) -> Outcome:
        """Run a whole cell in the kernel. `library` are further modules of hmmlib."""
        if library:
            self._kernel.add_to_hmmlib(library)
        return self._kernel.execute(source, most_pictures)

    @contextlib.contextmanager
    def _helped(self, function: Any, helpers: list[str]) -> Iterator[dict[str, Any]]:
        """Put stand-ins where the function looks for names: in the notebook, or in a module of the student's."""
        namespace = getattr(function, "__globals__", {})
        if not str(namespace.get("__file__", "")).startswith(self._folder):
            namespace = self._session.namespace
        own = {helper: namespace[helper] for helper in helpers if helper in namespace}
        namespace.update({helper: self._stand_in(helper) for helper in helpers})
        try:
            yield namespace
        finally:
            for helper in helpers:
                namespace.pop(helper, None)
            namespace.update(own)

    def _stand_in(self, name: str) -> Callable[..., Any]:
        def ask_the_grader(*args: Any, **kwargs: Any) -> Any:
            try:
                wire.send(self._replies, {"helper": name, "args": to_plain(list(args)), "kwargs": to_plain(kwargs)})
            except NotPlainError as error:
                raise TypeError(f"{name} cannot take a {error}") from None
            reply = wire.receive(self._requests, _ANY_SIZE)
            if reply["failed"]:
                raise ValueError(f"{name} cannot take these arguments")
            return reply["value"]

        return ask_the_grader
