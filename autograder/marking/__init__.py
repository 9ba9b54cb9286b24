"""The marking page: one question at a time, with a rubric, as an extension of Jupyter's server.

Start at `dispatch.py`, which answers each request of the page in `static/`.
"""
