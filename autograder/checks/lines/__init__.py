"""Find the faulty line, by trying small patches of the student's own code. It needs no answers.

Start at `fault_location.py`, then `search.py`.
"""

from .fault_location import find_suspects
from .pointing import LineFinder, point_to_endless_loop, point_to_line

__all__ = ["LineFinder", "find_suspects", "point_to_endless_loop", "point_to_line"]
