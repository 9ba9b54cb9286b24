"""Write what people read from the stored marks: tables, feedback, the class report and the LMS's files.

Start at `publish.py`, then `export.py`. The marking page shares `safe_markdown.py` and `copying.py`.
"""
