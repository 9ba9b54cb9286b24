"""A student's functions, in a child process that is replaced when it hangs or dies."""

import contextlib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autograder.checks.call.calling import Answers, Case, Helpers, Outcome
from autograder.checks.compare.visible_cases import Example, PublicExercise
from autograder.checks.notebook.program import ANY_NAME, analyse
from autograder.checks.notebook.session import STATEMENT_SECONDS, came_too_early, retry
from autograder.checks.plain import dumps
from autograder.course.assignment import Cell, grade_id
from autograder.exercises.student_code import SEARCH_SECONDS
from autograder.grading.running.reading import UnreadableError
from autograder.sandbox.launch import Launcher
from autograder.sandbox.process import Process

_HURRIED_SECONDS, _IMPORT_SECONDS = 0.5, 20.0
_SECONDS_BEFORE_HURRY = 20.0
MOST_SECONDS, MOST_STOPS, _MOST_STATEMENTS, MOST_PICTURES = 300.0, 30, 10_000, 12
TOO_LONG = "The notebook's code ran for too long in all, or kept having to be stopped."

Place = tuple[int, int]  # a cell, and a statement in it


@dataclass
class Program:
    """The cells to run, and what happened when they first ran."""

    cells: list[Cell]
    functions: list[str]
    files: Mapping[str, bytes]
    outcomes: dict[Place, Outcome] = field(default_factory=dict)
    pictures: dict[int, list[Any]] = field(default_factory=dict)
    stopped: set[Place] = field(default_factory=set)  # these hung or killed the child, and are not run again
    seconds: float = 0.0
    ran_once: bool = False
    lacking: list[str] = field(default_factory=list)

    def ask(self, process: Process, seconds: float, serving: Helpers | None = None, /, **request: Any) -> Outcome:
        """Ask a child, within the limits on the whole submission."""
        if self.seconds > MOST_SECONDS or len(self.stopped) > MOST_STOPS or len(self.outcomes) > _MOST_STATEMENTS:
            raise UnreadableError(TOO_LONG)
        outcome = process.ask(seconds, serving, **request)
        self.seconds += process.seconds_used
        return outcome


def start_child(
    launcher: Launcher, files: Mapping[str, bytes], cleanup: contextlib.ExitStack, preload: str = ""
) -> Process:
    """A confined child in a new folder that holds `files`. Closing `cleanup` ends the one and removes the other."""
    cleanup.enter_context(contextlib.suppress(RecursionError))  # folders nested too deeply to remove
    scratch = cleanup.enter_context(launcher.new_scratch())
    for name, content in files.items():
        with contextlib.suppress(OSError):  # a name that this file system cannot hold
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(content)
    process = launcher.start(scratch, preload)
    cleanup.callback(process.close)
    return process


