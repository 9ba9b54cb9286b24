"""Start JupyterLab from the environment that the workbook is installed in."""

import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path


def with_our_scripts() -> dict[str, str]:
    """The environment variables, with this Python's commands first on the PATH, as if it were activated."""
    return {**os.environ, "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])}


def open_lab(folder: Path, page: str, options: Sequence[str], extension: str = "") -> int:
    """Serve a folder, opening at the URL path `page`, until the user stops it."""
    environment = {**with_our_scripts(), "JUPYTER_PREFER_ENV_PATH": "1"}  # our kernel, not one of the user's
    as_root = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    ours = [f"--LabApp.default_url={page}", *as_root]
    if extension:
        # Grades are served to this machine alone unless the command says otherwise, whatever Jupyter's files say.
        address_given = any(re.match(r"--(\w+\.)?(ip|sock)\b", option) for option in options)
        ours += [f"--ServerApp.jpserver_extensions={extension}=True", *([] if address_given else ["--ip=127.0.0.1"])]
        ours.append(f"--ServerApp.root_dir={folder}")
    command = [sys.executable, "-P", "-m", "jupyterlab", *ours, *options]
    server = subprocess.Popen(command, cwd=folder, env=environment)
    while True:
        try:
            return server.wait()
        except KeyboardInterrupt:  # JupyterLab gets it too, and asks before it stops
            continue
