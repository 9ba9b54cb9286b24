"""Build a static site, the book and JupyterLite, around the self-study workbook or a course's releases."""

import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from autograder.course.folder import Course
from autograder.course.notices import NOTICES, licence, notices
from autograder.distribution.book.builder import TOOLS, book_terms, build_book
from autograder.distribution.practice import ADDRESS
from autograder.distribution.site import contents, wheels
from autograder.errors import WorkbookError
from autograder.files import read_versioned, write_atomically, write_json
from hmmlib.data.fetching import collecting_terms

FORMAT = 1
MANIFEST = "hmm-workbook-site.json"  # the files that a build wrote: the next one replaces those and no others
PYODIDE_SERIES = "0.27"
_PYODIDE_PACKAGES = ("micropip", "ssl", "sqlite3", "jedi", "ipython", "numpy", "pandas", "matplotlib")
_KERNEL = "@jupyterlite/pyodide-kernel-extension"
_EXTENSIONS = (_KERNEL, "@jupyter-widgets/jupyterlab-manager")  # others here, such as nbgrader's, need a server
_SERVED = ("jupyterlite-core", "jupyterlite-pyodide-kernel", "jupyterlab", "jupyterlab_widgets", "ipywidgets", "comm")
_BUNDLED = """\
Libraries inside JupyterLite and its extensions

Their licences are in the files named third-party-licenses.json, in this site's build/ and extensions/."""
_PYODIDE_TERMS = """\
Pyodide, in static/pyodide/

By the Pyodide contributors and Mozilla, unchanged, under the Mozilla Public License 2.0, https://mozilla.org/MPL/2.0/.
Its source is at https://github.com/pyodide/pyodide. It holds Python, copyright the Python Software Foundation, under
https://docs.python.org/3/license.html. The packages beside it have their own licences, inside their wheels."""
# A site may lie at any path, and JupyterLite has no link that leaves it for a page beside it.
_PRACTICE_LINKS = f"""<script>
for (const type of ["pointerdown", "click"]) addEventListener(type, ({{ target }}) => {{
  const link = target.closest?.('a[href^="{ADDRESS}"]');
  link?.setAttribute("href", `..${{link.getAttribute("href")}}`);
}}, true);
</script>"""
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 5},  # so that a reload loses next to nothing
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},  # so that the browser can search a chapter
    "@jupyterlab/mainmenu-extension:plugin": {  # JupyterLite has the command, but not on the menu
        "menus": [{"id": "jp-mainmenu-file", "items": [{"command": "docmanager:download", "rank": 6}]}]
    },
}


def build_site(folder: Path, course: Course | None = None, pyodide: Path | None = None) -> tuple[list[str], list[str]]:
    """Write the site, and return the names of its chapters and what its publisher should know."""
    earlier = _earlier_files(folder)
    if not all(map(importlib.util.find_spec, ("jupyterlite_core", "jupyterlite_pyodide_kernel", *TOOLS))):
        raise WorkbookError(
            'A site needs JupyterLite and Sphinx. In the workbook\'s folder, run: pip install ".[site]"'
        )
    if pyodide:
        _check_pyodide(pyodide)
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "built")
        if course:
            names = contents.write_releases(course, source / "files")
            contents.write_course_practice(names, source / "files")
            terms, warnings = contents.released_terms(course, names)
        else:
            names = contents.write_self_study(source / "files")
            with collecting_terms() as terms:
                warnings = wheels.write_workbook(source / "pypi")
        credits = notices([*terms, *_software_terms(pyodide), *book_terms()])
        write_atomically(source / "files" / NOTICES, credits)
        wheels.write_widgets(source / "pypi")
        _run_jupyterlite(source, built, _kernel_settings(pyodide))
        if pyodide:
            shutil.copytree(pyodide, built / "static" / "pyodide", ignore=shutil.ignore_patterns(".*", "*.map"))
        write_atomically(built / NOTICES, credits)
        warnings += build_book(built / "book", names, course, contents.practice_addresses(names))
        _open_at_book(built / "index.html")
        (built / ".nojekyll").touch()  # or GitHub Pages leaves out files whose names begin with an underscore
        _replace(folder, built, earlier)
    return names, list(dict.fromkeys(warnings))


