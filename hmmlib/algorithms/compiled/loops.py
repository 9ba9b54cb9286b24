"""The recurrences as Numba loops over integer codes.

Forward and backward rescale instead of taking logs. That is many times faster, but it loses a state that
falls 1e-308 behind the others, and the state may be needed later. The posterior mass lost in a cell is at
most 1e-308 * rescale * beta, which is negligible while both factors stay under HUGE. Otherwise the loops
return NaN, and the plain functions take over.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import carray, njit, types
from numba.core.cgutils import alloca_once
from numba.extending import intrinsic

from hmmlib.algorithms.compiled.encoding import Codes
from hmmlib.algorithms.compiled.vectors import LANES, add, combine, multiply, prefetch, row_at
from hmmlib.inputs.validation import Floats, Ints

HUGE = 1e100
LOW = 1e-30  # alpha is rescaled when its sum falls under this
BLOCK = 16  # steps whose transition counts are added in one sweep
AHEAD = 8  # steps by which a symbol's row is asked for early, so that the waits for memory overlap

# Sums may be reordered, but infinities and NaN keep their meaning.
summing = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
exact = njit(cache=True, nogil=True)
inline = njit(inline="always")


class Tables(NamedTuple):
    """A model, laid out so that every inner loop runs along memory."""

    start: Floats
    transition: Floats  # with spare columns, from `aligned_zeros`
    entering: Floats  # `transition` transposed
    emission: Floats  # transposed, to (V, N)
    stop: Floats
    # One item for each state of a very small model, else empty. A tuple's length is part of its type,
    # so such a model gets loops of its own, unrolled.
    unrolled: tuple[int, ...]


@exact
def aligned_zeros(rows: int, n: int) -> Floats:
    """Zeros with spare columns after the first n, so that each row starts on a vector boundary."""
    width = (n + LANES - 1) // LANES * LANES
    room = np.zeros(rows * width + LANES)
    skip = LANES - np.intp(room.ctypes.data) // 8 % LANES
    return room[skip : skip + rows * width].reshape(rows, width)


@inline
def _states(tables: Tables) -> int:
    return len(tables.unrolled) or len(tables.start)


@intrinsic
def _on_stack(_: Any, unrolled: Any) -> Any:
    """A pointer to len(unrolled) floats on the stack, which Numba has no function for."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        return alloca_once(builder, context.get_value_type(types.float64), size=len(unrolled))

    return types.CPointer(types.float64)(unrolled), generate


@inline
def _row(tables: Tables) -> Floats:
    """Room for a number for each state. On the stack, unrolled loops can keep it in registers."""
    n = _states(tables)
    return carray(_on_stack(tables.unrolled), n) if len(tables.unrolled) else aligned_zeros(1, n)[0]  # type: ignore


@inline
def _product(tables: Tables, result: Floats, vector: Any, matrix: Floats, zeros: Floats) -> None:
    """result = vector @ matrix"""
    n = len(tables.unrolled)
    if n == 0:
        combine(row_at(result, 0), row_at(zeros, 0), vector, 1, matrix)
    for j in range(n):
        total = vector[0] * matrix[0, j]
        for i in range(1, n):
            total += vector[i] * matrix[i, j]
        result[j] = total


@inline
def _add_pairs(pairs: Floats, behind: Floats, ahead: Floats, n: int) -> None:
    """pairs += behind.T @ ahead. BLAS would bring threads of its own."""
    for i in range(n):
        combine(row_at(pairs, i), row_at(pairs, i), row_at(behind.T, i), behind.shape[1], ahead)


@inline
def _gather(emission: Floats, codes: Codes, rows: Floats, n: int) -> None:
    """rows = emission[codes]. Done before a recurrence, the waits for memory overlap."""
    for t in range(len(codes)):
        k = codes[t]
        for j in range(n):
            rows[t, j] = emission[k, j]


@inline
def _forward(
    tables: Tables, codes: Codes, first: int, last: int, alpha: Floats, rescale: Floats, arriving: Floats, zeros: Floats
) -> float:
    """The log-likelihood of codes[first:last]. It fills `alpha`, and the factor that each row was multiplied by.

    If `alpha` has only one row, that is used over again.
    """
    start, transition, _, emission, stop, _ = tables
    n, keep, score = _states(tables), int(len(alpha) > 1), 0.0
    for j in range(n):
        arriving[j] = start[j]
    for t in range(first, last):
        if not len(tables.unrolled):
            prefetch(row_at(emission, codes[min(t + AHEAD, len(codes) - 1)]), n)
        row, rescale[t * keep] = row_at(alpha, t * keep), 1.0
        total = multiply(row, row_at(emission, codes[t]), row_at(arriving, 0), 1.0, n)
        if total < LOW:
            score += np.log(total) if total >= 1 / HUGE else np.nan
            rescale[t * keep] = 1 / total
            for j in range(n):
                row[j] /= total
        if t < last - 1:
            _product(tables, arriving, row, transition, zeros)
    total = multiply(row_at(arriving, 0), row_at(alpha, (last - 1) * keep), row_at(stop, 0), 1.0, n)
    return score + np.log(total) if total > 1 / HUGE else np.nan


@summing
def forward(tables: Tables, codes: Codes, bounds: Ints, alpha: Floats, rescale: Floats) -> float:
    """The total log-likelihood of the sequences codes[bounds[s]:bounds[s + 1]]."""
    arriving, zeros, score = _row(tables), aligned_zeros(1, _states(tables)), 0.0
    for s in range(len(bounds) - 1):
        score += _forward(tables, codes, bounds[s], bounds[s + 1], alpha, rescale, arriving, zeros)
    return score


