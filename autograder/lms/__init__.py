"""From an LMS's download of submissions to the files that it imports. Nothing here knows of a course.

Start at `download.py` for the way in, and `uploads/` for the way out. See docs/lms.md.
"""

from autograder.lms.download import Download, read_submissions
from autograder.lms.records import Export, Grade, Student, Submission
from autograder.lms.rosters.late_policy import Extension, Lateness, LatePolicy, read_extensions
from autograder.lms.rosters.roster import missing_students, read_groups, read_roster
from autograder.lms.sheets.tables import write_table
from autograder.lms.sheets.times import parse_time
from autograder.lms.uploads.import_file import export_grades

__all__ = [
    "Download",
    "Export",
    "Extension",
    "Grade",
    "LatePolicy",
    "Lateness",
    "Student",
    "Submission",
    "export_grades",
    "missing_students",
    "parse_time",
    "read_extensions",
    "read_groups",
    "read_roster",
    "read_submissions",
    "write_table",
]
