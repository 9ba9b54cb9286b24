"""The LMSs, each a module with the same functions.

`canvas.py` is the one to read first, and to copy for another.
"""

from autograder.lms.systems import blackboard, brightspace, canvas, moodle

# Where two could claim a name or a sheet, the earlier is the stricter.
SYSTEMS = {lms.NAME: lms for lms in (moodle, brightspace, blackboard, canvas)}
