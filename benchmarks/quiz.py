"""How long the command takes for 200 versions of four problems. Run it as `python -m benchmarks.quiz`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from autograder.course import Course

VERSIONS, TARGET_SECONDS = 200, 10
QUIZZES = {
    "the core chapters": ["02-likelihood", "03-decoding", "05-supervised", "07-em"],
    "the slowest kinds": [
        *("01-markov-models", "03-decoding", "04-state-estimation", "05-supervised"),
        "--kinds=path_probability,viterbi,filtering,counting",
    ],
}


def main() -> None:
    print(f"| {VERSIONS} versions of | processor time | on the clock | target |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        course = Course.create(Path(scratch, "course"))
        for name, arguments in QUIZZES.items():
            command = ["quiz", str(course.root), *arguments, f"--name={name}", f"--versions={VERSIONS}"]
            began, used = time.perf_counter(), sum(os.times()[2:4])
            subprocess.run([sys.executable, "-m", "autograder", *command], check=True, stdout=subprocess.DEVNULL)
            used, elapsed = sum(os.times()[2:4]) - used, time.perf_counter() - began
            print(f"| {name} | {used:.1f} s | {elapsed:.1f} s | {TARGET_SECONDS} s |", flush=True)


if __name__ == "__main__":
    main()
