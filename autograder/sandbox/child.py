"""The process that runs a student's cells and answers calls of their functions."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator
from typing import IO, Any

from autograder.checks import figures
from autograder.checks.call.calling import Outcome, call_function, captured
from autograder.checks.compare.visible_cases import TYPES
from autograder.checks.lines import find_suspects, one_edit_patches
from autograder.checks.lines.empty_loops import has_empty_loop
from autograder.checks.notebook.session import Session, redefined
from autograder.checks.plain import NotPlainError, loads, to_plain
from autograder.checks.watch import record
from autograder.sandbox import wire

_ANY_SIZE = 2**32  # the grader is trusted


class Child:
    """Each request names a method, and gets one reply."""

    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests, self._replies = requests, replies
        self._versions: dict[str, dict[str, Any]] = {}  # copies of the namespace, by the source that has run in each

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

    def call(
        self, name: str, args: list[Any], kwargs: dict[str, Any], helpers: list[str], draws: str, after: str = ""
    ) -> Outcome:
        """`after` is source that defines the function anew, for this call alone."""
        if after and after not in self._versions:
            self._versions[after] = redefined(self._session.answers(), after)
        version = self._versions.get(after)
        function = (self._session.answers() if version is None else version).get(name)
        if not callable(function):
            return Outcome(fault="missing")
        with self._helped(function, helpers, version) as namespace:
            return call_function(lambda *given: function(*given, **kwargs), args, draws, namespace)

    def watch(self, name: str, args: list[Any], given: list[str], reads: bool, helpers: list[str]) -> Outcome:
        function = self._session.answers().get(name)
        with self._helped(function, helpers):
            return Outcome(record(function, args, given, reads))

    def has_empty_loop(self, name: str, given: list[str]) -> Outcome:
        return Outcome(has_empty_loop(name, self._session.answers(), given))

    def find_line(self, exercise: str, verdicts: list[str], helpers: list[str], quick: bool) -> Outcome:
        return self._search(functools.partial(find_suspects, quick=quick), exercise, verdicts, helpers)

    def patch(self, exercise: str, verdicts: list[str], helpers: list[str], skip: int) -> Outcome:
        return self._search(functools.partial(one_edit_patches, skip=skip), exercise, verdicts, helpers)

    def start_kernel(self) -> Outcome:
        from autograder.sandbox.kernel import Kernel  # IPython is slow to import, and the exercises do without

        self._kernel = Kernel.start(self._stand_in("grade"))
        return Outcome()

    def run_cell(self, source: str, most_pictures: int, library: dict[str, str]) -> Outcome:
        """Run a whole cell in the kernel. `library` are further modules of hmmlib."""
        if library:
            self._kernel.add_to_hmmlib(library)
        return self._kernel.execute(source, most_pictures)

    def _search(self, search: Callable[..., Any], exercise: str, verdicts: list[str], helpers: list[str]) -> Outcome:
        """`exercise` is a PublicExercise as JSON."""
        public = loads(exercise, TYPES)
        with self._helped(self._session.answers().get(public.name), helpers) as namespace:
            stand_ins = {helper: namespace[helper] for helper in helpers}
            return Outcome(search(public, verdicts, namespace=namespace, helpers=stand_ins))

    @contextlib.contextmanager
    def _helped(
        self, function: Any, helpers: list[str], version: dict[str, Any] | None = None
    ) -> Iterator[dict[str, Any]]:
        """Put stand-ins where the function looks for names: in the notebook, or in a module of the student's."""
        namespace = getattr(function, "__globals__", {})
        if not str(namespace.get("__file__", "")).startswith(self._folder):
            namespace = version or self._session.namespace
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
