"""Call a student's function on a case, within a limit on time and memory.

Start at `calling.py`.
"""
