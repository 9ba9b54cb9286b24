"""`hmmlib.fit` with its defaults, beside the best of ten starts of hmmlearn: likelihood, and time on one thread.

    python benchmarks/fitting.py [--seed N] [real] [generated] [large]

hmmlearn runs its faster "scaling" method from its own starts, to its own tolerance, for up to 1,000 iterations. A start
of its whose variance has collapsed is set aside. Exits with 1 if a target is missed.
"""

import argparse
import logging
import sys
import time
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from hmmlearn import hmm
from speed import header, row
from threadpoolctl import threadpool_limits

import hmmlib
from hmmlib import datasets

PEER_STARTS, PEER_ITERATIONS = 10, 1000
SLACK = 0.01  # in log-likelihood: hmmlearn's tolerance
SPEED_TARGET = 3
SMALL, LARGE = 1000, 50_000  # steps


class Case(NamedTuple):
    name: str
    values: np.ndarray
    states: int
    emission: str = "gaussian"
    covariance: str = "diagonal"


def real(seed: int) -> Iterator[Case]:
    for n in (2, 3, 4):
        yield Case("Nile", datasets.nile().values, n)
        yield Case("Federal funds", datasets.fed_funds().values, n)
        yield Case("Earthquakes", datasets.earthquakes().values.astype(int), n, "poisson")
    yield Case("Phage lambda", np.array(list(map("ACGT".index, datasets.phage_lambda()))), 2, "categorical")


def draw(seed: int, n: int, d: int, steps: int, covariance: str = "diagonal") -> Case:
    """From a random model whose states last for some steps and overlap a little."""
    rng = np.random.default_rng([seed, n, d, steps])
    stay = rng.uniform(0.7, 0.98, (n, 1))
    transition = stay * np.eye(n) + (1 - stay) * rng.dirichlet(np.ones(n), n)
    means, variances = rng.normal(0, 1.5 * n ** (1 / d), (n, d)), rng.uniform(0.5, 2, (n, d)) ** 2
    if covariance == "full":
        roots = rng.normal(size=(n, d, 2 * d))
        variances = roots @ roots.swapaxes(1, 2) / d
    model = hmmlib.GaussianHMM(np.full(n, 1 / n), transition, means, variances)
    return Case("Generated", np.array(model.sample(steps, rng).observations), n, "gaussian", covariance)


def generated(seed: int) -> Iterator[Case]:
    for n in range(2, 9):
        for d in range(1, 5):
            yield draw(seed, n, d, SMALL, "full" if d > 1 and (n + d) % 3 == 0 else "diagonal")


def large(seed: int) -> Iterator[Case]:
    for n, d, covariance in [
        (2, 1, "diagonal"),
        (3, 2, "full"),
        (4, 1, "diagonal"),
        (5, 3, "diagonal"),
        (8, 4, "full"),
    ]:
        yield draw(seed, n, d, LARGE, covariance)


def peer_best(case: Case) -> float:
    rows, scores = case.values.reshape(len(case.values), -1), [-np.inf]
    for start in range(PEER_STARTS):
        options = {"n_iter": PEER_ITERATIONS, "random_state": start, "implementation": "scaling"}
        if case.emission == "gaussian":
            peer = hmm.GaussianHMM(case.states, case.covariance[:4], **options)
        else:
            peer = {"poisson": hmm.PoissonHMM, "categorical": hmm.CategoricalHMM}[case.emission](case.states, **options)
        try:
            score = peer.fit(rows).score(rows)
        except ValueError:  # it underflowed, or a state lost all its steps
            continue
        if not collapsed(peer, rows):
            scores.append(score)
    return max(scores)


def collapsed(peer: Any, rows: np.ndarray) -> bool:
    """Whether, but for hmmlearn's prior, a state would have next to no variance in some direction."""
    if not isinstance(peer, hmm.GaussianHMM):
        return False
    for weights in peer.predict_proba(rows).T:
        spread = np.atleast_2d(np.cov((rows / rows.std(axis=0)).T, aweights=weights + 1e-300, bias=True))
        if (np.linalg.eigvalsh(spread) if peer.covariance_type == "full" else spread.diagonal()).min() < 1e-6:
            return True
    return False


def our_best(case: Case) -> float:
    fit = hmmlib.fit(case.values, case.states, emission=case.emission, covariance=case.covariance)
    return -np.inf if fit.table.collapsed.any() else fit.log_likelihood


def compare(title: str, cases: Iterator[Case]) -> bool:
    columns = "data", "steps", "states", "dimensions", "hmmlib", "ahead by", "hmmlib's time", "hmmlearn's", "ratio"
    header(f"{title}: log-likelihood, and CPU time once the loops are compiled", *columns)
    met = True
    for case in cases:
        our_best(case._replace(values=case.values[:50]))  # compiles
        began = time.process_time()
        ours, between = our_best(case), time.process_time()
        ahead, seconds, theirs = ours - peer_best(case), between - began, time.process_time() - between
        low, slow = not ahead >= -SLACK, len(case.values) >= LARGE and theirs / seconds < SPEED_TARGET
        met &= not (low or slow)
        size = f"{case.values[0].size}{', full' * (case.covariance == 'full')}"
        scores = f"{ours:,.2f}", f"{ahead:.2f}{' MISSED' * low}"
        times = f"{seconds:.2f} s", f"{theirs:.2f} s", f"{theirs / seconds:.1f}{' MISSED' * slow}"
        row(case.name, f"{len(case.values):,}", case.states, size, *scores, *times)
    return met


if __name__ == "__main__":
    sections = {section.__name__: section for section in (real, generated, large)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="|".join(sections), default=list(sections))
    parser.add_argument("--seed", type=int, default=0, help="of the generated data")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"there is no section {unknown.pop()!r}")
    logging.getLogger("hmmlearn").setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore")
    hmmlib.set_threads(1)
    with threadpool_limits(1):
        results = [compare(name.capitalize(), sections[name](arguments.seed)) for name in arguments.sections]
    sys.exit(not all(results))
