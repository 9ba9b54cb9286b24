"""Compare an output with the expected one, and say where they first differ.

Start at `assess.py`. `visible_cases.py` holds what a release knows of an exercise.
"""
