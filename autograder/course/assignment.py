"""An assignment: its nbgrader source notebook, its exercise declarations, and the secret behind its hidden cases."""

import functools
import hashlib
import itertools
import json
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from autograder.checks.compare.visible_cases import TYPES, PublicExercise
from autograder.checks.notebook.labels import Cell, Notebook, grade_id, is_test, points
from autograder.checks.notebook.labels import is_answer as is_answer
from autograder.checks.notebook.labels import is_marked_by_hand as is_marked_by_hand
from autograder.checks.plain import loads
from autograder.errors import WorkbookError
from autograder.exercises.declaration import Chapter, Exercise
from autograder.exercises.loading import SINGLE_FILE, files_in, load_chapter, load_names, read_declarations
from autograder.exercises.scoring import Scorer
from autograder.exercises.slip_credit import SlipCredit
from autograder.exercises.student_code import StudentCode

PACKAGE = Path(__file__).parents[1]
# A wheel carries the notebooks inside the package; a checkout has them beside it.
NOTEBOOKS = PACKAGE / "notebooks" if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent / "notebooks"
PRACTICE_SECRET = "practice"
USUAL_SLIP_CREDIT = 50.0  # per cent, in a new course and in self-study
_NBGRADERS_TIMEOUT = 30


@dataclass(frozen=True)
class Assignment:
    """It is all text, so that it can be sent to another process or machine."""

    name: str
    notebook_json: str
    declarations: str
    secret: str = field(repr=False)
    find_lines: bool = True  # whether checks and feedback may point to the faulty line
    nbgrader_settings: str = "{}"  # as JSON, those of the course's that bear on a release or a score
    slip_credit: float = 0.0  # the per cent of its exercise that a nearly right answer earns at least

    @classmethod
    def read(cls, name: str, notebook: Path, declarations: Path, secret: str) -> "Assignment":
        text = notebook.read_text(encoding="utf-8-sig")
        try:
            parse_notebook(text)
        except (ValueError, KeyError, TypeError) as error:
            raise WorkbookError(f"{notebook} is not a notebook ({error}). Restore it from a copy.") from None
        return cls(name, text, read_declarations(declarations), secret)

    @classmethod
    def built_in(cls, name: str) -> "Assignment":
        if name not in built_in_names():
            raise WorkbookError(f"There is no chapter {name!r}. The chapters are: {', '.join(built_in_names())}.")
        ours = cls.read(name, NOTEBOOKS / name / f"{name}.ipynb", built_in_declarations(name), PRACTICE_SECRET)
        return replace(ours, slip_credit=USUAL_SLIP_CREDIT)

    @property
    def chapter(self) -> Chapter:
        """The declared exercises that the notebook sets, in its order. A single file's own list is taken as it is."""
        return _chapter_of(self)

    @property
    def settings(self) -> dict[str, Any]:
        return json.loads(self.nbgrader_settings)

    @property
    def cell_seconds(self) -> float:
        """How long a cell may take beside an instructor's own tests."""
        return float(self.settings.get("timeout", _NBGRADERS_TIMEOUT))

    def public(self, name: str) -> PublicExercise:
        """An exercise's visible check, as this course sets it."""
        given = sorted(self._functions - {name})
        return replace(self.chapter.public(name), find_lines=self.find_lines, given=given, steps=_steps_of(self, name))

    @functools.cached_property
    def _functions(self) -> set[str]:
        """The exercises, and the functions that the notebook provides."""
        provided = "\n".join(_code(cell) for cell in self.notebook()["cells"] if not is_answer(cell))
        return {*re.findall(r"^def (\w+)", provided, re.MULTILINE), *(each.name for each in self.chapter.exercises)}

    def drafts(self, name: str) -> list[str]:
        """The versions of an exercise's function that its text shows, for students to mend. Some are only a body."""
        cells = self.notebook()["cells"]
        above = reversed(list(itertools.takewhile(lambda cell: grade_id(cell) != name, cells)))
        text = "\n".join(cell["source"] for cell in itertools.takewhile(lambda cell: not is_answer(cell), above))
        heading = re.search(rf"(?ms)^def {name}\(.*?:$", self.cells.get(name, {}).get("source", ""))
        return [
            code if f"def {name}(" in code or not heading else f"{heading[0]}\n{textwrap.indent(code, '    ')}"
            for code in re.findall(r"(?ms)^```python\n(.*?)^```", text)
            if "return" in code
        ]

    def scorer(
        self, code: StudentCode, stand_in: Callable[[Exercise], Callable[..., Any]] = lambda exercise: exercise.answer
    ) -> Scorer:
        """Scores one student by this course's rules."""
        slips = SlipCredit(self.slip_credit / 100, code, self.public, self.drafts) if self.slip_credit else None
        return Scorer(self.chapter, self.secret, code, stand_in, slips)

    def names(self) -> dict[str, Any]:
        """Everything that the declarations define, as if they were one file."""
        return load_names(self.declarations, f"exercises/{self.name}.py") | {"CHAPTER": self.chapter}

    def notebook(self) -> Notebook:
        """A copy of the source notebook."""
        return parse_notebook(self.notebook_json)

    @functools.cached_property
    def cells(self) -> dict[str, Cell]:
        """The cells that have a grade_id, by that id."""
        return {grade_id(cell): cell for cell in self.notebook()["cells"] if grade_id(cell)}

    @functools.cached_property
    def fingerprint(self) -> str:
        """Changes with anything that can change a score or what the graded notebook shows."""
        cells = [(cell["source"], cell["metadata"].get("nbgrader")) for cell in self.notebook()["cells"]]
        parts = [cells, self.declarations, self.secret, *([] if self.find_lines else ["no line finding"])]
        parts += [self.nbgrader_settings] if self.settings else []
        parts += [f"slip credit {self.slip_credit:g}"] if self.slip_credit else []
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()

    def points_of(self, exercise: str) -> float:
        """What the test cell that grades an exercise is worth."""
        for cell in self.cells.values():
            if is_test(cell) and graded_exercise(cell) == exercise:
                return points(cell)
        raise WorkbookError(f'No test cell of {self.name} ends in workbook.grade("{exercise}"). Add one, and save.')


