"""Limit this process to the system calls that computing needs, with a seccomp filter.

The list allows, so whatever it does not name fails: sockets of every kind, new processes, signals to others, changes to
a file's mode or owner, and calls that later kernels add.
"""

import ctypes
import errno
import os
import platform
import struct

_ARCHITECTURES = {"x86_64": (0, 0xC000003E), "aarch64": (1, 0xC00000B7)}
# Each call's number on x86-64 and on ARM64, from the kernel's headers.
_ALLOWED = """
    read 0 63, write 1 64, readv 19 65, writev 20 66, pread64 17 67, pwrite64 18 68, open 2 -, openat 257 56,
    close 3 57, lseek 8 62, stat 4 -, fstat 5 80, lstat 6 -, newfstatat 262 79, statx 332 291, access 21 -,
    faccessat 269 48, faccessat2 439 439, readlink 89 -, readlinkat 267 78, getdents64 217 61, getcwd 79 17,
    chdir 80 49, mkdir 83 -, mkdirat 258 34, rmdir 84 -, unlink 87 -, unlinkat 263 35, rename 82 -, renameat 264 38,
    renameat2 316 276, ftruncate 77 46, fsync 74 82, umask 95 166, dup 32 23, dup2 33 -, dup3 292 24, pipe2 293 59,
    poll 7 -, ppoll 271 73, select 23 -, pselect6 270 72, mmap 9 222, munmap 11 215, mremap 25 216, mprotect 10 226,
    madvise 28 233, mbind 237 235, brk 12 214, rt_sigaction 13 134, rt_sigprocmask 14 135, rt_sigreturn 15 139,
    sigaltstack 131 132, restart_syscall 219 128, futex 202 98, set_robust_list 273 99, rseq 334 293,
    sched_yield 24 124, sched_getaffinity 204 123, getcpu 309 168, nanosleep 35 101, clock_nanosleep 230 115,
    clock_gettime 228 113, clock_getres 229 114, gettimeofday 96 169, time 201 -, times 100 153, getrusage 98 165,
    alarm 37 -, setitimer 38 103, getpid 39 172, gettid 186 178, getppid 110 173, getuid 102 174, geteuid 107 175,
    getgid 104 176, getegid 108 177, uname 63 160, sysinfo 99 179, getrandom 318 278, exit 60 93, exit_group 231 94,
    fdatasync 75 83
"""
_CLONE, _CLONE3, _TGKILL, _FCNTL, _IOCTL, _PRLIMIT = (56, 220), 435, (234, 131), (72, 25), (16, 29), (302, 261)
_CLONE_THREAD = 0x10000
# Flags, duplication and SQLite's locks only: F_SETOWN and its like would have the kernel signal another process.
_FCNTL_COMMANDS = (0, 1, 2, 3, 4, 5, 6, 1030)
_IOCTL_COMMANDS = (0x5401, 0x5450, 0x5451)  # TCGETS, FIONCLEX, FIOCLEX

_LOAD, _IF_EQUAL, _IF_ANY_BIT, _RETURN = 0x20, 0x15, 0x45, 0x06
_NUMBER, _ARCHITECTURE, _ARGUMENTS = 0, 4, 16  # offsets in struct seccomp_data
_ALLOW, _FAIL = 0x7FFF0000, 0x00050000
_PR_SET_SECCOMP, _MODE_FILTER = 22, 2


def restrict() -> None:
    """Install the filter, or raise OSError where that cannot be done."""
    if platform.machine() not in _ARCHITECTURES or struct.calcsize("P") != 8:
        raise OSError("no system call numbers for this processor")
    column, architecture = _ARCHITECTURES[platform.machine()]
    refuse = _step(_RETURN, _FAIL | errno.EPERM)
    program = [_step(_LOAD, _ARCHITECTURE), _step(_IF_EQUAL, architecture, 1, 0), refuse, _step(_LOAD, _NUMBER)]
    for call in _ALLOWED.split(","):
        if (number := call.split()[1 + column]) != "-":
            program += [_step(_IF_EQUAL, int(number), 0, 1), _step(_RETURN, _ALLOW)]
    for numbers, argument, test, values in [
        (_CLONE, 0, _IF_ANY_BIT, (_CLONE_THREAD,)),
        (_TGKILL, 0, _IF_EQUAL, (os.getpid(),)),
        (_PRLIMIT, 0, _IF_EQUAL, (0,)),
        (_FCNTL, 1, _IF_EQUAL, _FCNTL_COMMANDS),
        (_IOCTL, 1, _IF_EQUAL, _IOCTL_COMMANDS),
    ]:
        tests = [_step(test, value, len(values) - position, 0) for position, value in enumerate(values)]
        block = [_step(_LOAD, _ARGUMENTS + 8 * argument), *tests, refuse, _step(_RETURN, _ALLOW)]
        program += [_step(_IF_EQUAL, numbers[column], 0, len(block)), *block]
    # A filter cannot read clone3's flags. "Not implemented" makes the C library start its threads with clone.
    program += [_step(_IF_EQUAL, _CLONE3, 0, 1), _step(_RETURN, _FAIL | errno.ENOSYS), refuse]
    code = ctypes.create_string_buffer(b"".join(program))
    description = struct.pack("HP", len(program), ctypes.addressof(code))
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.prctl(_PR_SET_SECCOMP, ctypes.c_ulong(_MODE_FILTER), description):
        raise OSError(ctypes.get_errno(), "seccomp refused")


def _step(operation: int, value: int, skip_if_true: int = 0, skip_if_false: int = 0) -> bytes:
    return struct.pack("HBBI", operation, skip_if_true, skip_if_false, value)
