"""Models drawn at random, for EM to start from."""

from collections.abc import Iterable

import numpy as np

from hmmlib.inputs.labels import Label
from hmmlib.inputs.validation import check_count
from hmmlib.models.categorical import HMM
from hmmlib.models.trellis import Seed


def random_model(
    states: int | Iterable[Label], symbols: int | Iterable[Label], stop: bool = False, seed: Seed = None
) -> HMM:
    """A model whose every row is drawn uniformly from all distributions. Give labels, or how many."""
    rng = np.random.default_rng(seed)
    states, symbols = (range(x) if isinstance(x, int | np.integer) else list(x) for x in (states, symbols))
    n, v = len(states), len(symbols)
    check_count("The number of states", n, least=1)
    check_count("The number of symbols", v, least=1)
    onward = rng.dirichlet(np.ones(n + bool(stop)), size=n)
    start, emission = rng.dirichlet(np.ones(n)), rng.dirichlet(np.ones(v), size=n)
    return HMM(start, onward[:, :n], emission, onward[:, n] if stop else None, states, symbols)
