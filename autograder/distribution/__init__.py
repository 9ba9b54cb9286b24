"""Get the workbook to people: a release, a learner's copy, the demo, a site, and updates.

These use both a course and the grader. Start at `release.py`.
"""
