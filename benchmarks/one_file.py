"""Run each solved one-file release where there is only Jupyter's kernel, numpy, pandas and matplotlib.

    python -m benchmarks.one_file --oldest python3.10 --newest python3.13 [CHAPTER ...]

The oldest environment has the lower bounds in requirements.txt; the newest has what pip chooses today.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from autograder.course import Course
from autograder.course.assignment import built_in_names
from autograder.distribution.release import one_file, release
from autograder.files import write_json
from tests.anywhere.solving import faults, solve

PACKAGES = ("ipykernel", "ipython", "numpy", "pandas", "matplotlib")


def make_environment(folder: Path, python: str, oldest: bool) -> str:
    """Make it, or bring it up to date, with a kernel spec, and say what it has."""
    bounds = dict(re.findall(r"^(\w+)>=([\d.]+)", (Path(__file__).parents[1] / "requirements.txt").read_text(), re.M))
    if not folder.exists():
        subprocess.run([python, "-m", "venv", folder], check=True)
    inside = str(shutil.which("python", path=os.pathsep.join([str(folder / "bin"), str(folder / "Scripts")])))
    wanted = [f"{name}=={bounds[name]}" if oldest else name for name in PACKAGES]
    subprocess.run([inside, "-m", "pip", "install", "-qq", "--upgrade", "--only-binary=:all:", *wanted], check=True)
    argv = [inside, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    write_json(folder / "python3" / "kernel.json", {"argv": argv, "display_name": "bare", "language": "python"})
    asking = (
        "import importlib.metadata as m, platform, matplotlib.pyplot; "  # the last makes its font cache, once
        f"print('Python', platform.python_version(), *[f'{{n}} {{m.version(n)}}' for n in {PACKAGES}])"
    )
    return subprocess.run([inside, "-c", asking], check=True, capture_output=True, text=True).stdout.strip()


def run_alone(notebook: dict, environment: Path) -> list[str]:
    """Under another name, in an empty folder."""
    kernels = KernelSpecManager(kernel_dirs=[str(environment)], ensure_native_kernel=False)
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    with tempfile.TemporaryDirectory() as folder:
        write_json(Path(folder, "my homework (1).ipynb"), notebook)
        running = nbformat.from_dict(json.loads(json.dumps(notebook)))
        resources = {"metadata": {"path": folder}}
        variables = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MPLBACKEND")}
        client = NotebookClient(running, km=manager, timeout=600, allow_errors=True, resources=resources)
        return faults(client.execute(cleanup_kc=True, env=variables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("chapters", nargs="*", default=built_in_names())
    parser.add_argument("--oldest", metavar="PYTHON", help="Python 3.10")
    parser.add_argument("--newest", metavar="PYTHON")
    parser.add_argument("--keep", metavar="FOLDER", type=Path, help="keep the environments here for the next run")
    options, problems = parser.parse_args(), []
    pythons = {age: getattr(options, age) for age in ("oldest", "newest") if getattr(options, age)}
    if not pythons:
        parser.error("give --oldest, --newest or both")
    with tempfile.TemporaryDirectory() as scratch:
        home, course = (options.keep or Path(scratch)).resolve(), Course.create(Path(scratch, "course"))
        for age, python in pythons.items():
            print(f"{age}: {make_environment(home / age, python, age == 'oldest')}")
        print(f"\n| chapter | size | {' | '.join(pythons)} |\n|{' --- |' * (2 + len(pythons))}")
        for name in options.chapters:
            release(course, name)
            row = [name, f"{one_file(course, name).stat().st_size / 1000:,.0f} kB"]
            for age in pythons:
                began, found = time.monotonic(), run_alone(solve(name, one_file(course, name)), home / age)
                row.append("FAILS" if found else f"passes in {time.monotonic() - began:.0f} s")
                problems += [f"{name}, {age}: {fault}" for fault in found]
            print(f"| {' | '.join(row)} |", flush=True)
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
