"""Read and check what a user passes in: labelled tables, sequences of labels, numbers and text files.

Nothing here is needed to understand an algorithm. Start at `labels.py`.
"""
