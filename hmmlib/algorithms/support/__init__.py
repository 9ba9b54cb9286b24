"""What the core algorithms are built from.

Start at `lattice.py`, a model laid out along one sequence.
"""
