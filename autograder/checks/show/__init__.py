"""Show what a check found, as text and as HTML.

Start at `report.py`.
"""
