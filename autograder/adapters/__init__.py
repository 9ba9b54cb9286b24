"""Our grader inside other graders.

`nbgrader_plugins.py` serves nbgrader's own commands, and `gradescope.py` builds and runs a Gradescope autograder.
"""