class IsolatedAnswers:
    """A `StudentCode`. Searching and watching are ours, so their time is not counted against the student's program."""

    def __init__(self, launcher: Launcher, program: Program) -> None:
        self._launcher, self.program = launcher, program
        self._codes = [analyse(cell["source"]) for cell in program.cells]
        self.faults: dict[str, list[Outcome]] = {}  # of the calls of each function
        self._process: Process | None = None
        self._cleanup = contextlib.ExitStack()

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "", after: str = "") -> Outcome:
        request = {"name": name, "args": list(case.args.values()), "kwargs": {}, "draws": draws, "after": after}
        outcome = self.program.ask(self.loaded(), case.seconds, helpers, do="call", helpers=list(helpers), **request)
        if outcome.fault:
            outcome = self._explained(name, outcome)
            self.faults.setdefault(name, []).append(outcome)
        return outcome

    def redefined(self, source: str) -> Answers:
        return _Redefined(self, source)

    def find_line(self, exercise: PublicExercise, verdicts: list[str], quick: bool, helpers: Helpers) -> Any:
        """A LineFinder."""
        return self._inspect("find_line", helpers, exercise=_bare(exercise), verdicts=verdicts, quick=quick)

    def patch(self, exercise: PublicExercise, verdicts: list[str], helpers: Helpers, skip: int) -> str:
        found = self._inspect("patch", helpers, exercise=_bare(exercise), verdicts=verdicts, skip=skip)
        return str(found[0]) if found and isinstance(found, list) else ""

    def watch(self, name: str, case: Case, given: Collection[str], reads: bool, helpers: Helpers) -> Any:
        return self._inspect("watch", helpers, name=name, args=list(case.args.values()), given=list(given), reads=reads)

    def has_empty_loop(self, name: str, given: Collection[str]) -> bool:
        return self.loaded().ask(SEARCH_SECONDS, do="has_empty_loop", name=name, given=list(given)).value is True

    def _inspect(self, do: str, helpers: Helpers, **request: Any) -> Any:
        return self.loaded().ask(SEARCH_SECONDS, helpers, do=do, helpers=list(helpers), **request).value

    def loaded(self) -> Process:
        """A live child that has run the student's cells."""
        while not (self._process and self._process.alive):
            self.close()
            self._process = start_child(self._launcher, self.program.files, self._cleanup)
            self.program.lacking = self._process.lacking
            stopped_before = len(self.program.stopped)
            self._load(self._process)
            if not self._process.alive and len(self.program.stopped) == stopped_before:
                raise UnreadableError(
                    "The notebook's code keeps ending its process, from no line that can be left out."
                )
        self.program.ran_once = True
        return self._process

    def close(self) -> None:
        self._cleanup.close()

    def _load(self, process: Process) -> None:
        program = self.program
        sources = [code.source for code in self._codes]
        if program.ask(process, _IMPORT_SECONDS, do="load", sources=sources, functions=program.functions).fault:
            raise RuntimeError("the student's cells could not be sent to their process")
        too_early = []
        for cell, code in enumerate(self._codes):
            for statement in range(len(code.statements)):
                if came_too_early(self._run(process, (cell, statement))):
                    too_early.append((cell, statement))
            if code.statements:
                self._collect_pictures(process, cell)
        retry(too_early, lambda place: self._run(process, place))

    def _run(self, process: Process, place: Place) -> Outcome:
        program = self.program
        if not process.alive or place in program.stopped:
            return Outcome()
        hurried = place not in program.outcomes and (program.stopped or program.seconds > _SECONDS_BEFORE_HURRY)
        seconds = _HURRIED_SECONDS if hurried else STATEMENT_SECONDS
        is_import = self._codes[place[0]].statements[place[1]].is_import
        outcome = program.ask(
            process, _IMPORT_SECONDS if is_import else seconds, do="run", cell=place[0], statement=place[1]
        )
        if not process.alive:
            program.stopped.add(place)
        if not program.ran_once:
            program.outcomes[place] = outcome
        return outcome

    def _collect_pictures(self, process: Process, cell: int) -> None:
        program, place = self.program, (cell, -1)
        if process.alive and place not in program.stopped:
            first_time = not program.ran_once and cell not in program.pictures
            room = MOST_PICTURES - sum(map(len, program.pictures.values())) if first_time else 0
            images = program.ask(process, STATEMENT_SECONDS, do="pictures", most=room).value
            if not process.alive:
                program.stopped.add(place)
            if first_time:
                program.pictures[cell] = images[:room] if isinstance(images, list) else []

    def _explained(self, name: str, outcome: Outcome) -> Outcome:
        """Where a name is undefined because a line failed earlier, report that line."""
        missing = name if outcome.fault == "missing" else _undefined(outcome)
        missing = outcome.detail if outcome.fault == "unwritten" else missing  # only the stub is left of it
        seen = set()
        while missing and missing not in seen:
            seen.add(missing)
            if not (cause := self._failed_to_define(missing)):
                break
            outcome, missing = cause, _undefined(cause)
        return outcome

    def _failed_to_define(self, name: str) -> Outcome | None:
        for wanted in (name, ANY_NAME):
            for (cell, statement), failure in self.program.outcomes.items():
                binds = self._codes[cell].statements[statement].binds
                if failure.fault in ("library", "exception") and wanted in binds:
                    return Outcome(fault=failure.fault, detail=failure.detail, line=failure.line)
        definition = re.compile(rf"^(def |class |(from \S+ )?import .*)?\b{re.escape(name)}\b *([(\[:=,]|$)", re.M)
        for cell_json, code in zip(self.program.cells, self._codes):
            if code.error and (grade_id(cell_json) == name or definition.search(cell_json["source"])):
                detail = f"{code.error}, so the cell that defines {name} did not run"
                return Outcome(fault="exception", detail=detail)
        return None


@dataclass(frozen=True)
class _Redefined:
    answers: IsolatedAnswers
    source: str

    def call(self, name: str, case: Case, helpers: Helpers, draws: str = "") -> Outcome:
        return self.answers.call(name, case, helpers, draws, self.source)


def _bare(exercise: PublicExercise) -> str:
    """As JSON, with only what a search needs."""
    cases = [Example(each.kind, each.case, each.expected) for each in exercise.widened().examples]
    bare = PublicExercise(exercise.name, exercise.result, cases, [], [], given=exercise.given, steps=exercise.steps)
    return dumps(bare)


def _undefined(outcome: Outcome) -> str:
    found = re.match(r"NameError: name '(\w+)'", outcome.detail)
    return found[1] if found else ""
