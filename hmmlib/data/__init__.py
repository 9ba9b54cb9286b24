"""The data sets behind `hmmlib.datasets`, and the one way in which they are found, fetched and cached.

Start at `series.py` for those that come with hmmlib, and at `fetching.py` for the others.
"""
