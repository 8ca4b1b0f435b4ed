"""Child processes that do not outlive their parent, however it dies."""

import ctypes
import os
import signal
import sys
import threading
from typing import NoReturn

_PR_SET_PDEATHSIG = 1


def module_command(module: str, *arguments: str) -> list[str]:
    """-P keeps the current folder off the path, where a user's own `worker.py` or `services/` might stand."""
    return [sys.executable, "-P", "-m", module, *arguments]


def die_with_parent() -> None:
    """On Linux the kernel does it, even to a process that is deep in compiled code."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def stop_when_stdin_closes() -> None:
    """The parent holds the other end of standard input, so it closes when the parent goes."""

    def watch() -> NoReturn:
        while os.read(0, 1024):
            pass
        os.kill(os.getpid(), signal.SIGTERM)
        threading.Event().wait(20)
        os._exit(1)

    threading.Thread(target=watch, name="lifeline", daemon=True).start()
