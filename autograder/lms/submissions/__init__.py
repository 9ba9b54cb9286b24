"""Read students' files from a zip or a folder, whichever LMS made it.

Start at `attempts.py`.
"""
