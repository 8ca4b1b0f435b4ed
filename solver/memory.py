"""Memory that has been freed, but that the process still holds."""

import ctypes
import sys


def return_freed_memory() -> None:
    """The GNU C library would otherwise hold on to about as much again as is in use."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
