"""The robot's map, and the widget that plays a belief on it."""

import sys

import numpy as np
import pytest

from hmmlib import plots, widgets
from hmmlib.models.floorplan import FloorPlan
from hmmlib.widgets.frames import VIEW

PLAN = FloorPlan("..\n#.")
BELIEFS = [[0.5, 0.3, 0.2], [0.1, 0.2, 0.7]]


def test_each_square_has_its_belief_and_the_ring_is_on_the_robot():
    ax = plots.floor(PLAN, BELIEFS[0], [0, 1, 2], labels="abc")
    assert ax.collections[0].get_array().reshape(2, 2).tolist() == [[0.5, 0.3], [None, 0.2]]
    assert ax.lines[0].get_xydata().tolist() == [[0.5, 0.5], [1.5, 0.5], [1.5, 1.5]]
    assert ax.lines[-1].get_xydata().tolist() == [[1.5, 1.5]]
    assert {text.get_text(): text.get_position() for text in ax.texts}["b"] == (1.5, 0.5)


@pytest.mark.parametrize("wrong", [{"belief": [1, 0]}, {"belief": [np.nan] * 3}, {"route": [-1]}, {"labels": "ab"}])
def test_what_does_not_fit_the_map_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        plots.floor(PLAN, **wrong)


def test_the_sliders_run_the_filter_once_for_each_noise_and_show_its_faults():
    asked = []

    def run(noise):
        asked.append(noise)
        return [1, 2], [12, 7], BELIEFS if noise else 1 / noise

    controls, image, readout = widgets.follow_robot(PLAN, run, [0, 0.3]).widget.children
    _, step, noise = controls.children
    frames = [image.value]
    step.value = 1
    frames.append(image.value)
    noise.value = "0.3"
    assert len({*frames, image.value}) == 3
    assert (readout.value, asked) == ("noise 0.3, step 1", [0.1, 0.3])
    noise.value = "0"
    assert "ZeroDivisionError" in readout.value


def test_without_ipywidgets_it_is_a_picture_of_the_last_step(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    data, _ = widgets.follow_robot(PLAN, lambda noise: ([1, 2], [12, 7], BELIEFS))._repr_mimebundle_()
    assert "image/png" in data and VIEW not in data
    assert "noise 0.1, step 1" in data["text/plain"]
