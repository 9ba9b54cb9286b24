"""Find the faulty line, by trying small patches of the student's own code. It needs no answers.

Start at `fault_location.py`, then `search.py`. `one_edit.py` gives the grader the patches themselves.
"""

from .fault_location import find_suspects
from .one_edit import one_edit_patches
from .pointing import LineFinder, point_to_endless_loop, point_to_line
from .trials import verdicts_of

__all__ = ["LineFinder", "find_suspects", "one_edit_patches", "point_to_endless_loop", "point_to_line", "verdicts_of"]
