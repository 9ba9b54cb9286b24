"""The instructor's own tables: the roster, the groups and the extensions.

Start at `roster.py` or `late_policy.py`. `columns.py` sees that no column is ignored in silence.
"""
