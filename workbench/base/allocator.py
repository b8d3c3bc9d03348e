"""The C library's allocator, for a process that is ours."""

import contextlib
import ctypes
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def reuse_freed_memory() -> None:
    """By default glibc hands a freed array back to the system, which clears it again for the next one.

    It also keeps each thread's memory apart. On a million rows the two cost a tenth of the time and of the memory.
    """
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            for parameter, value in ((_TRIM_THRESHOLD, 256 << 20), (_MMAP_THRESHOLD, 32 << 20), (_ARENA_MAX, 1)):
                mallopt(parameter, value)
