"""A course on disk: its assignments, and the student's version and kit of each.

It knows nothing of grading. Start at `folder.py`, then `assignment.py`.
"""

from autograder.course.folder import FORMAT, SETTINGS, Course

__all__ = ["FORMAT", "SETTINGS", "Course"]
