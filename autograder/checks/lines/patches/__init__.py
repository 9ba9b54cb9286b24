"""The candidate patches: a file for each family of small edits.

Start at `candidates.py`, which puts them in order.
"""
