"""How independent jobs are run: in turn, unless the caller has chosen another way.

FLINT and mpmath keep their precision in global variables, so only one thread of a process may
compute at a time. A pool of threads therefore gives the right results, but no gain.
"""

import io
import os
import pickle
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
T = TypeVar("T")
Job = Callable[[], Any]
Runner = Callable[[str, Sequence[Job]], Iterable[Any]]
_RUNNER: ContextVar[Runner | None] = ContextVar("runner", default=None)
_turn = threading.RLock()


def _free_turn() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_free_turn)


def run_all(task: str, jobs: Sequence[Callable[[], T]], portable: bool = True) -> list[T]:
    """The results of the jobs, in order; `task` names the work.

    Results must be picklable, and so must jobs that are `portable` to another machine.
    """
    runner = _RUNNER.get()
    if runner is None or (isinstance(runner, _Elsewhere) and not portable):
        return [job() for job in jobs]
    return list(runner(task, jobs))


@contextmanager
def running_with(runner: Runner | None) -> Iterator[None]:
    token = _RUNNER.set(runner)
    try:
        yield
    finally:
        _RUNNER.reset(token)


@contextmanager
def _working(executor: Executor | None = None) -> Iterator[None]:
    """Take this thread's turn, and send independent jobs to the executor if there is one."""
    with _turn, running_with(_Elsewhere(executor) if executor else _RUNNER.get()):
        yield


def in_turn(function: Callable[P, T]) -> Callable[P, T]:
    """For every way into FLINT or mpmath. Jobs go to the argument `executor`, if there is one."""

    @wraps(function)
    def run(*arguments: P.args, **options: P.kwargs) -> T:
        with _working(cast(Executor | None, options.get("executor"))):
            return function(*arguments, **options)

    return run


class cached_in_turn(cached_property[T]):
    """A result's lazy part. The turn comes before the property's own lock, lest they deadlock."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        with _working():
            return super().__get__(instance, owner)


def packed(value: Any) -> bytes:
    """A pickle from which formulas come back as they stand; SymPy's own would regroup them."""
    import sympy as sp

    kinds = sp.Add, sp.Mul, sp.Pow, sp.Function, sp.core.relational.Relational

    class Packer(pickle.Pickler):
        def reducer_override(self, x: Any) -> Any:
            if isinstance(x, kinds):
                return partial(x.func, evaluate=False), x.args
            return NotImplemented

    stream = io.BytesIO()
    Packer(stream).dump(value)
    return stream.getvalue()


def _run_packed(job: bytes) -> bytes:
    with _turn, running_with(None):
        return packed(pickle.loads(job)())


class _Elsewhere:
    def __init__(self, executor: Executor) -> None:
        self.executor = executor

    def __call__(self, task: str, jobs: Sequence[Job]) -> list[Any]:
        parcels = [packed(job) for job in jobs]
        _turn.release()
        try:
            results = list(self.executor.map(_run_packed, parcels))
        finally:
            _turn.acquire()
        return [pickle.loads(result) for result in results]
