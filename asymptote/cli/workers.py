"""Jobs on several cores. The workers are forked, so they inherit the jobs without pickling.

The pools of the standard library keep threads, which must not be running at the next fork.
"""

import multiprocessing
import os
import pickle
import signal
import traceback
from collections.abc import Generator, Iterable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, cast

from asymptote.cli.forking import die_with, signals_held
from asymptote.errors import Refusal
from asymptote.work import Job, packed, running_with


def _serve(jobs: Sequence[Job], pipe: Connection, parent: int, mask: Iterable[int]) -> None:
    """Answers each index with the job's result and its error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    die_with(parent)
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    with running_with(None):
        while True:
            job = jobs[pipe.recv()]
            try:
                answer = packed((job(), None))
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = packed((None, error))
            pipe.send_bytes(answer)


def _answers(pipes: list[Connection], count: int) -> Iterator[bytes]:
    """In the order of the jobs. Each goes to the first worker that is free."""
    waiting = iter(range(count))
    busy: dict[Connection, int] = {}
    done: dict[int, bytes] = {}
    free = pipes
    for index in range(count):
        while index not in done:
            try:
                for pipe, job in zip(free, waiting, strict=False):
                    pipe.send(job)
                    busy[pipe] = job
                free = cast(list[Connection], wait(list(busy)))
                for pipe in free:
                    done[busy.pop(pipe)] = pipe.recv_bytes()
            except (EOFError, OSError):
                raise Refusal("a worker was ended; if memory is short, try --jobs 1") from None
        yield done.pop(index)


def on_workers(jobs: Sequence[Job], count: int) -> Generator[Any, None, None]:
    """The results, in order."""
    context = multiprocessing.get_context("fork")
    workers, pipes = [], []
    try:
        with signals_held() as mask:
            for _ in range(count):
                near, far = context.Pipe()
                worker = context.Process(target=_serve, args=(jobs, far, os.getpid(), mask))
                worker.start()
                far.close()
                workers.append(worker)
                pipes.append(near)
        for result, error in map(pickle.loads, _answers(pipes, len(jobs))):
            if error is not None:
                raise error
            yield result
    finally:
        with signals_held():
            for worker in workers:
                worker.kill()
            for worker, pipe in zip(workers, pipes, strict=True):
                worker.join()
                pipe.close()
