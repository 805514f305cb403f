"""How independent jobs are run: in turn, unless the caller has chosen another way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Runner = Callable[[str, Sequence[Callable[[], Any]]], Iterable[Any]]
_RUNNER: ContextVar[Runner | None] = ContextVar("runner", default=None)


def run_all(task: str, jobs: Sequence[Callable[[], T]]) -> list[T]:
    """The results of the jobs, in order. They must be picklable; `task` names the work."""
    runner = _RUNNER.get()
    return list(runner(task, jobs)) if runner else [job() for job in jobs]


@contextmanager
def running_with(runner: Runner | None) -> Iterator[None]:
    token = _RUNNER.set(runner)
    try:
        yield
    finally:
        _RUNNER.reset(token)
