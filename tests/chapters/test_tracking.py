"""What chapter 11's text says of numbers and experiments, tried on the notebook's own code."""

import functools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hmmlib
from tests.chapters.test_exercises import assignment, solved_namespace

NAME = "11-tracking"
HEADING = np.array([0.2, 0.4, 0.2, 0.2])


class Notebook:
    """The model solutions, and the cells that hold the given pieces of text, run in order."""

    def __init__(self, *pieces):
        vars(self).update(solved_namespace(NAME))
        self.workbook = type("Ready", (), {"ready": staticmethod(lambda *names: True)})
        self.display = lambda shown: None
        cells = [cell["source"] for cell in assignment(NAME).notebook()["cells"] if cell["cell_type"] == "code"]
        for piece in ("corridor =", "warehouse =", "def drive", *pieces):
            (source,) = (source for source in cells if piece in source)
            exec(source, vars(self))
        plt.close("all")

    def filtered(self, text, noise, seed, assumed=None):
        plan = hmmlib.FloorPlan(text) if isinstance(text, str) else text
        route, seen = self.drive(plan, HEADING, noise, 40, seed)
        return route, self.track(*self.tables_for(plan, HEADING, assumed or noise), seen)


notebook = functools.cache(Notebook)


def test_the_corridor():
    nb = notebook()
    start, transition, emission = tables = nb.tables_for(nb.corridor, nb.heading, 0.1)
    assert_allclose(transition, [[0.6, 0.4, 0], [0.2, 0.4, 0.4], [0, 0.2, 0.8]])
    assert_allclose(emission[:, [10, 14]].T, [[0.0729, 0.6561, 0.0729], [0.0081, 0.0729, 0.6561]])
    first, second = hmmlib.filter_states(hmmlib.HMM(*tables), [10, 14])
    assert_allclose([first, first @ transition, second], list(nb.stages.values()), atol=5e-4)
    assert nb.likeliest_route(*tables, [10, 14]) == [1, 2]


def test_the_four_particles():
    nb, particles = notebook(), np.array([0, 1, 1, 2])
    emission = nb.sensor_table(nb.corridor.neighbours, 0.1)
    assert_allclose(weights := nb.weigh_particles(particles, emission, 10), [0.05, 0.45, 0.45, 0.05])
    assert nb.systematic_resample(weights, 0.1).tolist() == [0, 1, 2, 2]
    directions = np.array([[1, 1, 0, 1], [0] * 4])
    beliefs = nb.particle_filter(particles, nb.corridor.neighbours, emission, [10, 14], directions, [0.1, 0.5])
    assert_allclose(beliefs, [[0.05, 0.9, 0.05], [0, 0.1, 0.9]])
    assert_allclose(nb.error_curve(np.array([[[[0.7, 0.3]], [[0.4, 0.6]]]]), np.array([[0.5, 0.5]])), [0.15])


def test_the_belief_gathers_and_the_route_beats_the_guesses():
    nb = notebook("on_robot =", "routes =")
    assert len(nb.warehouse) == 59
    assert (nb.beliefs[3] > 0.02).sum() > 5 and np.sort(nb.beliefs[10])[-5:].sum() > 0.95
    assert np.diff(nb.on_robot).min() < -0.5 and nb.on_robot[-1] > 0.8
    assert_allclose(nb.on_robot[8:11], [0.82, 0.01, 0.86], atol=5e-3)
    walls = (nb.warehouse.neighbours[nb.true_route[9]] == -1) @ [8, 4, 2, 1]
    assert f"{walls ^ nb.readings[9]:b}".count("1") == 2
    truth, guesses, likeliest = nb.routes.values()
    assert (likeliest == truth).sum() > (guesses == truth).sum()
    assert not nb.tables[1][guesses[:-1], guesses[1:]].all()


def test_particles_are_needed_in_hundreds_and_perfect_sensors_are_no_cure():
    nb = notebook("def run_particles", "errors =", "robots lost")
    assert nb.errors[0] > 0.8 and nb.errors[nb.counts < 2 * 59].min() > 0.1 > nb.errors[-1]
    assert 1.5 < nb.errors[-3] / nb.errors[-1] < 2.7
    exact, few, many = nb.lost
    assert exact == 0 and few > 20 and many <= 6


def test_the_dots_are_the_particles():
    nb, particles = notebook("def run_particles"), np.array([0, 1, 1, 2, 2, 2])
    fits = nb.sensor_table(nb.corridor.neighbours, 0.1)[:, 10]
    belief = np.bincount(particles, fits[particles]) / fits[particles].sum()
    assert nb.crowd(belief, fits, 6).tolist() == particles.tolist()
    dots = nb.plots.floor(nb.corridor, belief, particles=particles[::-1]).collections[-1].get_offsets()
    plt.close("all")
    assert np.floor(dots).tolist() == [[square, 0] for square in particles]
    assert len(np.unique(dots, axis=0)) == 6


def test_the_kalman_numbers():
    nb = notebook("nile =")
    assert nb.kalman_step(10, 3, 15, 1, 6) == pytest.approx((12, 2.4))
    assert nb.kalman_step(0, 4032.16, 1, 1469.1, 15099) == pytest.approx((0.27, 4032.16), abs=5e-3)
    years, flows = nb.nile.years, nb.nile.values
    assert nb.means[years == 1920] > flows[years > 1898].mean() + 2 * nb.variances[years == 1920] ** 0.5


def test_the_lost_robot_is_found_and_the_things_to_try():
    nb = notebook("my_map =")
    assert nb.guess == nb.truth and nb.found[-1].max() > 0.8

    blind = nb.filtered(nb.my_map, 0.5, 0)[1][-1]
    against_east = nb.my_map.neighbours[:, 1] == -1
    assert against_east[np.argsort(blind)[-5:]].all() and blind[against_east].mean() > blind[~against_east].mean()

    twins = nb.filtered("...#...\n.#.#.#.", 0, 0)[1]
    assert_allclose(twins[:, [0, 1, 2, 6, 7]], twins[:, [3, 4, 5, 8, 9]])

    def sure_and_wrong(assumed):
        runs = (nb.filtered(nb.my_map, 0.1, seed, assumed) for seed in range(20))
        return sum(((beliefs.max(axis=1) > 0.9) & (beliefs.argmax(axis=1) != route)).sum() for route, beliefs in runs)

    assert sure_and_wrong(0.001) > max(80, 5 * sure_and_wrong(0.1))
