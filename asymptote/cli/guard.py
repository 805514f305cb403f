"""A second process that ends the first if it overruns inside a call that no signal interrupts."""

import os
import select
import signal
import time
from collections.abc import Iterable

from asymptote.cli.forking import die_with, may_fork, signals_held
from asymptote.cli.outcome import INTERNAL_ERROR, UNDECIDED

GRACE = 2.0  # seconds that the work has to wind up by itself
CLEAR_LINE = b"\r\x1b[K"
enabled = False  # only the installed command may fork; a caller of `main` may not


def out_of_time(timeout: float) -> str:
    return f"out of time after {timeout:g} s; --timeout allows more"


def interrupt_once(number: int, frame: object) -> None:
    """So that the winding up is not interrupted in its turn."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _watch(child: int, pipe: int, timeout: float, mask: Iterable[int]) -> int:
    """The exit status. The child closes the pipe when its work is done."""
    stopped: list[tuple[float, int]] = []

    def pass_on(number: int, frame: object) -> None:
        if not stopped:
            stopped.append((time.monotonic(), 128 + number))
            os.kill(child, signal.SIGINT)

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, pass_on)
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    deadline = time.monotonic() + (timeout or float("inf"))
    while not select.select([pipe], [], [], 0.25)[0]:
        if time.monotonic() > GRACE + (stopped[0][0] if stopped else deadline):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
            if os.isatty(2):
                os.write(2, CLEAR_LINE)
            if not stopped:
                os.write(2, f"asymptote: {out_of_time(timeout)}\n".encode())
            return stopped[0][1] if stopped else UNDECIDED
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status < 0 and not stopped:
        cause = signal.strsignal(-status)
        if -status in (signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE, signal.SIGABRT):
            os.write(2, f"asymptote: internal error, so there is no result ({cause})\n".encode())
            return INTERNAL_ERROR
        os.write(2, f"asymptote: the work was ended ({cause}); is the memory full?\n".encode())
        return UNDECIDED
    return stopped[0][1] if stopped else status


def guard(timeout: float) -> int | None:
    """Returns in a child, with a pipe to close when the work is done. The parent only watches."""
    if not (enabled and may_fork()):
        return None
    (listen, tell), parent = os.pipe(), os.getpid()
    with signals_held() as mask:
        if child := os.fork():
            os.close(tell)
            os._exit(_watch(child, listen, timeout, mask))
        os.close(listen)
        die_with(parent)
        signal.signal(signal.SIGINT, interrupt_once)
    return tell
