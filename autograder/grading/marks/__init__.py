"""Keep the marks, and add them up for each student.

Start at `gradebook.py` and `manual_marks.py`, which store them. `student_totals.py` joins a submission's marks with its
lateness and doubts, and `class_rows.py` gives them to each member of a group.
"""
