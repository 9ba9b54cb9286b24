"""Grade one submission, from its files to a graded notebook. Nothing here writes to a course.

Start at `job.py`, then `runner.py`. `workers.py` runs many jobs at once.
"""
