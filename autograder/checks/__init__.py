"""The checks that a student runs. This package ships in every release, so it holds no answers.

Start at `workbook.py`, then `diagnose.py`: it calls the function (`call/`), compares (`compare/`), looks for the cause
(`explain/`) and the line (`lines/`), and reports (`show/`). It needs only numpy and whatever comes with Jupyter.
"""

from .workbook import Workbook

__all__ = ["Workbook"]
