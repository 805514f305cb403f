"""What surrounds every command: the time limit, progress, the workers, and how it ends."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from asymptote.cli import guard
from asymptote.cli.forking import may_fork
from asymptote.errors import Refusal
from asymptote.work import Job, running_with

_PATIENCE = 2.0  # seconds before progress is shown
_TICK = 0.25


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Progress:
    """One line on a terminal, redrawn while work goes on."""

    def __init__(self) -> None:
        self.task, self.done, self.total = "Working", 0, 0
        self.shown = False

    def draw(self, seconds: float) -> None:
        count = f" {self.done}/{self.total}" if self.total else ""
        os.write(2, guard.CLEAR_LINE + f"{self.task}{count} ({seconds:.0f} s)".encode())
        self.shown = True

    def clear(self) -> None:
        if self.shown:
            os.write(2, guard.CLEAR_LINE)


class _Runner:
    def __init__(self, workers: int, progress: _Progress) -> None:
        self.workers, self.progress = workers, progress

    def __call__(self, task: str, jobs: Sequence[Job]) -> list[Any]:
        self.progress.task, self.progress.done, self.progress.total = task, 0, len(jobs)
        workers = min(self.workers, len(jobs))
        if workers > 1 and sys.platform == "linux" and may_fork():
            from asymptote.cli.workers import on_workers

            results = on_workers(jobs, workers)
        else:
            results = (job() for job in jobs)
        done = []
        with closing(results):
            for result in results:
                done.append(result)
                self.progress.done += 1
        self.progress.task, self.progress.total = "Working", 0
        return done


@contextmanager
def _ticking(tick: Callable[[], None]) -> Iterator[None]:
    """By a timer's signal, so that no thread runs at a fork. Windows has neither of these."""
    if hasattr(signal, "setitimer"):
        previous = signal.signal(signal.SIGALRM, lambda number, frame: tick())
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
        return
    finished = threading.Event()

    def run() -> None:
        while not finished.wait(_TICK):
            tick()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


@contextmanager
def supervised(timeout: float, jobs: int = 1) -> Iterator[None]:
    """Run a command's work under a time limit, on `jobs` cores (0 for all of them)."""
    pipe = guard.guard(timeout)
    progress, expired = _Progress(), False
    start, on_terminal = time.monotonic(), sys.stderr.isatty()

    def tick() -> None:
        nonlocal expired
        seconds = time.monotonic() - start
        if on_terminal and seconds > _PATIENCE:
            progress.draw(seconds)
        if timeout and seconds > timeout and not expired:
            expired = True
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, guard.interrupt_once)
    try:
        with _ticking(tick), running_with(_Runner(jobs or _cores(), progress)):
            yield
    except KeyboardInterrupt:
        if expired:
            raise Refusal(guard.out_of_time(timeout)) from None
        raise
    finally:
        progress.clear()
        if pipe is None or signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, previous)  # else the guard may pass the signal on again
        if pipe is not None:
            os.close(pipe)
