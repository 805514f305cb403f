"""What is known of one function. Every layer asks the record, and none knows a function by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol

from flint import arb
from sympy import Expr, Function, S

from asymptote.algebra.linear import ANY, POSITIVE, Signs

Formula = Callable[..., Expr]  # of the function's arguments


class Oracle(Protocol):
    def signs(self, expr: Expr) -> Signs: ...


def positive_if(oracle: Oracle, *forms: Expr) -> Signs:
    return POSITIVE if all(oracle.signs(form) == POSITIVE for form in forms) else ANY


class Span(NamedTuple):
    """A range of real numbers, with its finite ends if it is `closed`."""

    low: Expr = -S.Infinity
    high: Expr = S.Infinity
    closed: bool = False


class Unknown(NamedTuple):
    """There is no expansion at a point; `why` completes a sentence about the function."""

    why: str = "has no known expansion"


class PowerSeries(Function):
    """Σ coefficient(n, *parameters) z^n, convergent or asymptotic. Its first argument is z."""

    coefficient: ClassVar[Callable[..., Expr]]


def power_series(coefficient: Callable[..., Expr]) -> Formula:
    """The series whose n-th coefficient the decorated function gives."""
    members = {"coefficient": staticmethod(coefficient), "__module__": coefficient.__module__}
    return type(coefficient.__name__, (PowerSeries,), members)


@dataclass(frozen=True)
class Record:
    """A function of one `variable`, by its place among the arguments. The others are its orders.

    Spelling. `name` is that of the plain grammar, which `build`s a `kind` from so many arguments.
    In `latex`, #0 and #1 stand for arguments; without them it is an operator.

    Values. `ball` works on Arb's balls, and `plain` on mpmath's numbers. `array` names the
    function in NumPy, or else in scipy.special. It is real on `domain`, with values in `image`.

    Expansions. The function is analytic on its domain, and Taylor's formula holds, except at the
    `singular` points and at ±∞. For each of those a formula is given that holds nearby, in
    functions that are simpler there. So it is for the `poles` at 0, −1, −2, …; that formula takes
    the pole first. `taylor` has the series at regular points where the derivatives are 0/0. An
    `identity` replaces all of these. A function with `kinks` is analytic between their zeros.
    It may come within exp(−|z|^saturation) of a simpler value, which a zero test must outlast.

    Sign. It has the sign of `sign_of`, or that of sin(π · `alternates`) where no `sign` is proved.
    If it rises throughout, it has an `inverse`. If it has the period 2π, it takes a value at its
    `angles`.
    """

    name: str
    kind: type
    ball: Callable[..., arb]
    plain: Callable[..., Any]
    array: str = ""
    latex: str = ""
    arity: tuple[int, int] = (1, 1)
    build: Formula | None = None
    variable: int = -1
    exact_arguments: slice = field(default_factory=lambda: slice(0))  # SymPy writes these out
    domain: Span = Span()
    image: Span = Span()
    singular: Mapping[Expr, Formula | Unknown] = field(default_factory=dict)
    poles: Formula | None = None
    taylor: Mapping[Expr, Formula] = field(default_factory=dict)
    identity: Formula | None = None
    kinks: Callable[..., list[Expr]] | None = None
    saturation: int = 0
    sign_of: Formula | None = None
    alternates: Formula | None = None
    sign: Callable[..., Signs] | None = None
    inverse: Formula | None = None
    angles: Callable[[Expr], list[Expr]] | None = None
    in_order: "Record | None" = None  # the record of the function of its order

    @property
    def finite_singular_points(self) -> list[Expr]:
        """Of the poles, only the first."""
        points = [point for point in self.singular if point.is_finite]
        return [*points, S.Zero] if self.poles else points
