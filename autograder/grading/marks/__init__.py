"""Keep the marks, and add them up for each student.

Start at `gradebook.py`, which stores them, and `student_totals.py`, which joins them with lateness and doubts.
"""
