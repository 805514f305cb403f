"""Stationary solutions to the digits asked for, at one value of the control or along a sweep."""

from collections.abc import Callable, Iterator, KeysView, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import sympy as sp
from sympy import Expr

from asymptote.display import Displayed
from asymptote.model.model import Model
from asymptote.syntax.text_printer import text
from asymptote.work import run_all

T = TypeVar("T")
_BATCH = 8  # neighbouring points of a sweep share their meshes


@dataclass(frozen=True)
class Solution:
    """The order parameter and the observables, by name."""

    values: Mapping[str, sp.Float]
    stable: bool

    def __getitem__(self, name: str) -> sp.Float:
        return self.values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def keys(self) -> KeysView[str]:
        return self.values.keys()


@dataclass(frozen=True)
class Point:
    """The solutions other than zero at a value of the control, largest first.

    With a `failure`, which says why, they could not be found.
    """

    control: Expr
    solutions: tuple[Solution, ...]
    failure: str = ""


@dataclass(frozen=True)
class Threshold:
    """A continuous transition. On its `side`, a stable branch has the `vanishing` ones positive."""

    control: Expr
    side: str
    vanishing: tuple[str, ...]


@dataclass(frozen=True)
class Solutions(Displayed):
    """`folds` are where two of the solutions found meet; `peaks` and `thresholds` lie in a sweep.

    So do the `branch_points`, at which two branches cross, and neither is the trivial solution.
    `unknown` gives the reason for each observable that has no value at some point, and `unproved`
    says why there may be more to find.
    """

    model: Model
    digits: int
    points: tuple[Point, ...]
    folds: tuple[Point, ...] = ()
    peaks: tuple[Point, ...] = ()
    unknown: Mapping[str, str] = field(default_factory=dict)
    thresholds: tuple[Threshold, ...] = ()
    unproved: tuple[str, ...] = ()
    branch_points: tuple[Point, ...] = ()

    @property
    def failures(self) -> list[str]:
        name = self.model.control
        return [f"at {name} = {text(p.control)}: {p.failure}" for p in self.points if p.failure]


def in_batches(solve: Callable[[Sequence[Expr]], T], controls: Sequence[Expr]) -> list[T]:
    batches = [controls[i : i + _BATCH] for i in range(0, len(controls), _BATCH)]
    return run_all("Solving", [partial(solve, batch) for batch in batches])
