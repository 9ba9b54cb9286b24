"""Pictures to play with. Put one on the last line of a cell, or pass it to `display`.

Each is a still picture where ipywidgets is missing or cannot be shown. They draw what they are given, and
work out no trellis, path or estimate themselves.

Start at `frames.py`, the slider that they are built on.
"""

from hmmlib.widgets.em_history import scrub_em
from hmmlib.widgets.frames import Slider, slider
from hmmlib.widgets.parameter import move_parameter
from hmmlib.widgets.robot import follow_robot
from hmmlib.widgets.steps import step_through

__all__ = ["Slider", "follow_robot", "move_parameter", "scrub_em", "slider", "step_through"]
