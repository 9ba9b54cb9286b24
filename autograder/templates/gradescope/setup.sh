#!/usr/bin/env bash
# Gradescope runs this once, to build its image.
set -euo pipefail
umask 022 # student code runs as another user, who must be able to read the packages
source="$(cd "$(dirname "$0")" && pwd)"
venv="$source/../venv"

first_python_that() {
  for python in python3 python3.13 python3.12 python3.11 /usr/bin/python3; do
    "$python" -c "import ensurepip, os, sys; assert sys.version_info >= (3, 11); $1" 2>/dev/null && return
  done
  return 1
}
if ! first_python_that 'os.getuid() or os.setuid(65534); open(os.__file__)' && ! first_python_that pass; then
  apt-get update # as on Ubuntu 22.04, whose python3 is 3.10
  DEBIAN_FRONTEND=noninteractive apt-get install -y python3.11 python3.11-venv
  python=python3.11
fi
"$python" -m venv "$venv"
if ! "$venv/bin/python" -m pip install --quiet --requirement "$source/requirements.txt"; then
  echo "This Python cannot have the versions that the zip was built with, so it gets the newest that it can."
  cut -d= -f1 "$source/requirements.txt" | xargs "$venv/bin/python" -m pip install --quiet
fi
# Build the font cache and the bytecode now, not for each submission. A missing package also shows here.
cd "$source"
MPLBACKEND=Agg "$venv/bin/python" -c 'import matplotlib.pyplot, autograder.adapters.gradescope'
