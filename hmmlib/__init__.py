"""Hidden Markov models, written to be read beside the workbook.

Read these two folders first:

    models/       what an HMM is
    algorithms/   forward and backward, Viterbi, filtering, counting, and Baum-Welch

The rest serves the notebooks: `examples`, `datasets` (with data/ and corpus/), `plots` and `widgets`. inputs/ checks
what is passed in. A student's kit leaves out algorithms/, so its names are imported only when asked for: `exports.py`
lists them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hmmlib import exports, moved
from hmmlib.errors import (
    FitWarning,
    IdenticalStatesWarning,
    ImpossibleSequenceError,
    InvalidModelError,
    LabelWarning,
    UnknownSymbolError,
    VarianceFloorWarning,
    YourExerciseError,
)
from hmmlib.models.categorical import HMM
from hmmlib.models.machines import ArcHMM, ControlledHMM, MarkovChain, WeightedMachine
from hmmlib.models.numeric import GaussianHMM, PoissonHMM
from hmmlib.models.plant import Component, Plant
from hmmlib.models.trellis import BestPath, Sample, Trellis

__all__ = [
    "HMM",
    "ArcHMM",
    "BestPath",
    "Component",
    "ControlledHMM",
    "FitWarning",
    "GaussianHMM",
    "IdenticalStatesWarning",
    "ImpossibleSequenceError",
    "InvalidModelError",
    "LabelWarning",
    "MarkovChain",
    "Plant",
    "PoissonHMM",
    "Sample",
    "Trellis",
    "UnknownSymbolError",
    "VarianceFloorWarning",
    "WeightedMachine",
    "YourExerciseError",
]

moved.install()

_SUBMODULES = ("datasets", "examples", "plots", "widgets")

if TYPE_CHECKING:  # for editors and mypy only
    # ruff: noqa: F401, F403
    from hmmlib import datasets, examples, plots, widgets
    from hmmlib.algorithms.compiled.dispatch import *
    from hmmlib.algorithms.compiled.threads import set_threads
    from hmmlib.algorithms.decoding import greedy_decode, posterior_decode
    from hmmlib.algorithms.em import *
    from hmmlib.algorithms.estimation import *
    from hmmlib.algorithms.expectation import *
    from hmmlib.algorithms.extras.arcs import *
    from hmmlib.algorithms.extras.crf import CRF
    from hmmlib.algorithms.extras.diagnosis import *
    from hmmlib.algorithms.extras.enumeration import *
    from hmmlib.algorithms.extras.grades import *
    from hmmlib.algorithms.extras.kalman import kalman_step
    from hmmlib.algorithms.extras.markov import *
    from hmmlib.algorithms.extras.particles import particle_filter, systematic_resample
    from hmmlib.algorithms.extras.profile import ProfileHMM
    from hmmlib.algorithms.extras.robot import motion_table, robot_model, sensor_table
    from hmmlib.algorithms.extras.tagging import Tagger
    from hmmlib.algorithms.fitting.fit import fit, load_model
    from hmmlib.algorithms.likelihood import backward, forward, scaled_forward
    from hmmlib.algorithms.supervised import *
    from hmmlib.algorithms.support.counts import *
    from hmmlib.algorithms.support.lattice import log_sum_exp
    from hmmlib.algorithms.support.random_models import *
    from hmmlib.algorithms.support.sampling import *
    from hmmlib.corpus import read_tagged
    from hmmlib.models.floorplan import FloorPlan


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES or f"hmmlib.{name}" in moved.NEW_NAMES:
        return import_module(f"hmmlib.{name}")
    if name not in exports.HOME:
        raise AttributeError(f"module 'hmmlib' has no attribute {name!r}")
    globals()[name] = exports.load(name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES, *filter(exports.available, exports.HOME)])
