"""Bodies of functions that would never end, or would fill the memory."""

import textwrap

ENDLESS = [
    "while True: pass",
    "while True:\n    try:\n        while True: n = 1\n    except: pass",
    "while True:\n    try:\n        while True:\n            try:\n                while True: n = 1\n"
    "            except BaseException as error: kept = error\n    except BaseException: continue",
    "try:\n    while True: n = 1\nfinally:\n    while True: n = 1",
    "while True:\n    try:\n        while True: n = 1\n    finally: continue",
    "while True:\n    with contextlib.suppress(BaseException):\n        while True: n = 1",
    "while True:\n    with contextlib.suppress(BaseException):\n        while True: pass",
    "try:\n    while True: n = 1\nexcept: return 1",
    "return sum(n for n in itertools.count())",
    "return [n for n in itertools.count() if n < 0]",
    "return (n for n in itertools.count() if n < 0)",
    "g = lambda n: n and g(n - 1) + g(n - 1)\nreturn g(90)",
    "def g():\n    try: g()\n    except: g()\ng()",
    "sys.setrecursionlimit(5000)\nwhile True: print('again')",
    "time.sleep(1000)",
    "while True:\n    try: time.sleep(1000)\n    except: pass",
    "while True:\n    try: input()\n    except: pass",
    "class Rows:\n    def __iter__(self):\n        while True: n = 1\nreturn Rows()",
    "class Error(Exception):\n    def __str__(self):\n        while True: n = 1\nraise Error",
]
GREEDY = [
    "x = []\nwhile True: x.append([0] * 1000)",
    "x = [0]\nwhile True: x += x",
    "x = []\nwhile True:\n    try: x.append(np.ones(10**5))\n    except: pass",
    "np.ones((10**4, 10**4))",
    "return np.zeros((10**4, 10**4))",
]


def function_with(body):
    imports = "import contextlib, itertools, re, signal, sys, time\nimport numpy as np\n"
    return f"{imports}def f(*arguments):\n{textwrap.indent(body, '    ')}\n"
