"""The robot's tables, the particle filter and the Kalman step, against things worked out in other ways."""

import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import hmmlib
from hmmlib import datasets, examples
from hmmlib.algorithms.extras.kalman import kalman_step
from hmmlib.algorithms.extras.particles import particle_filter, systematic_resample
from hmmlib.algorithms.extras.robot import motion_table, robot_model, sensor_table
from hmmlib.models.floorplan import FloorPlan, walls_in

MAP, HEADING = "....#.\n.##..#\n...#..", [0.1, 0.4, 0.3, 0.2]
PLAN, ROBOT = FloorPlan(MAP), robot_model(MAP, 0.15, HEADING)


@pytest.mark.parametrize("seed", range(10))
def test_the_tables_against_a_robot_on_the_text(seed):
    rng = np.random.default_rng(seed)
    rows = ["".join(row) for row in rng.choice(list("..#"), rng.integers(1, 6, 2))]
    rows[0] = "." + rows[0][1:]
    free = [(r, c) for r, row in enumerate(rows) for c, mark in enumerate(row) if mark == "."]
    model, moves = robot_model("\n".join(rows), 0.2, HEADING), np.zeros((len(free), len(free)))
    for i, (r, c) in enumerate(free):
        beside = [(r - 1, c), (r, c + 1), (r + 1, c), (r, c - 1)]
        for square, chance in zip(beside, HEADING):
            moves[i, free.index(square) if square in free else i] += chance
        truth = int("".join("0" if square in free else "1" for square in beside), 2)
        errors = [(reading ^ truth).bit_count() for reading in range(16)]
        assert_allclose(np.bincount(errors, model.emission[i]), stats.binom.pmf(range(5), 4, 0.2))
    assert_allclose(model.transition, moves)


def test_the_robot_against_hmmlearn():
    readings = ROBOT.sample(60, seed=0).observations
    peer = CategoricalHMM(len(PLAN), n_features=16)
    peer.startprob_, peer.transmat_, peer.emissionprob_ = ROBOT.start, ROBOT.transition, ROBOT.emission
    column = np.array(readings)[:, None]
    assert_allclose(hmmlib.filter_states(ROBOT, readings)[-1], peer.predict_proba(column)[-1], atol=1e-12)
    assert hmmlib.viterbi(ROBOT, readings).log_prob == pytest.approx(peer.decode(column)[0])


@pytest.mark.parametrize("text", ["\ufeff..\r\n#.\r\n", "\n\n\t. . \n\n  #\u00a0.", "..\r#."])
def test_a_map_as_people_type_it(text):
    assert FloorPlan(text).neighbours.tolist() == [[-1, 1, -1, -1], [-1, -1, 2, 0], [1, -1, -1, -1]]


def test_readings_in_words():
    assert [walls_in(reading) for reading in (0, 1, 10, 15)] == ["none", "W", "N S", "N E S W"]


@pytest.mark.parametrize("seed", range(10))
def test_resampling_is_as_even_as_can_be_and_unbiased(seed):
    rng = np.random.default_rng(seed)
    weights = rng.dirichlet(np.ones(9)) * rng.permutation([0, 0, *[5] * 7])
    due = 9 * weights / weights.sum()
    offsets = [*np.arange(200) / 200, np.nextafter(1, 0)]
    copies = np.array([np.bincount(systematic_resample(weights, offset), minlength=9) for offset in offsets])
    assert ((np.floor(due) <= copies) & (copies <= np.ceil(due))).all()
    assert_allclose(copies.mean(axis=0), due, atol=0.011)


def test_a_pointer_on_a_boundary_takes_the_later_particle():
    assert_array_equal(systematic_resample([0, 0.5, 0, 0.5], 0), [1, 1, 3, 3])


def test_the_particles_error_falls_as_the_square_root():
    readings = ROBOT.sample(12, seed=1).observations
    exact = hmmlib.filter_states(ROBOT, readings)
    few, many = (
        np.mean([abs(particle_filter(ROBOT, readings, count, seed).beliefs - exact).mean() for seed in range(12)])
        for count in (100, 10_000)
    )
    assert 7 < few / many < 14


def test_particles_take_densities_that_underflow():
    model = hmmlib.GaussianHMM([0.5, 0.5], [[0.9, 0.1], [0.3, 0.7]], [0, 2], [1, 1])
    seen = [0.3, 1.5, 90, 1.0, -0.4]
    estimate = particle_filter(model, seen, 20_000, seed=0)
    assert_allclose(estimate.beliefs, hmmlib.filter_states(model, seen), atol=0.02)
    assert estimate.lost == []


