"""Compiled loops for large inputs. They give what the plain recurrences give.

Start at `dispatch.py`, which chooses between the two. `loops.py` has the loops, and `batch.py` feeds them.
"""
