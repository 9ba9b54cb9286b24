"""What goes back to an LMS: the filled-in grade sheet and the zip of feedback.

Start at `import_file.py`.
"""
