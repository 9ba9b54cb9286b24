"""The command as version 1.0.0 had it."""

from functools import partial

from tests.compatibility.releases import FIRST, python, unpack


def first_release_command(folder):
    """A function that runs it, with its code unpacked into `folder`."""
    return partial(python, unpack(FIRST, folder), "-m", "autograder")
