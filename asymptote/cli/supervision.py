"""What surrounds every command: the time limit, progress, the workers, and how it ends."""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from asymptote.errors import Refusal
from asymptote.work import running_with

_PATIENCE = 2.0  # seconds before progress is shown
_jobs: Sequence[Callable[[], Any]] = ()  # forked workers inherit these, so they need no pickling


def _work(index: int) -> Any:
    with running_with(None):
        return _jobs[index]()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Progress:
    """One line on a terminal, redrawn by the watchman while work goes on."""

    def __init__(self) -> None:
        self.task, self.done, self.total = "Working", 0, 0
        self.shown = False

    def draw(self, seconds: float) -> None:
        count = f" {self.done}/{self.total}" if self.total else ""
        os.write(2, f"\r\x1b[K{self.task}{count} ({seconds:.0f} s)".encode())
        self.shown = True

    def clear(self) -> None:
        if self.shown:
            os.write(2, b"\r\x1b[K")


class _Runner:
    def __init__(self, workers: int, progress: _Progress) -> None:
        self.workers, self.progress = workers, progress

    def __call__(self, task: str, jobs: Sequence[Callable[[], Any]]) -> Iterator[Any]:
        self.progress.task, self.progress.done, self.progress.total = task, 0, len(jobs)
        for result in self._results(jobs):
            self.progress.done += 1
            yield result
        self.progress.task, self.progress.total = "Working", 0

    def _results(self, jobs: Sequence[Callable[[], Any]]) -> Iterator[Any]:
        global _jobs
        if min(self.workers, len(jobs)) < 2 or sys.platform != "linux":
            yield from (job() for job in jobs)
            return
        _jobs = jobs
        ignore = signal.SIGINT, signal.SIG_IGN
        with multiprocessing.get_context("fork").Pool(
            min(self.workers, len(jobs)), signal.signal, ignore
        ) as pool:
            yield from pool.imap(_work, range(len(jobs)))


@contextmanager
def supervised(timeout: float, jobs: int = 1) -> Iterator[None]:
    """Run a command's work under a time limit, on `jobs` cores (0 for all of them)."""
    progress, finished, expired = _Progress(), threading.Event(), threading.Event()
    start, on_terminal = time.monotonic(), sys.stderr.isatty()

    def watch() -> None:
        while not finished.wait(0.25):
            seconds = time.monotonic() - start
            if on_terminal and seconds > _PATIENCE:
                progress.draw(seconds)
            if timeout and seconds > timeout and not expired.is_set():
                expired.set()
                if hasattr(signal, "pthread_kill"):  # this also wakes a thread that is waiting
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
                else:
                    _thread.interrupt_main()

    watchman = threading.Thread(target=watch, daemon=True)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    watchman.start()
    try:
        with running_with(_Runner(jobs or _cores(), progress)):
            yield
    except KeyboardInterrupt:
        if expired.is_set():
            raise Refusal(f"out of time after {timeout:g} s; --timeout allows more") from None
        raise
    finally:
        finished.set()
        watchman.join()
        progress.clear()
        signal.signal(signal.SIGINT, previous)
        for worker in multiprocessing.active_children():
            worker.terminate()
