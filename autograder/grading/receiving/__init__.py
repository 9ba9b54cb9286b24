"""Take a download into the course, losing nothing that was there.

Start at `intake.py`.
"""
