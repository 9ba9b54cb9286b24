"""A belief that follows a robot, with sliders for the time and the sensor's noise."""

from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any

from hmmlib.models.floorplan import FloorPlan, walls_in
from hmmlib.plots import floor, inputs
from hmmlib.widgets.frames import Slider


def follow_robot(
    plan: FloorPlan,
    run: Callable[[float], tuple[Any, Any, Any]],
    noises: Iterable[float] = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5),
    noise: float = 0.1,
) -> Slider:
    """Play a belief over the robot's true position. The slider has `noises` and starts at `noise`.

    run(noise) gives the true squares (T,), the readings (T,) and the beliefs (T, N), with the same T each time.
    """
    levels, run = sorted({*noises, noise}), cache(run)
    steps = len(inputs.table(run(noise)[2], "beliefs", "(T, N)"))

    def draw(frame: tuple[float, int]) -> Any:
        (route, readings, beliefs), t = run(frame[0]), frame[1]
        belief = inputs.table(beliefs, "beliefs", "(T, N)")[t]
        ax = floor(plan, belief, route[max(0, t - 5) : t + 1], title=f"step {t}, walls read: {walls_in(readings[t])}")
        ax.set_xlabel(f"robot (ring): belief {belief[route[t]]:.2f} at noise {frame[0]:g}")
        return ax

    first = levels.index(noise) * steps
    return _Film(draw, [(level, t) for level in levels for t in range(steps)], "noise, step", first, first + steps - 1)


class _Film(Slider):
    """Two controls take the place of the one that runs through every frame."""

    @cached_property
    def widget(self) -> Any:
        if (box := super().widget) is None:
            return None
        import ipywidgets as w

        (*_, frame, readout), image = box.children[0].children, box.children[1]
        steps = self.values[-1][1] + 1
        levels = [f"{level:g}" for level, _ in self.values[::steps]]
        play, step = w.Play(max=steps - 1, interval=600), w.IntSlider(max=steps - 1, description="step")
        noise = w.SelectionSlider(options=levels, index=self._initial // steps, description="noise")
        w.jslink((play, "value"), (step, "value"))
        for control in (step, noise):
            control.observe(lambda _: setattr(frame, "value", noise.index * steps + step.value), "value")
        return w.VBox([w.HBox([play, step, noise]), image, readout])

    def _readout(self, index: int) -> str:
        return "noise {:g}, step {}".format(*self.values[index])