@summing
def forward_backward(
    tables: Tables, codes: Codes, bounds: Ints, gamma: Floats, rescale: Floats, pairs: Floats
) -> float:
    """As `forward`, but also fill `gamma`, and add xi[t] / transition to `pairs` for every t."""
    _, _, entering, emission, stop, _ = tables
    n = _states(tables)
    beta, zeros, ones = _row(tables), aligned_zeros(1, n), np.ones(n)
    behind, ahead = aligned_zeros(BLOCK, n), aligned_zeros(BLOCK, n)
    score, waiting = 0.0, 0
    for s in range(len(bounds) - 1):
        first, last = bounds[s], bounds[s + 1]
        score += _forward(tables, codes, first, last, gamma, rescale, beta, zeros)
        if np.isnan(score):
            return np.nan
        total = multiply(row_at(beta, 0), row_at(gamma, last - 1), row_at(stop, 0), 1.0, n)
        multiply(row_at(beta, 0), row_at(stop, 0), row_at(ones, 0), 1 / total, n)
        for t in range(last - 1, first - 1, -1):
            onward = row_at(ahead, waiting)
            if multiply(onward, row_at(beta, 0), row_at(ones, 0), 1.0, n) > HUGE:
                return np.nan
            multiply(row_at(gamma, t), row_at(gamma, t), row_at(beta, 0), 1.0, n)  # which turns alpha into gamma
            if t > first:
                multiply(row_at(behind, waiting), row_at(gamma, t - 1), row_at(ones, 0), 1.0, n)
                multiply(onward, row_at(emission, codes[t]), row_at(beta, 0), rescale[t], n)
                _product(tables, beta, onward, entering, zeros)
                waiting = (waiting + 1) % BLOCK
                if waiting == 0:
                    _add_pairs(pairs, behind, ahead, n)
    ahead[waiting:] = 0.0
    _add_pairs(pairs, behind, ahead, n)
    return score


@exact
def add_rows(counts: Floats, codes: Codes, gamma: Floats) -> None:
    """counts[codes[t]] += gamma[t], for every t but the gaps."""
    n = gamma.shape[1]
    for t in range(len(codes)):
        prefetch(row_at(counts, codes[min(t + 2 * AHEAD, len(codes) - 1)]), n)
        if codes[t] < len(counts):
            add(row_at(counts, codes[t]), row_at(gamma, t), n)


@inline
def _larger(a: float, b: float) -> float:
    return a if a > b else b  # one instruction, unlike max with its care for NaN


@inline
def _best_state(delta: Floats, t: int, onward: Floats, following: int, n: int) -> int:
    state, top = 0, delta[t, 0] + onward[following, 0]
    for i in range(1, n):
        score = delta[t, i] + onward[following, i]
        state, top = (i if score > top else state), _larger(score, top)
    return state


@exact
def viterbi(logs: Tables, codes: Codes, bounds: Ints, delta: Floats, path: Codes) -> bool:
    """Fill `path`, or return False if a sequence is impossible. Even ties fall as in plain Viterbi.

    No backpointers are kept: the backtrace works out again the one that it needs at each step.
    """
    start, transition, entering, emission, stop, _ = logs
    n = _states(logs)
    best, before, stopping = _row(logs), _row(logs), stop.reshape(1, n)
    for s in range(len(bounds) - 1):
        obs, states = codes[bounds[s] : bounds[s + 1]], path[bounds[s] : bounds[s + 1]]
        _gather(emission, obs, delta, n)
        for j in range(n):
            delta[0, j] = before[j] = start[j] + delta[0, j]
        for t in range(1, len(obs)):
            for j in range(n):
                best[j] = -np.inf
            for block in range(n // 4):
                for j in range(n):
                    top = best[j]
                    for i in range(4):
                        top = _larger(before[4 * block + i] + transition[4 * block + i, j], top)
                    best[j] = top
            for i in range(n // 4 * 4, n):
                for j in range(n):
                    best[j] = _larger(before[i] + transition[i, j], best[j])
            for j in range(n):
                delta[t, j] = before[j] = best[j] + delta[t, j]
        states[-1] = state = _best_state(delta, len(obs) - 1, stopping, 0, n)
        if before[state] + stop[state] == -np.inf:
            return False
        for t in range(len(obs) - 2, -1, -1):
            states[t] = state = _best_state(delta, t, entering, state, n)
    return True


@exact
def viterbi_unrolled(logs: Tables, codes: Codes, bounds: Ints, path: Codes) -> bool:
    """`viterbi` for a very small model. It keeps no trellis: a step's backpointers wait in `path`, a byte each."""
    start, transition, _, emission, stop, _ = logs
    n = _states(logs)
    best, before = _row(logs), _row(logs)
    for s in range(len(bounds) - 1):
        obs, states = codes[bounds[s] : bounds[s + 1]], path[bounds[s] : bounds[s + 1]]
        for j in range(n):
            before[j] = start[j] + emission[obs[0], j]
        for t in range(1, len(obs)):
            pointers = 0
            for j in range(n):
                pointer, top = 0, before[0] + transition[0, j]
                for i in range(1, n):
                    score = before[i] + transition[i, j]
                    pointer, top = (i if score > top else pointer), _larger(score, top)
                best[j] = top + emission[obs[t], j]
                pointers |= pointer << 8 * j
            states[t - 1] = pointers
            for j in range(n):
                before[j] = best[j]
        state, top = 0, -np.inf
        for j in range(n):
            if before[j] + stop[j] > top:
                state, top = j, before[j] + stop[j]
        if top == -np.inf:
            return False
        states[-1] = state
        for t in range(len(obs) - 2, -1, -1):
            states[t] = state = states[t] >> 8 * state & 255
    return True
