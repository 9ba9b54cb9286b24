"""Run student code in a process that holds no answers, and can reach nothing of the grader's.

`process` and `launch` are the grader's side. Start at `process.py`, then `child.py`, which answers its requests.
The other modules run in the child, on a copy of the student kit.
"""
