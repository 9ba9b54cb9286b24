"""Bring a newer workbook into a course or a learner's copy, keeping every edit.

Start at `course.py` or `learner.py`. docs/updating.md has the rules.
"""
