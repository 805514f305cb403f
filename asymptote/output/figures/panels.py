"""What a figure shows, apart from how it is computed and how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from asymptote.output.figures.plane import Field, Plane

Span = tuple[float, float]
Kind = Literal[
    "branch", "approach", "exponent", "susceptibility", "isotherm", "decay", "relaxation"
]


@dataclass(frozen=True)
class Sample:
    """A quantity at one value of x, and its leading law there if it has one."""

    x: float
    value: float
    law: float | None = None
    stable: bool = True
    piece: int = 0  # samples of one piece are joined by a line
    error: float = 0
    place: int = 0  # the threshold or the fold whose law it has


@dataclass(frozen=True)
class Line:
    label: str
    samples: Sequence[Sample]
    simulated: Sequence[Sample] = ()
    folds: Sequence[Sample] = ()
    detail: str = ""  # which of a model's lines it is

    @property
    def legend(self) -> str:
        return ", ".join(filter(None, [self.label, self.detail]))


@dataclass(frozen=True)
class LineChart:
    """A `branch` is drawn on linear axes, and the approach to a law on logarithmic ones."""

    kind: Kind | Literal["curves"]
    x_label: str
    y_label: str
    lines: Sequence[Line]
    title: str = ""
    x_range: Span | None = None
    laws: bool = True
    scales: Sequence[str] = ()  # of the two axes, for `curves`


@dataclass(frozen=True)
class Phase:
    label: str
    inside: Field = field(repr=False)
    line: Field | None = field(repr=False)
    shaded: bool = False
    hatched: bool = False
    thick: bool = False


@dataclass(frozen=True)
class Diagram:
    plane: Plane
    x_label: str
    y_label: str
    phases: Sequence[Phase]
