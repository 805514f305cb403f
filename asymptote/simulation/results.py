"""What a simulation finds. Every error comes from the spread between independent runs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from sympy import Expr

from asymptote.display import Displayed
from asymptote.model.model import Model
from asymptote.numeric.arrays import Array


@dataclass(frozen=True)
class Estimate:
    """The true value lies within two errors of the mean 19 times in 20."""

    mean: float
    error: float

    @staticmethod
    def of(values: Array) -> "Estimate":
        """By the jackknife, from a function's values on the `resampled` sums of the runs."""
        from scipy.special import stdtrit

        runs = len(values) - 1
        student = stdtrit(runs - 1, 0.97725) / 2
        return Estimate(float(values[0]), float(student * np.std(values[1:]) * (runs - 1) ** 0.5))

    def digits(self) -> tuple[str, str]:
        """The mean and the error, to the error's second digit."""
        if not self.error > 1e-12 * abs(self.mean):
            return f"{self.mean:.10g}", "0"
        places = max(1 - math.floor(math.log10(self.error)), 0)
        return f"{self.mean:.{places}f}", f"{self.error:.{places}f}"


def resampled(sums: Array) -> Array:
    """The total over the runs, and then that total without each run in turn."""
    total = np.sum(sums, axis=0, keepdims=True)
    return np.concatenate([total, total - sums])


@dataclass(frozen=True)
class Point:
    """The share of the nodes in each state, at one value of the control.

    `quantities` are the model's own, taken on these shares. A point is not `settled` if its runs
    were short beside their correlation time, and then its errors are too small.
    """

    control: Expr
    kind: Literal["stationary", "quasi-stationary", "final"]
    states: Mapping[str, Estimate]
    by_degree: Mapping[int, Mapping[str, Estimate]] = field(repr=False)
    quantities: Mapping[str, Estimate]
    settled: bool
    events: int
    resampled: Mapping[str, Array] = field(repr=False, compare=False)  # the quantities


@dataclass(frozen=True)
class Threshold(Estimate):
    """The `method` is spreading, susceptibility or variability.

    `resampled` has the quantities in a spreading cluster, of which only the ratios have a meaning.
    """

    method: str
    settled: bool
    resampled: Mapping[str, Array] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Simulation(Displayed):
    """`mismatch` says how the mean field of the process differs from the model's rates."""

    model: Model = field(repr=False)
    seed: int
    nodes: Mapping[int, int] = field(repr=False)  # by degree
    points: tuple[Point, ...]
    threshold: Threshold | None
    mismatch: str | None

    @property
    def doubts(self) -> list[str]:
        """Where the runs were too short for their errors to hold."""
        places = [
            f"{self.model.control} = {float(p.control):g}" for p in self.points if not p.settled
        ]
        if self.threshold and not self.threshold.settled:
            places.append("the threshold")
        return [f"the runs at {at} have not settled; try a larger --effort" for at in places]
