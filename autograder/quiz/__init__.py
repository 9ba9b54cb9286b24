"""Quizzes and practice: problems are drawn from kinds, and every paper, key, bank and page is rendered from them.

Start at `folder.py`. The words that a kind is written in are in `autograder.exercises.quiz`.
"""
