"""Read and write spreadsheets, and the numbers and times in them, however they were saved.

Start at `tables.py`. `grade_sheet.py` is the form in which every LMS's sheet is filled in.
"""
