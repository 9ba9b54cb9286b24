"""Who is who: which listed student a submission is from, and who shares it.

Start at `matching.py`.
"""
