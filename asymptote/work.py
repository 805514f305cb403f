"""How independent jobs are run. The command line passes a runner that shows progress."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")
Runner = Callable[[Sequence[Callable[[], Any]]], Iterable[Any]]


def in_turn(jobs: Sequence[Callable[[], T]]) -> Iterable[T]:
    return (job() for job in jobs)
