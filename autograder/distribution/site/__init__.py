"""The workbook as a static web site, in which Python runs in the browser.

Start at `builder.py`.
"""
