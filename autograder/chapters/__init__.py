"""The chapters' exercises: a folder a chapter, and a file an exercise. They hold the answers, so no kit has them.

`likelihood/forward.py` is a typical one.
"""
