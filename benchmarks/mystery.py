"""What careful and careless fits of chapter 14's mystery source earn, over many secrets.

python benchmarks/mystery.py --secrets 40
"""

import argparse
import contextlib
import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import hmmlib
from autograder.chapters.your_own_data.mystery_model import tables_of
from autograder.chapters.your_own_data.mystery_source import NO_READING
from autograder.checks.call.calling import LocalAnswers
from autograder.course.assignment import Assignment, with_solution
from autograder.exercises import Chapter
from autograder.exercises.scoring import Scorer

NAME, EXERCISE = "14-your-own-data", "mystery_model"
CAREFUL: dict[str, Any] = {"covariance": "full", "pseudo_count": 1, "restarts": 5, "max_iter": 60}


def answers(assignment: Assignment) -> dict[str, Any]:
    raw = assignment.chapter.data["mystery"]()
    days = [np.where(day == NO_READING, np.nan, day) for day in raw]
    modes = len(assignment.chapter[EXERCISE].reference()[0])
    fits = {
        "careful: gaps, full covariances, BIC": hmmlib.fit(days, range(3, 7), **CAREFUL),
        "a state for each cloud": hmmlib.fit(days, modes - 1, **CAREFUL),
        "six states, diagonal covariances": hmmlib.fit(days, 6, **CAREFUL | {"covariance": "diagonal"}),
        "-999 left in": hmmlib.fit(raw, modes, **CAREFUL),
        "three states, and no look at the data": hmmlib.fit(raw, 3, restarts=5, max_iter=60),
        "one state": hmmlib.fit(days, 1, **CAREFUL),
    }
    namespace: dict[str, Any] = {}
    exec(assignment.cells["setup"]["source"], namespace)
    namespace["mystery_days"] = lambda: raw
    exec(with_solution(assignment.cells[EXERCISE]), namespace)
    return {"the model solution": namespace[EXERCISE](), **{way: tables_of(fit.model) for way, fit in fits.items()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--secrets", type=int, default=40)
    parser.add_argument("--prefix", default="secret", help="of the secrets, which are numbered")
    options, rows = parser.parse_args(), []
    warnings.simplefilter("ignore", hmmlib.FitWarning)
    with contextlib.suppress(KeyboardInterrupt):  # show what there is
        for number in range(options.secrets):
            assignment = replace(Assignment.built_in(NAME), secret=f"{options.prefix} {number}")
            exercise = assignment.chapter[EXERCISE]
            check: Any = exercise.result
            for way, tables in answers(assignment).items():
                scorer = Scorer(Chapter([exercise]), assignment.secret, LocalAnswers({EXERCISE: lambda t=tables: t}))
                began = time.process_time()
                earned = scorer.score(EXERCISE).fraction
                seconds, score = time.process_time() - began, check.score(tables)
                rows.append((way, earned, earned == 1, earned == check.share(score), score - check.target, seconds))
    table = pd.DataFrame(rows, columns=["way", "earned", "full marks", "check agrees", "past target", "seconds"])
    spread = ["min", "median", "max"]
    summary = {
        "earned": spread,
        "full marks": ["sum", "size"],
        "check agrees": "sum",
        "past target": spread,
        "seconds": "median",
    }
    print(table.groupby("way", sort=False).agg(summary).round(3).to_string())


if __name__ == "__main__":
    main()
