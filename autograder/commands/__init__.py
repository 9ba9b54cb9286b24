"""The commands of hmm-workbook, which `cli.py` gathers.

Each imports what it needs when it runs, so that --help is quick. `grading.py` is a typical one.
"""
