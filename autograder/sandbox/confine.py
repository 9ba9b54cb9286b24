"""Take from this process everything that student code does not need."""

import contextlib
import ctypes
import os
import signal
import site
import struct
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

from autograder.sandbox import python_path
from autograder.sandbox.other_user import become_nobody

MEMORY_BYTES = 2**30
FILE_BYTES = 16 * 2**20
NO_FILE_RULES = "student code can read and write any file that you can"
NO_CALL_FILTER = "student code can use the network, start processes and signal yours"
ONLY_ANOTHER_USER = "student code runs as the user nobody, and can use the files that are open to all"
_NO_TRUNCATE_RULE = "student code can empty a file outside its folder"
_NO_LIMITS = "memory and file sizes are only checked 20 times a second"
_SYSTEM_FILES = ("/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/etc/ld.so.cache", "/dev/urandom")
_SHARED_DATA = ("/usr/share/fonts", "/usr/share/zoneinfo")
_PR_SET_PDEATHSIG, _PR_SET_NO_NEW_PRIVS, _CAPABILITY_VERSION = 1, 38, 0x20080522


@dataclass(frozen=True)
class Room:
    """What differs in a container of the grader's own, as on Gradescope."""

    memory_bytes: int = MEMORY_BYTES  # for each child, beyond the libraries
    other_user: bool = False


USUAL_ROOM = Room()


def file_rules(kit: str, hidden: list[str]) -> list[tuple[str, int]]:
    """What a child may read: Python, its packages and the kit, but no installed copy of the workbook."""
    if sys.platform != "linux":
        return []
    import numpy

    from autograder.sandbox import landlock

    packages = {*site.getsitepackages([sys.prefix, sys.base_prefix]), site.getusersitepackages()}
    packages.add(str(Path(numpy.__file__).parents[1]))
    libraries = [*_SYSTEM_FILES, sysconfig.get_path("stdlib"), f"{sys.base_prefix}/lib"]
    others = [path for folder in libraries for path in Path(folder).glob("python3*/*-packages")]
    copies = [folder / name for folder in (*map(Path, packages), *others) for name in ("hmmlib", "autograder")]
    secrets = [path.resolve() for path in (*map(Path, hidden), *copies) if path.exists()]
    links = Path(kit).with_name(python_path.FOLDER)
    readable = [*map(Path, {*libraries, *_SHARED_DATA, *packages}), links, *links.glob("*/*")]
    return [*set(landlock.reading_rules(readable, secrets)), *landlock.reading_rules([Path(kit)], [])]


def confine(scratch: str, rules: list[tuple[str, int]], room: Room = USUAL_ROOM) -> list[str]:
    """Confine this process to a scratch folder. Returns the protections that this system lacks."""
    os.chdir(scratch)
    os.environ.update(HOME=scratch, TMPDIR=scratch)
    tempfile.tempdir = scratch
    if sys.platform != "linux":
        return [NO_FILE_RULES, NO_CALL_FILTER, _NO_LIMITS]
    from autograder.sandbox import landlock, seccomp

    limit_resources(room.memory_bytes)
    no_file_rules = NO_FILE_RULES
    if room.other_user:
        with contextlib.suppress(OSError):
            become_nobody(scratch)  # before the signal is asked for, which a change of user cancels
            no_file_rules = ONLY_ANOTHER_USER
    libc, zeros = ctypes.CDLL(None), [ctypes.c_ulong(0)] * 3
    libc.prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL), *zeros)
    libc.prctl(_PR_SET_NO_NEW_PRIVS, ctypes.c_ulong(1), *zeros)
    lacking = []
    try:
        landlock.restrict(rules, scratch)
        lacking += [_NO_TRUNCATE_RULE] if landlock.version() < 3 else []
    except OSError:
        lacking.append(no_file_rules)
    libc.capset(struct.pack("Ii", _CAPABILITY_VERSION, 0), bytes(24))  # or root could raise the limits again
    try:
        seccomp.restrict()
    except OSError:
        lacking.append(NO_CALL_FILTER)
    return lacking


def limit_resources(memory_bytes: int = MEMORY_BYTES) -> None:
    if sys.platform != "linux":
        return
    import resource

    with contextlib.suppress(OSError):  # if the machine runs out of memory, it ends this process and not the grader
        Path("/proc/self/oom_score_adj").write_text("1000")
    sizes = [int(pages) * resource.getpagesize() for pages in Path("/proc/self/statm").read_text().split()]
    limits = {
        resource.RLIMIT_AS: sizes[0] + MEMORY_BYTES,
        resource.RLIMIT_DATA: sizes[5] + memory_bytes,  # unlike the address space, not used up by loading a library
        resource.RLIMIT_FSIZE: FILE_BYTES,
        resource.RLIMIT_NOFILE: 64,
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        with contextlib.suppress(ValueError):  # it is lower already
            resource.setrlimit(kind, (limit, limit))
