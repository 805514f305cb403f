"""Forking without a thread or a signal getting in between."""

import contextlib
import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

_THREADS = Path("/proc/self/task")


def may_fork() -> bool:
    """A child would inherit the locks that another thread holds, and wait for them for ever."""
    if not hasattr(os, "fork"):
        return False
    return (len(list(_THREADS.iterdir())) if _THREADS.is_dir() else threading.active_count()) == 1


@contextlib.contextmanager
def signals_held() -> Iterator[set[int | signal.Signals]]:
    """Gives the mask to restore. An interruption of Python's own fork handlers would be lost."""
    held = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGALRM}
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, held)
        yield mask
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def die_with(parent: int) -> None:
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
    if os.getppid() != parent:  # it has died already
        os._exit(1)
