"""The compiled loops against the plain recurrences."""

import tracemalloc

import numpy as np
import pytest

import hmmlib
from hmmlib.algorithms.compiled import batch, threads
from hmmlib.algorithms.compiled.encoding import decode_all, encode_all
from hmmlib.inputs.labels import Labels
from tests.hmmlib.cases import assert_close, assert_same_tables, random_case, total_log_likelihood

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def no_fallback(monkeypatch):
    """Otherwise loops that always gave up would pass."""
    monkeypatch.setattr(batch.Chunk, "plainly", lambda *_: pytest.fail("the loops gave up"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("states", [2, 3, 4, 5, 8, 11, 19, 27, 33, 47, 56, 67])
def test_loops_agree_with_the_recurrences(states, seed, monkeypatch, no_fallback):
    monkeypatch.setattr(batch, "CHUNK_STEPS", 152)
    model, sequences = random_case(seed, states, length=150)
    fast = batch.Batch(model, sequences)
    counts, log_likelihood = fast.e_step(model)
    assert len(fast.chunks) == 2
    assert_same_tables(counts, hmmlib.expected_counts(model, sequences))
    assert_close([log_likelihood, fast.log_likelihood(model)], [total_log_likelihood(model, sequences)] * 2)
    assert fast.decode(model) == [hmmlib.viterbi(model, obs).path for obs in sequences]


@pytest.mark.parametrize("length", [1, 6, 7, 8, 14, 30])
@pytest.mark.parametrize("states", [2, 5])
def test_a_sequence_longer_than_a_chunk(states, length, monkeypatch, no_fallback):
    monkeypatch.setattr(batch, "CHUNK_STEPS", 7)
    model = hmmlib.random_model(states, 4, stop=True, seed=length)
    obs = np.random.default_rng(length).integers(4, size=length)
    fast = batch.Batch(model, [obs])
    assert_close(fast.log_likelihood(model), hmmlib.log_likelihood(model, obs))
    assert fast.decode(model) == [hmmlib.viterbi(model, obs).path]


@pytest.mark.parametrize("seed", range(60))
def test_probabilities_of_wildly_different_sizes(seed):
    rng = np.random.default_rng(seed)
    n, orders = (2, 5)[seed % 2], (20, 120, 320)[seed % 3]

    def rows(*shape):
        weights = 10.0 ** -(orders * rng.random(shape) ** 2) * (rng.random(shape) < 0.8 + seed % 5 / 10)
        weights[range(shape[0]), rng.integers(shape[1], size=shape[0])] = 1
        return weights / weights.sum(axis=1, keepdims=True)

    model = hmmlib.HMM(rows(1, n)[0], rows(n, n), rows(n, 3))
    sequences = [rng.integers(3, size=12)]
    fast, expected = batch.Batch(model, sequences), hmmlib.log_likelihood(model, sequences[0])
    assert fast.log_likelihood(model) == pytest.approx(expected, rel=1e-11)
    if expected > -np.inf:
        got, counts = fast.e_step(model)[0], hmmlib.expected_counts(model, sequences)
        np.testing.assert_allclose(got.transition, counts.transition, rtol=1e-9, atol=1e-100)
        np.testing.assert_allclose(got.emission, counts.emission, rtol=1e-9, atol=1e-100)


@pytest.mark.parametrize("states", [2, 6])
def test_ties_fall_the_same_way(states, no_fallback):
    even = np.full((states, states), 1 / states)
    model = hmmlib.HMM(even[0], even, [[0.25, 0.5, 0.25], [0.25, 0.25, 0.5]] * (states // 2))
    obs = np.random.default_rng(0).integers(3, size=100)
    assert batch.Batch(model, [obs]).decode(model) == [hmmlib.viterbi(model, obs).path]


@pytest.mark.parametrize(
    "symbols",
    [
        range(3),
        [7, -2, 300],
        [-1, -3, -2],
        [True, False, 2],
        [0, 10**15, 2],
        "abc",
        "aé字",
        ["a", "", "bc"],
        ["a", "\0", "b"],
        ["up", 1, (2, 3)],
    ],
)
@pytest.mark.parametrize("unknown", [False, True])
def test_fast_encoding_agrees(symbols, unknown):
    symbols = list(symbols)
    model = hmmlib.random_model(2, symbols, seed=0).replace(unknown=symbols[2] if unknown else None)
    other = "z" if isinstance(symbols[0], str) else 5
    obs, codes = symbols + [other] * unknown, [0, 1, 2] + [2] * unknown
    forms = [obs, tuple(obs), np.fromiter(obs, object)]
    if len(set(map(type, obs))) == 1 and "\0" not in obs:  # NumPy would change these labels
        forms.append(np.array(obs))
    for form in forms:
        assert encode_all(model, [form]).tolist() == codes
        assert encode_all(model, [form, form[:1]]).tolist() == [*codes, 0]
        assert encode_all(model, [form[:1]]).tolist() == [0]


@pytest.mark.parametrize("length", [1, 8, 13, 20_001])
@pytest.mark.parametrize("states", [["only"], ["hot", "cold"], [(0, 1), (1, 0)], [(0, 1), (1, 0), (1, 1)]])
def test_fast_decoding_agrees(states, length):
    path = np.random.default_rng(0).integers(len(states), size=length, dtype=np.int32)
    assert decode_all(Labels(states), path) == [states[code] for code in path]


def test_results_do_not_depend_on_the_threads(monkeypatch, no_fallback):
    monkeypatch.setattr(threads, "_threads", None)
    model = hmmlib.random_model(5, 30, stop=True, seed=0)
    sequences = np.random.default_rng(0).integers(30, size=(6000, 15))
    results = []
    for count in (1, 2, 3):
        hmmlib.set_threads(count)
        results.append((hmmlib.baum_welch(model, sequences, max_iter=2), hmmlib.decode(model, sequences)))
    assert results[0] == results[1] == results[2]


def test_setting_the_threads(monkeypatch):
    monkeypatch.setattr(threads, "_threads", None)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "7")
    assert threads.thread_count() == 7
    hmmlib.set_threads(3)
    assert threads.thread_count() == 3
    hmmlib.set_threads(None)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="NUMBA_NUM_THREADS"):
        threads.thread_count()
    with pytest.raises(ValueError, match="threads"):
        hmmlib.set_threads(0)


def test_a_million_steps(no_fallback):
    """The states are independent of one another here, so the exact answers are simple sums."""
    weights, emission = np.array([0.3, 0.7]), np.array([[0.6, 0.3, 0.1], [0.1, 0.2, 0.7]])
    model = hmmlib.HMM(weights, [weights, weights], emission)
    obs = np.random.default_rng(0).integers(3, size=1_000_000)
    joint, seen = weights[:, None] * emission, np.bincount(obs)
    assert_close(hmmlib.log_likelihood(model, obs), seen @ np.log(joint.sum(axis=0)))
    assert_close(hmmlib.expected_counts(model, [obs]).emission, seen * joint / joint.sum(axis=0))
    assert hmmlib.decode(model, [obs]) == [joint.argmax(axis=0)[obs].tolist()]
    posteriors = (joint / joint.sum(axis=0)).T[obs[:30_000]]
    assert_close(hmmlib.smooth_states(model, obs[:30_000]), posteriors)


@pytest.mark.parametrize("steps", [1000, 20_000], ids=["plain", "compiled"])
def test_em_never_holds_all_of_xi(steps):
    model, obs = hmmlib.random_model(24, 3, seed=0), np.arange(steps) % 3
    hmmlib.baum_welch(model, [obs], max_iter=1)  # imports and compiles
    tracemalloc.start()
    hmmlib.baum_welch(model, [obs], max_iter=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < steps * 24 * 24 * 8 / 2
