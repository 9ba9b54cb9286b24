"""The rules by which a saved notebook is read, mended and run. The grader and `check_saved` both follow them.

Start at `rebuild.py`, then `program.py`.
"""