def test_particles_say_when_they_are_lost():
    estimate = particle_filter(hmmlib.HMM([1, 0], np.eye(2), np.eye(2)), [0, 1, 0], 5, seed=0)
    assert estimate.lost == [1]
    assert_allclose(estimate.beliefs, [[1, 0]] * 3)


def kalman(readings, mean, variance, motion, sensor):
    beliefs = [(mean, variance)]
    for reading in readings:
        beliefs.append(kalman_step(*beliefs[-1], reading, motion, sensor))
    return np.array(beliefs[1:])


def test_kalman_against_conditioning_the_joint_gaussian():
    readings, times = np.random.default_rng(0).normal(size=8), np.arange(1, 9)
    states = 2.0 + 0.3 * np.minimum.outer(times, times)
    gains = np.linalg.solve(states + 1.7 * np.eye(8), states[-1])
    expected = [1 + gains @ (readings - 1), states[-1, -1] - gains @ states[-1]]
    assert_allclose(kalman(readings, 1, 2.0, 0.3, 1.7)[-1], expected)


def test_kalman_against_a_finely_discretised_hmm():
    levels, readings = np.linspace(-12, 12, 161), [0.5, 2.0, 1.1, -0.7, 0.2]
    moves, start = stats.norm.pdf(levels, levels[:, None], 0.5**0.5), stats.norm.pdf(levels, 1, 2.5**0.5)
    model = hmmlib.GaussianHMM(start / start.sum(), moves / moves.sum(axis=1)[:, None], levels, np.full(161, 1.5))
    beliefs = hmmlib.filter_states(model, readings)
    moments = np.column_stack([beliefs @ levels, beliefs @ levels**2 - (beliefs @ levels) ** 2])
    assert_allclose(kalman(readings, 1, 2, 0.5, 1.5), moments, atol=1e-8)


def test_the_niles_published_variances_are_the_likeliest():
    """Durbin and Koopman, Time Series Analysis by State Space Methods, chapter 2."""
    flows = datasets.nile().values

    def surprise(log_variances):
        motion, sensor = np.exp(log_variances)
        means, variances = kalman(flows, 0, np.inf, motion, sensor)[:-1].T
        return -stats.norm.logpdf(flows[1:], means, np.sqrt(variances + motion + sensor)).sum()

    best = optimize.minimize(surprise, np.log([1000, 10_000]), method="Nelder-Mead", options={"xatol": 1e-6})
    assert_allclose(np.exp(best.x), [1469.1, 15099], rtol=1e-4)
    steady = (np.sqrt(1469.1**2 + 4 * 1469.1 * 15099) - 1469.1) / 2
    assert kalman(flows, 0, np.inf, 1469.1, 15099)[-1, 1] == pytest.approx(steady)


def test_kalman_at_the_extremes():
    assert kalman_step(3, 1e30, 5, 1, 2) == pytest.approx((5, 2))
    assert kalman_step(3, 1, 5, 1, 0) == (5, 0)
    assert kalman_step(3, 0, 5, 0, 1) == (3, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FloorPlan("###"), "at least one free square"),
        (lambda: FloorPlan(["..", ".."]), "one string"),
        (lambda: FloorPlan("...\n.R."), "'.R.' holds 'R'"),
        (lambda: FloorPlan(".#\n...\n..."), "'.#' is 2 wide. Make it 3"),
        (lambda: motion_table(PLAN.neighbours, [0.5] * 4), "heading sums to 2"),
        (lambda: motion_table(PLAN.neighbours, [0.5] * 2), "heading has shape"),
        (lambda: motion_table([[-1, 1, -1, -1]], HEADING), "from 0 to 0, or -1"),
        (lambda: sensor_table(PLAN.neighbours, 10), "from 0 to 1, not 10"),
        (lambda: sensor_table(PLAN.neighbours, np.nan), "from 0 to 1, not nan"),
        (lambda: systematic_resample([0, 0], 0.5), "Every weight is 0"),
        (lambda: systematic_resample([1, -1], 0.5), "not negative"),
        (lambda: systematic_resample([1, 1], 1), "less than 1"),
        (lambda: particle_filter(ROBOT, [0], 0), "count must be"),
        (lambda: particle_filter(ROBOT, [16], 5), "16"),
        (lambda: particle_filter(examples.ice_cream_short.model, [1], 5), "without stop"),
        (lambda: kalman_step(0, 1, np.inf, 1, 1), "reading must be"),
        (lambda: kalman_step(0, -1, 0, 1, 1), "variance must be"),
        (lambda: kalman_step(0, 1, 0, 1, -1), "sensor_variance must be"),
        (lambda: kalman_step(0, 0, 1, 0, 0), "All three variances"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
