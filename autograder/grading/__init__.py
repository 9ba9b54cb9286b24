"""From a download to grades and feedback.

Start at `batch.py`. It has `receiving/` store each submission, `running/` grade it, and `marks/` keep the result, from
which `reports/` writes what people read.
"""
