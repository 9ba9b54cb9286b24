"""Pictures of hidden Markov models, drawn from numbers that have already been worked out.

Every function takes an optional `ax` and `title`, and returns the Axes that it drew on. Labels and titles
are plain text: a `$` never starts a formula.

Each picture has a file of its own. Start at `timeline.py`, the simplest; `style.py` has what they share.
"""

from importlib import import_module
from typing import Any

from hmmlib.errors import YourExerciseError
from hmmlib.plots.belief_map import floor
from hmmlib.plots.heatmap import matrix
from hmmlib.plots.lattice import trellis
from hmmlib.plots.machine import state_diagram
from hmmlib.plots.network import unrolled
from hmmlib.plots.timeline import posteriors

# convergence is left out so that `import *` works in the student kit.
__all__ = ["floor", "matrix", "posteriors", "state_diagram", "trellis", "unrolled"]


def __getattr__(name: str) -> Any:
    if name != "convergence":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        return import_module("hmmlib.algorithms.extras.convergence_plot").convergence
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("hmmlib.algorithms"):
            raise
        raise YourExerciseError(
            "hmmlib.plots.convergence is not in the student kit: plotting the log-likelihood against the "
            "iteration is your exercise. Write it in the notebook."
        ) from None
