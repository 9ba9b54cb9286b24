"""A chapter's declarations as one text, which can travel to other machines, and the Chapter that the text defines.

The text is the chapter's single file, if it has one, and then each file of its folder under a line that names it.
"""

import ast
import functools
import hashlib
import importlib
import linecache
import re
import sys
import traceback
from collections.abc import Mapping
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from autograder.errors import WorkbookError
from autograder.exercises.declaration import Chapter, Exercise
from hmmlib.inputs.text_files import decode, split_lines

SINGLE_FILE = ""
_HEADER = "\n# ======== file: {} ========\n"


def declaration_files(folder: Path) -> list[Path]:
    """The Python files in a chapter's folder, without the hidden ones that editors and macOS leave."""
    return sorted(path for path in folder.glob("*.py") if path.is_file() and not path.name.startswith("."))


def read_declarations(place: Path) -> str:
    """The text of the single file PLACE.py and the folder PLACE/. Either may be missing, and either names the place."""
    folder = place.with_name(place.name.removesuffix(".py"))
    single = folder.with_name(f"{folder.name}.py")
    paths = {SINGLE_FILE: single} if single.is_file() else {}
    paths |= {path.name: path for path in declaration_files(folder)}
    return joined({name: read_source(path) for name, path in paths.items()})


def read_source(path: Path) -> str:
    """A file's text, whatever encoding and line ends an editor saved it with."""
    try:
        return "\n".join(split_lines(decode(path.read_bytes(), str(path))))
    except ValueError as error:
        raise WorkbookError(str(error)) from None


def joined(files: Mapping[str, str]) -> str:
    return "".join((_HEADER.format(name) if name else "") + files[name] for name in sorted(files))


def files_in(declarations: str) -> dict[str, str]:
    """Each file's text, by its name."""
    single, *rest = re.split(_HEADER.format(r"(.+\.py)"), declarations)
    return ({SINGLE_FILE: single} if single.strip() else {}) | dict(zip(rest[::2], rest[1::2]))


def load_chapter(source: str, filename: str) -> Chapter:
    """Everything that the files declare. `filename` is what messages call the single file, or the folder."""
    return _package(source, filename).chapter


def load_names(source: str, filename: str) -> dict[str, object]:
    """What all the files define, as if they were one."""
    modules = _package(source, filename).modules.values()
    return {
        name: value
        for module in modules
        for name, value in vars(module).items()
        if not name.startswith("__") and not any(value is file for file in modules)
    }


def load_modules(source: str, filename: str) -> dict[str, ModuleType]:
    """Each file's module, by the file's name. A name may begin with one subfolder."""
    return _package(source, filename).modules


@functools.lru_cache(maxsize=32)
def _package(source: str, filename: str) -> "_Package":
    return _Package(source, filename)


class _Package(MetaPathFinder, Loader):
    """The files as a package in memory, so that they can import one another with `from .problems import ...`."""

    def __init__(self, source: str, filename: str) -> None:
        self._name = f"_chapter_{hashlib.sha256(f'{filename} {source}'.encode()).hexdigest()[:16]}"
        self._texts, self._folder = files_in(source), filename.removesuffix(".py")
        top = "__init__.py" if "__init__.py" in self._texts else SINGLE_FILE
        self._files = {self._name: top} | {
            f"{self._name}.{file.removesuffix('.py').replace('.', ' ').replace('/', '.') or '-'}": file
            for file in self._texts
            if file != top
        }
        self._packages = {self._name} | {name.rpartition(".")[0] for name in self._files if "." in name}
        self._imported: dict[str, set[str]] = {}
        for name in {*self._files, *self._packages}:
            sys.modules.pop(name, None)
        sys.meta_path.insert(0, self)
        self.modules = {file: self._import(name) for name, file in self._files.items()}
        self.chapter = self._chapter()

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        known = name in self._files or name in self._packages
        return ModuleSpec(name, self, is_package=name in self._packages) if known else None

    def exec_module(self, module: ModuleType) -> None:
        if (file := self._files.get(module.__name__)) is None:  # a subfolder
            return
        text, path = self._texts.get(file, ""), self._path(file)
        linecache.cache[path] = (len(text), None, text.splitlines(keepends=True), path)
        tree = ast.parse(text, path)
        imports = [node for node in tree.body if isinstance(node, ast.ImportFrom)]
        self._imported[file] = {alias.asname or alias.name for node in imports for alias in node.names}
        exec(compile(tree, path, "exec"), vars(module))

    def _path(self, file: str) -> str:
        return f"{self._folder}/{file}" if file else f"{self._folder}.py"

    def _import(self, name: str) -> ModuleType:
        try:
            return importlib.import_module(name)
        except Exception as error:
            places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
            places += [(error.filename or "", error.lineno)] if isinstance(error, SyntaxError) else []
            paths = {self._path(file) for file in self._texts}
            path, line = next((place for place in reversed(places) if place[0] in paths), (self._folder, 1))
            problem = f"{type(error).__name__}: {error}".replace(self._name, self._folder)
            raise WorkbookError(f"{path} must run, but line {line} fails. {problem}") from error

    def _chapter(self) -> Chapter:
        """A file declares the exercises that its CHAPTER lists or, without a list, those that it defines."""
        found: dict[str, tuple[Exercise, str]] = {}
        chapters = []
        for file, module in self.modules.items():
            own = {name: value for name, value in vars(module).items() if name not in self._imported[file]}
            chapter = vars(module).get("CHAPTER", Chapter())
            if not isinstance(chapter, Chapter):
                raise WorkbookError(f"CHAPTER in {self._path(file)} must be a Chapter(...).")
            chapters.append(chapter)
            listed = chapter.exercises or (file == SINGLE_FILE and "CHAPTER" in own)
            defined = [value for value in own.values() if isinstance(value, Exercise)]
            for exercise in chapter.exercises if listed else defined:
                first, where = found.setdefault(exercise.name, (exercise, file))
                if where == file:
                    found[exercise.name] = exercise, file  # an amended copy further down
                elif first is not exercise:
                    raise WorkbookError(
                        f"The exercise {exercise.name!r} is declared in both {self._path(where)} and "
                        f"{self._path(file)}. Rename one of the two, or move its file elsewhere."
                    )
        return Chapter(
            [exercise for exercise, _ in found.values()],
            {name: make for chapter in chapters for name, make in chapter.data.items()},
            list(dict.fromkeys(name for chapter in chapters for name in chapter.optional_data)),
            list(dict.fromkeys(name for chapter in chapters for name in chapter.gives_away)),
            first_rules=SINGLE_FILE in self._texts,
            carries_algorithms=any(chapter.carries_algorithms for chapter in chapters),
            drawn=next((chapter.drawn for chapter in chapters if chapter.drawn), None),
        )
