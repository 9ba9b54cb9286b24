"""hmmlib beside hmmlearn on corpus-sized inputs: speed, agreement, scaling, threads and cold start.

    python benchmarks/speed.py [peer] [scaling] [threads] [cold]

Exits with 1 if results disagree or a target against hmmlearn is missed. The other sections only report.
"""

import argparse
import logging
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import product
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
from hmmlearn.hmm import CategoricalHMM
from threadpoolctl import threadpool_limits

import hmmlib


class Case(NamedTuple):
    states: int
    symbols: int
    sequences: int
    length: int
    em_target: float
    decode_target: float

    def __str__(self) -> str:
        return f"{self.states} states, {self.sequences:,} x {self.length:,}"

    def make(self, as_labels: bool = False) -> tuple[hmmlib.HMM, list[Any], np.ndarray]:
        """A model, sequences as arrays of integers or lists of strings, and their codes for hmmlearn."""
        rng = np.random.default_rng(0)
        model = hmmlib.random_model(self.states, self.symbols, seed=rng)
        codes = rng.integers(self.symbols, size=(self.sequences, self.length))
        if not as_labels:
            return model, list(codes), codes.reshape(-1, 1)
        names = list(ascii_lowercase + " ") if self.symbols == 27 else [f"w{k}" for k in range(self.symbols)]
        model = model.replace(states=[f"s{i}" for i in range(self.states)], symbols=names)
        return model, [[names[k] for k in row] for row in codes.tolist()], codes.reshape(-1, 1)


CASES = [
    Case(17, 20_000, 12_000, 17, em_target=11, decode_target=3),
    Case(49, 20_000, 12_000, 17, em_target=11, decode_target=1.5),
    Case(2, 27, 1, 500_000, em_target=3, decode_target=1.5),
]


def one_iteration(model: hmmlib.HMM, sequences: list[Any]) -> Any:
    return hmmlib.baum_welch(model, sequences, max_iter=1)


WORK = {"EM iteration": one_iteration, "Best paths": hmmlib.decode}


