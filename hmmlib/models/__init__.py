"""The models, and the results that algorithms give for them. A model holds numbers and names, and no answers.

Start at `categorical.py`, the ordinary HMM.
"""