def _earlier_files(folder: Path) -> list[str]:
    if (folder / MANIFEST).is_file():
        return list(read_versioned(folder / MANIFEST, FORMAT).get("files", []))
    if folder.exists() and (not folder.is_dir() or any(not path.name.startswith(".") for path in folder.iterdir())):
        raise WorkbookError(f"{folder} is in use and is not a site of the workbook. Give a new or an empty folder.")
    return []


def _check_pyodide(folder: Path) -> None:
    """A fault here would show only as a kernel that never starts."""
    advice = f"Give the unpacked folder of a full Pyodide {PYODIDE_SERIES} release, or leave out --pyodide."
    try:
        lock = json.loads((folder / "pyodide-lock.json").read_text(encoding="utf-8-sig"))
        version, names = str(lock["info"]["version"]), list(_PYODIDE_PACKAGES)
        if not version.startswith(f"{PYODIDE_SERIES}."):
            raise WorkbookError(f"{folder} holds Pyodide {version}. {advice}")
        for name in names:  # grows
            names += {needed.lower().replace("_", "-") for needed in lock["packages"][name]["depends"]} - set(names)
        files = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
        files += [lock["packages"][name]["file_name"] for name in names]
    except (OSError, ValueError, KeyError, TypeError):
        raise WorkbookError(f"{folder} has no pyodide-lock.json that can be read. {advice}") from None
    if missing := sorted(file for file in files if not (folder / file).is_file()):
        raise WorkbookError(f"{folder} lacks {', '.join(missing[:3])}{' and more' * (len(missing) > 3)}. {advice}")


def _software_terms(pyodide: Path | None) -> list[str]:
    return [*(f"{name}\n\n{licence(name)}" for name in _SERVED), _BUNDLED, *([_PYODIDE_TERMS] if pyodide else [])]


def _kernel_settings(pyodide: Path | None) -> dict[str, Any]:
    return {"pyodideUrl": "./static/pyodide/pyodide.js", "disablePyPIFallback": True} if pyodide else {}


def _run_jupyterlite(source: Path, built: Path, kernel_settings: dict[str, Any]) -> None:
    page = {"appName": "The HMM workbook", "litePluginSettings": {f"{_KERNEL}:kernel": kernel_settings}}
    write_json(source / "jupyter-lite.json", {"jupyter-lite-schema-version": 0, "jupyter-config-data": page})
    write_json(source / "overrides.json", _SETTINGS)
    build = {
        "apps": ["lab"],
        "no_sourcemaps": True,
        "ignore_sys_prefix": ["federated_extensions"],
        "federated_extensions": [str(_extension(name)) for name in _EXTENSIONS],
        "output_dir": str(built),
    }
    write_json(source / "jupyter_lite_config.json", {"LiteBuildConfig": build})
    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    done = subprocess.run(command, cwd=source, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise WorkbookError(f"JupyterLite could not build the site:\n{(done.stdout + done.stderr)[-1500:]}")
    lab = built / "lab" / "index.html"
    write_atomically(lab, lab.read_text(encoding="utf-8").replace("</head>", f"{_PRACTICE_LINKS}</head>", 1))


def _extension(name: str) -> Path:
    from jupyter_core.paths import jupyter_path

    for folder in [Path(sys.prefix, "share", "jupyter", "labextensions"), *map(Path, jupyter_path("labextensions"))]:
        if (folder / name).is_dir():
            return folder / name
    raise WorkbookError(f'The JupyterLab extension {name} is not installed. Run: pip install ".[site]"')


def _open_at_book(index: Path) -> None:
    """The page itself stays, because JupyterLite reads settings from it."""
    page = index.read_text(encoding="utf-8").replace("await import('./config-utils.js');", "")
    write_atomically(index, page.replace("</head>", '<meta http-equiv="refresh" content="0; book/index.html"></head>'))


def _replace(folder: Path, built: Path, earlier: list[str]) -> None:
    """What the publisher has added, such as .git or CNAME, stays."""
    files = sorted(path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file())
    write_json(folder / MANIFEST, {"format": FORMAT, "files": sorted({*earlier, *files})})  # in case this is stopped
    for path in (folder / file for file in set(earlier) - set(files)):
        if path.resolve().is_relative_to(folder.resolve()):
            path.unlink(missing_ok=True)
    shutil.copytree(built, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    write_json(folder / MANIFEST, {"format": FORMAT, "files": files})
