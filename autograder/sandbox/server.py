"""How a child comes to be: forked from a server that has the libraries loaded, or started on its own."""

import gc
import importlib
import json
import os
import signal
import socket
import sys
from dataclasses import replace
from typing import IO

from autograder.sandbox import wire
from autograder.sandbox.child import Child
from autograder.sandbox.compiling import report_compiling
from autograder.sandbox.confine import Room, confine, file_rules, limit_resources
from autograder.sandbox.other_user import can_change_user

_PRELOADED = ("pandas", "matplotlib.pyplot", "matplotlib.backends.backend_agg", "PIL.PngImagePlugin", "numpy.random")
_KIT = ("hmmlib.examples", "hmmlib.plots", "hmmlib.widgets")


def fork_children(control_handle: str, kit: str, hidden: str, room: str) -> None:
    """Fork a child for each (scratch folder, module to load, socket) that comes. No submission passes here."""
    _preload()
    rules, possible = file_rules(kit, json.loads(hidden)), _possible(room)
    gc.freeze()  # or each child's first collection would copy every page that holds the libraries' objects
    control = socket.socket(fileno=int(control_handle))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        message, handles, _, _ = socket.recv_fds(control, 4096, 1)
        if not handles:
            return
        scratch, _, module = message.partition(b"\0")
        if module:
            importlib.import_module(module.decode())
        if pid := os.fork():
            os.close(handles[0])
            control.sendall(pid.to_bytes(4))
            continue
        try:
            control.close()
            os.setsid()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            _silence()
            lacking = confine(os.fsdecode(scratch), rules, possible)
            _child(os.fdopen(handles[0], "rb"), os.fdopen(os.dup(handles[0]), "wb")).serve(lacking)
        finally:
            os._exit(0)


def be_child(scratch: str, kit: str, hidden: str, room: str) -> None:
    """Be one child, for systems without fork."""
    child = _on_standard_streams()
    _preload()
    child.serve(confine(scratch, file_rules(kit, json.loads(hidden)), _possible(room)))


def be_trusted_child(room: str) -> None:
    """Be a child that runs the grader's own code, within the limits on memory and time."""
    child = _on_standard_streams()
    limit_resources(Room(**json.loads(room)).memory_bytes)
    child.serve([])


def _possible(asked_for: str) -> Room:
    room = Room(**json.loads(asked_for))
    return replace(room, other_user=room.other_user and can_change_user())


def _child(requests: IO[bytes], replies: IO[bytes]) -> Child:
    report_compiling(lambda compiling: wire.send(replies, {"compiling": compiling}))
    return Child(requests, replies)


def _on_standard_streams() -> Child:
    child = _child(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    _silence()
    return child


def _silence() -> None:
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nothing, stream)
    os.close(nothing)
    sys.dont_write_bytecode = True


def _preload() -> None:
    for module in (*_PRELOADED, *_KIT):
        importlib.import_module(module)
    import matplotlib.pyplot as plt

    plt.figure().gca().figure.canvas.draw()  # loads the fonts once, not in each child
    plt.close("all")
