"""How our processes manage their memory."""

import ctypes
import gc
import platform

_HAS_GLIBC = platform.libc_ver()[0] == "glibc"
_MIB = 1024 * 1024
# The options of mallopt(3).
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def keep_the_modules() -> None:
    """Let the garbage collector skip all objects that exist now, which are mostly the modules'.

    It would otherwise take half of the time of reading a large file.
    """
    gc.freeze()


def configure() -> None:
    """Call it once the modules are imported, and before the process forks.

    The C library then gives each large array back to the system when it is freed, and has one
    heap for all threads. Each thread would otherwise keep its own peak.
    """
    keep_the_modules()
    if _HAS_GLIBC:
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_TRIM_THRESHOLD, 16 * _MIB)
        mallopt(_M_MMAP_THRESHOLD, 3 * _MIB)
        mallopt(_M_ARENA_MAX, 1)


def give_back() -> None:
    """After a large piece of work: return to the system all that is free within the heap."""
    gc.collect()
    if _HAS_GLIBC:
        ctypes.CDLL(None).malloc_trim(0)