def times(*jobs: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> np.ndarray:
    """The seconds that each job took in each of 5 turns. They alternate, so that a slow spell falls on all of them."""
    seconds = np.empty((len(jobs), 5))
    for turn, (i, job) in product(range(5), enumerate(jobs)):
        began = clock()
        result = job()
        seconds[i, turn] = clock() - began
        del result
    return seconds


def best_times(*jobs: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> np.ndarray:
    return times(*jobs, clock=clock).min(axis=1)


def header(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ms(seconds: float) -> str:
    return f"{seconds * 1000:,.0f} ms"


def as_peer(model: hmmlib.HMM) -> CategoricalHMM:
    n, v = model.emission.shape
    peer = CategoricalHMM(n, n_features=v, n_iter=1, init_params="", implementation="scaling")
    peer.startprob_, peer.transmat_, peer.emissionprob_ = model.start, model.transition, model.emission
    return peer


def peer_iteration(model: hmmlib.HMM, codes: np.ndarray, lengths: list[int]) -> CategoricalHMM:
    return as_peer(model).fit(codes, lengths)


def peer_paths(model: hmmlib.HMM, codes: np.ndarray, lengths: list[int]) -> np.ndarray:
    return as_peer(model).predict(codes, lengths)


def same_fit(fit: Any, peer: CategoricalHMM) -> bool:
    ours = fit.model.start, fit.model.transition, fit.model.emission, fit.log_likelihoods[0]
    theirs = peer.startprob_, peer.transmat_, peer.emissionprob_, peer.monitor_.history[0]
    return all(np.allclose(a, b, rtol=1e-8, atol=1e-14) for a, b in zip(ours, theirs))


def same_paths(model: hmmlib.HMM, codes: np.ndarray, paths: list[Any], theirs: np.ndarray) -> bool:
    """Paths are compared by score, since the two libraries break ties differently."""
    ours = np.array([model.states.encode(path) for path in paths])

    def scores(states: np.ndarray) -> np.ndarray:
        moves = np.log(model.transition[states[:, :-1], states[:, 1:]]).sum(axis=1)
        emitted = np.log(model.emission[states, codes.reshape(states.shape)]).sum(axis=1)
        return np.log(model.start[states[:, 0]]) + moves + emitted

    return np.allclose(scores(ours), scores(theirs.reshape(ours.shape)), rtol=1e-12, atol=0)


def peer() -> bool:
    title = "CPU time on one thread, warm. hmmlearn is always given ready integers."
    header(title, "work", "case", "input", "hmmlib", "hmmlearn", "ratio", "target", "agree")
    passed = True
    for (name, work), case, as_labels in product(WORK.items(), CASES, (False, True)):
        model, sequences, codes = case.make(as_labels)
        lengths = [case.length] * case.sequences
        job, target = (peer_iteration, case.em_target) if work is one_iteration else (peer_paths, case.decode_target)
        ours, bare = partial(work, model, sequences), partial(job, model, codes, lengths)
        agree = same_fit(ours(), bare()) if work is one_iteration else same_paths(model, codes, ours(), bare())
        a, b = times(ours, bare)
        ratio = np.median(b / a)  # turn by turn, because a shared machine's speed drifts
        passed &= agree and ratio >= target
        kind, verdict = "label lists" if as_labels else "arrays", "" if ratio >= target else " MISSED"
        cells = ms(np.median(a)), ms(np.median(b)), f"{ratio:.1f}{verdict}", target, "yes" if agree else "NO"
        row(name, case, kind, *cells)
    return passed


def peak_memory(job: Callable[[], Any]) -> int:
    """NumPy reports its arrays to tracemalloc, and the loops allocate only a few rows of their own."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def ten_times(job: Callable[[], Any]) -> None:
    for _ in range(10):
        job()


def scaling() -> bool:
    header("At ten times the data, on one thread.", "work", "case", "CPU time", "growth", "peak memory", "growth")
    for name, work in WORK.items():
        for case in CASES:
            field = "length" if case.sequences == 1 else "sequences"
            larger = case._replace(**{field: 10 * getattr(case, field)})
            jobs = [partial(work, *size.make()[:2]) for size in (case, larger)]
            # Ten small calls a turn: a short turn would find a quiet moment more often than a long one.
            ten, b = best_times(partial(ten_times, jobs[0]), jobs[1])
            a = ten / 10
            c, d = (peak_memory(job) / 1e6 for job in jobs)
            row(name, case, f"{ms(a)} to {ms(b)}", f"{b / a:.1f}", f"{c:.0f} to {d:.0f} MB", f"{d / c:.1f}")
    return True


def on_threads(count: int, work: Callable[..., Any], *arguments: Any) -> Any:
    hmmlib.set_threads(count)
    try:
        return work(*arguments)
    finally:
        hmmlib.set_threads(1)


def threads() -> bool:
    header("Wall time, which needs two idle cores.", "work", "case", "1 thread", "2 threads", "ratio", "identical")
    passed = True
    for name, work in WORK.items():
        for case in CASES[:2]:
            one, two = (partial(on_threads, count, work, *case.make()[:2]) for count in (1, 2))
            identical = one() == two()
            a, b = best_times(one, two, clock=time.perf_counter)
            passed &= identical
            row(name, case, ms(a), ms(b), f"{a / b:.1f}", "yes" if identical else "NO")
    return passed


def cold() -> bool:
    header("CPU time of a whole new process.", "work", "first ever", "cached")
    large = "m = hmmlib.random_model(2, 27, seed=0); obs = [0, 1, 2, 3] * 50_000; "
    programs = {
        "`import hmmlib`": "",
        "A small `baum_welch`": "hmmlib.baum_welch(hmmlib.random_model(2, 3, seed=0), [[0, 1, 2]])",
        "A large `decode`": large + "hmmlib.decode(m, [obs])",
        "A large `baum_welch`": large + "hmmlib.baum_welch(m, [obs], max_iter=1)",
    }
    for name, program in programs.items():
        script = f"import time, hmmlib\n{program}\nprint(time.process_time())"
        with tempfile.TemporaryDirectory() as cache:
            env = os.environ | {"NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
            runs = [subprocess.check_output([sys.executable, "-c", script], env=env) for _ in range(2)]
        row(name, *(f"{float(seconds):.2f} s" for seconds in runs))
    return True


def main() -> int:
    sections = {section.__name__: section for section in (peer, scaling, threads, cold)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", help="by default, all of them")
    chosen = parser.parse_args().sections or list(sections)
    if not set(chosen) <= set(sections):
        parser.error(f"the sections are {', '.join(sections)}")
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # it warns of more parameters than data
    hmmlib.set_threads(1)
    with threadpool_limits(1):
        results = [sections[name]() for name in chosen]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