@functools.lru_cache(maxsize=32)
def _chapter_of(assignment: Assignment) -> Chapter:
    chapter = load_chapter(assignment.declarations, f"exercises/{assignment.name}.py")
    chapter = chapter.with_drawn(assignment.secret, assignment.name)
    if set(files_in(assignment.declarations)) <= {SINGLE_FILE}:
        return chapter
    declared = {exercise.name: exercise for exercise in chapter.exercises}
    named = []
    for cell in assignment.notebook()["cells"]:
        named += [grade_id(cell), *re.findall(r"""workbook\.(?:check|grade)\(\s*["'](\w+)["']""", _code(cell))]
    return replace(chapter, exercises=[declared[name] for name in dict.fromkeys(named) if name in declared])


def _code(cell: Cell) -> str:
    return re.sub(r"#.*", "", cell["source"]) if cell["cell_type"] == "code" else ""


def parse_notebook(text: str | bytes) -> Notebook:
    """A notebook of the instructor's or ours, with each cell's source as one string."""
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
    return notebook


def built_in_names() -> list[str]:
    return sorted(path.stem for path in NOTEBOOKS.glob("*/*.ipynb") if path.stem == path.parent.name)


def built_in_declarations(name: str) -> Path:
    """The folder of a chapter's declarations: autograder/chapters/state_estimation for 04-state-estimation."""
    return PACKAGE / "chapters" / name.partition("-")[2].replace("-", "_")


def graded_exercise(cell: Cell) -> str:
    """The declared exercise that a test cell grades, if it does."""
    call = re.search(r"""^workbook\.grade\(\s*["'](\w+)["']\s*\)""", cell["source"], re.MULTILINE)
    return call[1] if call else ""


def with_solution(cell: Cell) -> str:
    """An answer cell's source without the lines that mark its solution."""
    return re.sub(r"^.*(BEGIN|END) SOLUTION.*\n?", "", cell["source"], flags=re.MULTILINE).strip("\n")


@functools.lru_cache(maxsize=256)
def _steps_of(assignment: Assignment, name: str) -> list[PublicExercise]:
    """The short cases of each helper that the notebook checks as a step towards this exercise."""
    code = "\n".join(map(_code, assignment.notebook()["cells"]))
    names = re.findall(rf'check_step\("(\w+)", (?:of=)?"{name}"\)', code)
    checks = [loads(assignment.chapter.data[step](), TYPES) for step in names if step in assignment.chapter.data]
    return [
        PublicExercise(check.name, check.result, [replace(e, mistaken={}) for e in check.examples if e.small], [], [])
        for check in checks
    ]
