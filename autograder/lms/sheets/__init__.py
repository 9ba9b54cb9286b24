"""Read and write spreadsheets, and the numbers and times in them, however they were saved.

Start at `tables.py`.
"""
