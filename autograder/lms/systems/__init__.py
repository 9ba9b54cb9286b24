"""The LMSs, each a module with the same functions.

Start at `canvas.py`, and copy it for another. `moodle_status.py` is part of `moodle.py`.
"""

from autograder.lms.systems import blackboard, brightspace, canvas, moodle

# Where two could claim a name or a sheet, the earlier is the stricter.
SYSTEMS = {lms.NAME: lms for lms in (moodle, brightspace, blackboard, canvas)}
