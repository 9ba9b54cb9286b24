"""The one object that a chapter's cells talk to."""

from __future__ import annotations

import functools
import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .call.in_browser import local_answers, narrowed, narrowed_case
from .call.limits import check_limit, time_is_up
from .call.ticks import IN_BROWSER
from .compare.visible_cases import TYPES, KitMaterial, Material, MissingDataError, PublicExercise, kit_folder
from .diagnose import UNFINISHED, diagnose
from .last_check import UNATTENDED, check_copy, check_kernel
from .lines import find_suspects
from .lines.empty_loops import has_empty_loop
from .notebook.labels import figure_descriptions, text_digest
from .notebook.rehearsal import Findings, rehearse
from .notebook.saved_copy import KERNEL_MARK, edited_copy, named_copy
from .plain import loads
from .show.alt_text import describe_figures
from .show.report import Report
from .watch import local_watcher

if TYPE_CHECKING:
    from autograder.course.installed import InstalledMaterial

RELEASED_NOTEBOOK = "released-notebook"  # its name among a kit's data
_BORROWED = "<model solution>"
_NOT_PASSING = ("failed", "todo")


class Workbook:
    """Checks, hints and data for one chapter. It finds your functions in the notebook that made it."""

    def __init__(self, assignment: str, namespace: dict[str, Any] | None = None) -> None:
        self.assignment = assignment
        self._namespace = sys._getframe(1).f_globals if namespace is None else namespace
        self._answers = local_answers(self._namespace)
        self._kit = kit_folder(Path(__file__).parents[1], assignment)
        self._homework = not (Path(__file__).parents[1] / "course").is_dir()  # a kit lacks the instructor's side
        self._unattended = UNATTENDED in os.environ
        self._hints_seen: dict[str, int] = {}
        self._exercise_of_step: dict[str, str] = {}
        if not self._unattended:
            describe_figures(lambda source: self._descriptions.get(text_digest(source), []))

    @property
    def exercises(self) -> list[str]:
        """The names of the chapter's exercises, in order."""
        return list(self._material.names)

    def check(self, name: str) -> None:
        """Try your answer on the visible cases, and show where it goes wrong."""
        if self._unattended:
            return
        report = self.report(name)
        if report.status in _NOT_PASSING and os.environ.get("NBGRADER_EXECUTION") == "validate":
            raise AssertionError(repr(report))  # nbgrader's Validate button looks for errors
        _show(report)

    @check_limit()
    def report(self, name: str) -> Report:
        """What `check` shows."""
        called = [other for other in self._called_by(self._known(name)) if self.status(other) in _NOT_PASSING]
        # While a function that it calls is wrong, the faulty line may lie there.
        report = self._diagnose(self._material.exercise(name), search=not (called or self._borrowed(name)))
        if self._borrowed(name):
            report = Report(f"`{name}` is the model solution that you borrowed", "info")
            report.footer = "Run your own cell again to go back to your answer."
        elif report.status in _NOT_PASSING:
            if report.status == "failed":
                report.paragraphs[:0] = [
                    f"It calls `{other}`, which does not pass yet. Start there." for other in called
                ]
                if has_empty_loop(name, self._namespace, self.exercises[: self.exercises.index(name)]):
                    report.kinds = []  # what passes by luck earns nothing
            report.footer = f'For a hint, run `workbook.hint("{name}")` in a new cell.'
        return report

    def check_step(self, name: str, of: str) -> None:
        """Check a function that is a step towards the exercise `of`, and has no points of its own."""
        if not self._unattended:
            whole, step = self._material.exercise(self._known(of)), loads(self.data(name), TYPES)
            self._exercise_of_step[name] = of
            _show(self._diagnose(replace(step, find_lines=whole.find_lines, given=[*whole.given, of]), search=True))

    @check_limit()
    def status(self, name: str) -> str:
        """How your answer does on the visible cases: "passed", "failed", "todo", or "info" if they cannot tell."""
        status = self._status(self._namespace, self._known(name))
        return "info" if status == UNFINISHED else status

    def ready(self, *names: str, data: str | None = None) -> bool:
        """Whether the exercises (and the data) that an experiment needs are there. If not, say what is missing."""
        if self._unattended:
            return True  # only the cells that are needed are run
        with check_limit():
            waiting = [name for name in names if self.status(name) in _NOT_PASSING]
        if waiting:
            report = Report(f"This cell waits for {', '.join(f'`{name}`' for name in waiting)}", "todo")
            report.paragraphs.append("Run it again once the checks above pass.")
            if not self._homework:
                arguments = ", ".join(f'"{name}"' for name in waiting)
                report.footer = f"Stuck? Run `workbook.borrow({arguments})` to go on with the model solution."
            _show(report)
            return False
        try:
            if data:
                self.data(data)
        except MissingDataError as error:
            _show(Report("This cell needs data that is not here", "todo", [str(error)]))
            return False
        return True

    def data(self, name: str) -> Any:
        """Data that comes with the chapter."""
        value = (self._packed or self._material).data(name)
        return narrowed(value) if IN_BROWSER else value

    def hint(self, name: str) -> None:
        """Show one more hint each time that it is run."""
        if self._unattended:
            return
        name = self._exercise_of_step.get(name, name)
        hints = self._material.exercise(self._known(name)).hints
        seen = self._hints_seen[name] = min(self._hints_seen.get(name, 0) + 1, len(hints))
        report = Report(f"Hint {seen} of {len(hints)} for `{name}`", "info")
        report.paragraphs = [f"{number}. {hint}" for number, hint in enumerate(hints[:seen], 1)]
        if seen < len(hints):
            report.footer = "Run this cell again for the next one."
        elif not self._homework:
            report.footer = f'That was the last. `workbook.solution("{name}")` explains the solution.'
        _show(report)

    def solution(self, name: str) -> None:
        """In self-study, show an exercise's explained solution or a written question's model answer."""
        if self._self_study():
            from IPython.display import Markdown

            _show(Markdown(self._installed.explained_solution(name)))

    def borrow(self, *names: str) -> None:
        """In self-study, use the model solution in place of your function, so that you can go on."""
        if not self._self_study():
            return
        waiting = [self._known(name) for name in names]
        for name in waiting:  # grows, as a solution may call earlier ones
            exec(compile(self._installed.solution_code(name), _BORROWED, "exec"), self._namespace)
            waiting += [
                other for other in self._called_by(name) if other not in waiting and self.status(other) in _NOT_PASSING
            ]
        report = Report(f"Borrowed {', '.join(f'`{name}`' for name in waiting)}", "info")
        report.paragraphs.append("Your own cells are untouched. Run one again to go back to your answer.")
        _show(report)

    def check_saved(self, notebook: str | None = None) -> None:
        """Run the saved notebook from a fresh start, as the grader will, and show what passes.

        Where the kernel cannot see the notebook, it checks what has been run, and says so.
        """
        if self._unattended or "NBGRADER_EXECUTION" in os.environ:
            return
        functions = {name: None if self._borrowed(name) else self._namespace.get(name) for name in self.exercises}
        if notebook and not Path(notebook).is_file():
            advice = f"Save it, and give its path from {Path.cwd()}, or give none."
            return _show(Report(f"There is no saved notebook called `{notebook}` here", "todo", [advice]))
        if notebook:
            _show(check_copy(named_copy(Path(notebook), functions), self.assignment, self.rehearse))
        elif copy := edited_copy(self.assignment, self._namespace, functions):
            _show(check_copy(copy, self.assignment, self.rehearse))
        else:
            with check_limit():
                statuses = {name: self._status(self._namespace, name) for name in functions if functions[name]}
            _show(check_kernel({name: statuses.get(name, "todo") for name in functions}))

    @check_limit()
    def rehearse(self, saved: Any) -> Findings:
        """Run a notebook, given as its JSON, in this process by the grader's rules. `check_saved` shows the result."""
        if self._packed:
            master = json.loads(self._packed.data(RELEASED_NOTEBOOK))
        else:
            master = self._installed.released_notebook()
        return rehearse(saved, master, Path.cwd(), self.exercises, self._status)

    def grade(self, name: str) -> float:
        """The points that your answer earns on the full tests. Not available in a homework release."""
        if self._homework:
            raise RuntimeError(f'The full tests are not in a homework release. Use workbook.check("{name}").')
        return self._installed.points_earned(self._known(name), self._answers)

    @functools.cached_property
    def _material(self) -> Material:
        if not self._homework:
            return self._installed
        if not self._kit.is_dir():
            raise FileNotFoundError(
                "The kit in this kernel is from another chapter. Run this notebook's cells again, from the first. "
                f"If that does not help, unzip {self.assignment}.zip into a folder of its own and work there."
            )
        return KitMaterial(self._kit)

    @property
    def _packed(self) -> Material | None:
        """A kit's files. A site has the data among them too, since a browser could not make or fetch it."""
        return KitMaterial(self._kit) if self._kit.is_dir() else None

    @functools.cached_property
    def _installed(self) -> InstalledMaterial:
        from autograder.course.installed import InstalledMaterial

        return InstalledMaterial.find(self.assignment, Path.cwd())

    @functools.cached_property
    def _descriptions(self) -> dict[str, list[str]]:
        """By the digest of a cell's text: once that is edited, the figure may show something else."""
        try:
            if self._homework or self._packed:
                notebook = json.loads(self.data(RELEASED_NOTEBOOK))
            else:
                notebook = self._installed.assignment.notebook()
        except Exception:  # whatever is wrong with the chapter, the figure is still shown
            return {}
        return {text_digest("".join(cell["source"])): figure_descriptions(cell) for cell in notebook["cells"]}

    def _status(self, namespace: dict[str, Any], name: str) -> str:
        if time_is_up():
            return UNFINISHED
        report = diagnose(self._material.exercise(name), local_answers(namespace), causes=False)
        return UNFINISHED if report.summary == UNFINISHED else report.status

    @check_limit()
    def _diagnose(self, exercise: PublicExercise, search: bool) -> Report:
        if IN_BROWSER:  # the search for the faulty line makes its own calls
            cases = [replace(each, case=narrowed_case(each.case)) for each in exercise.examples]
            exercise = replace(exercise, examples=cases)
        finder = functools.partial(find_suspects, namespace=self._namespace) if search else None
        return diagnose(exercise, self._answers, finder=finder, watcher=local_watcher(self._namespace))

    def _known(self, name: str) -> str:
        if name not in self.exercises:
            raise ValueError(
                f"There is no exercise {name!r}. Give one of these, in quotes: {', '.join(self.exercises)}."
            )
        return name

    def _self_study(self) -> bool:
        if self._homework and not self._unattended:
            _show(Report("Solutions are not part of a homework release", "info", ["Try `workbook.hint`."]))
        return not (self._homework or self._unattended)

    def _borrowed(self, name: str) -> bool:
        code = getattr(self._namespace.get(name), "__code__", None)
        return code is not None and code.co_filename == _BORROWED

    def _called_by(self, name: str) -> list[str]:
        """The other exercises that the function's code mentions."""
        mentioned, codes = set(), [getattr(self._namespace.get(name), "__code__", None)]
        for code in codes:
            if hasattr(code, "co_names"):
                mentioned.update(code.co_names)  # type: ignore[union-attr]
                codes += code.co_consts  # type: ignore[union-attr]
        return [other for other in self.exercises if other != name and other in mentioned]


def _show(value: Any) -> None:
    from IPython.display import display

    display(value, metadata={"kernel": KERNEL_MARK})
