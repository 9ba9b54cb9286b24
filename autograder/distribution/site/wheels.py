"""The packages that a site installs in the browser. They are made from what is installed here, with no download."""

import importlib.metadata
import tempfile
import zipfile
from pathlib import Path

import hmmlib
from autograder.checks.compare.visible_cases import kit_folder, write_material
from autograder.course.assignment import NOTEBOOKS, PACKAGE, Assignment, built_in_names
from autograder.course.kit import chapter_data

WORKBOOK = "hmm-workbook"


def write_widgets(folder: Path) -> None:
    """ipywidgets in the version that goes with the site's JupyterLab extension, and comm, which the kernel needs."""
    for name in ("comm", "ipywidgets"):
        installed = importlib.metadata.distribution(name)
        paths = [path for path in installed.files or [] if path.parts[0] == name or "LICENSE" in path.name]
        files = {path.as_posix(): path.read_binary() for path in paths if "__pycache__" not in path.parts}
        _write_wheel(folder, name, installed.version, files)


def write_workbook(folder: Path) -> list[str]:
    """The whole workbook, answers and all, with each chapter's data: a browser cannot fetch the corpus."""
    files, warnings = {}, []
    with tempfile.TemporaryDirectory() as data_folder:
        for name in built_in_names():
            data, notes = chapter_data(Assignment.built_in(name), strict=False)
            write_material(kit_folder(Path(data_folder), name), [], data)
            warnings += notes
        for inside, source, pattern in (
            ("hmmlib", Path(hmmlib.__file__).parent, "*"),
            ("autograder", PACKAGE, "*"),
            ("autograder", Path(data_folder), "*"),
            ("autograder/notebooks", NOTEBOOKS, "*.ipynb"),
        ):
            for path in filter(Path.is_file, source.rglob(pattern)):
                relative = path.relative_to(source)
                if not any(part.startswith((".", "__pycache__")) for part in relative.parts):
                    files[f"{inside}/{relative.as_posix()}"] = path.read_bytes()
    _write_wheel(folder, WORKBOOK, importlib.metadata.version(WORKBOOK), files)
    return warnings


def _write_wheel(folder: Path, name: str, version: str, files: dict[str, bytes]) -> None:
    """It requires nothing: what the browser needs comes with Pyodide, and the rest cannot run there."""
    stem = f"{name.replace('-', '_')}-{version}"
    about = {
        "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "".join(f"{path},,\n" for path in sorted(files)),
    }
    files = files | {f"{stem}.dist-info/{file}": text.encode() for file, text in about.items()}
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"{stem}-py3-none-any.whl", "w") as wheel:
        for path in sorted(files):
            wheel.writestr(zipfile.ZipInfo(path), files[path], zipfile.ZIP_DEFLATED)
