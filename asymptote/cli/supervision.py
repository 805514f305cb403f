"""What surrounds every command: the time limit, progress, the workers, and how it ends."""

import _thread
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from asymptote.cli import guard
from asymptote.errors import Refusal
from asymptote.work import packed, running_with

_PATIENCE = 2.0  # seconds before progress is shown
_jobs: Sequence[Callable[[], Any]] = ()  # forked workers inherit these, so they need no pickling


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    guard.die_with_parent()


def _work(index: int) -> bytes:
    with running_with(None):
        return packed(_jobs[index]())


def _interrupt(number: int, frame: object) -> None:
    """Once only, so that the winding up is not interrupted in its turn."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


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
        context = multiprocessing.get_context("fork")
        pool = ProcessPoolExecutor(min(self.workers, len(jobs)), context, _start_worker)
        try:
            yield from map(pickle.loads, pool.map(_work, range(len(jobs))))
        except BrokenProcessPool:
            raise Refusal("a worker was ended; if memory is short, try --jobs 1") from None
        finally:
            for worker in multiprocessing.active_children():
                worker.kill()
            pool.shutdown(cancel_futures=True)


@contextmanager
def supervised(timeout: float, jobs: int = 1) -> Iterator[None]:
    """Run a command's work under a time limit, on `jobs` cores (0 for all of them)."""
    pipe = guard.guard(timeout)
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
    previous = signal.signal(signal.SIGINT, _interrupt)
    watchman.start()
    try:
        with running_with(_Runner(jobs or _cores(), progress)):
            yield
    except KeyboardInterrupt:
        if expired.is_set():
            raise Refusal(guard.out_of_time(timeout)) from None
        raise
    finally:
        finished.set()
        watchman.join()
        progress.clear()
        if pipe is None or signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, previous)  # else the guard may pass the signal on again
        for worker in multiprocessing.active_children():
            worker.kill()
        if pipe is not None:
            os.close(pipe)
