"""The chapters as pages to read, with their figures already drawn.

Start at `builder.py`.
"""
