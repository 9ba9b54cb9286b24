"""Checks, grading and course tools for the HMM workbook.

A student meets `checks/workbook.py`, and an instructor `commands/`. docs/architecture.md has the map.
"""

from autograder import moved

moved.install()
