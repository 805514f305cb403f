"""A bound on the processor time for one equation, so that a hard one does not stop the rest."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

SECONDS = 20


class OutOfTime(BaseException):
    """No handler on the way may take it for a refusal."""


def _expire(number: int, frame: object) -> None:
    raise OutOfTime


@contextmanager
def time_limit() -> Iterator[None]:
    """There is no bound on Windows, or outside the main thread."""
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return
    previous = signal.signal(signal.SIGVTALRM, _expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
