"""Run each solved chapter in the site, in Chromium, and then the start page's progress cell.

    python -m benchmarks.in_browser PYODIDE_FOLDER [CHAPTER ...] [--course]

A chapter's time runs from an idle kernel to the end of its last cell, so it includes loading the libraries.
"""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

from autograder.course import Course
from autograder.course.assignment import built_in_names, parse_notebook
from autograder.distribution.release import release
from autograder.distribution.site.builder import build_site
from autograder.distribution.study import START_PAGE
from autograder.files import write_json
from tests.anywhere.browsing import download, expose_app, new_page, serving, wait_for_kernel
from tests.anywhere.solving import faults, solve

# A cell at a time, so that one error does not hide the next. The last check needs the notebook to be saved.
RUN_ALL = """async () => {
    const panel = jupyterapp.shell.currentWidget;
    for (const [index, cell] of panel.content.widgets.entries()) {
        if (cell.model.type !== "code") continue;
        if (index === panel.content.widgets.length - 1) await panel.context.save();
        panel.content.activeCellIndex = index;
        await jupyterapp.commands.execute("notebook:run-cell");
    }
    await panel.context.save();
}"""


def run_all(page: Page, address: str, path: str) -> tuple[dict, float]:
    page.goto(f"{address}lab/index.html?path={path}&reset")
    wait_for_kernel(page, Path(path).name)
    began = time.monotonic()
    page.evaluate(RUN_ALL)
    seconds = time.monotonic() - began
    with tempfile.TemporaryDirectory() as scratch:
        download(page, Path(scratch, "saved"))
        return parse_notebook(Path(scratch, "saved").read_bytes()), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pyodide", type=Path)
    parser.add_argument("chapters", nargs="*", default=built_in_names())
    parser.add_argument("--course", action="store_true", help="a site of releases, in place of the self-study one")
    options, problems = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        site, course = Path(scratch, "site"), Course.create(Path(scratch, "course")) if options.course else None
        for name in options.chapters if course else []:
            release(course, name)
        build_site(site, course, options.pyodide)
        expose_app(site)
        print("| chapter | all cells |\n| --- | --- |")
        with serving(site) as address, new_page() as page:
            for name in options.chapters:
                path = f"{name}/{name}.ipynb"
                write_json(site / "files" / path, solve(name, site / "files" / path))
                notebook, seconds = run_all(page, address, path)
                problems += [f"{name}: {fault}" for fault in faults(notebook)]
                print(f"| {name} | {seconds:.0f} s{', FAILS' * bool(faults(notebook))} |", flush=True)
            if not course:
                notebook, seconds = run_all(page, address, START_PAGE)
                outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
                said = "".join("".join(output.get("text") or output.get("traceback", "")) for output in outputs)
                if not all(re.search(rf"^{name} +([\d.]+) / \1$", said, re.M) for name in options.chapters):
                    problems.append(f"Progress does not give full marks:\n{said}")
                print(f"| progress | {seconds:.0f} s |")
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
