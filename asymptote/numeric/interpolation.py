"""A costly function K of u > 0, such as an inner integral, by Chebyshev's interpolation.

ln |K| is interpolated in t = ln u, on panels that double in length away from u = 1. Towards 0 and
∞, K is most often a power of u times a series in √u or its inverse, and then one panel in that
variable serves for all the rest. A panel is made when it is first asked for. Its degree doubles
until the last coefficients are negligible, and they give the radius. Failing that it is halved, and
where halving does not help, as at a kink or a zero, the function itself is evaluated.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpz_poly

from asymptote.numeric.balls import log2, sign

_DEGREES = (6, 12, 24, 48, 96)
_MOST_HALVINGS = 3
_FAR = 8.0  # the least |t| at which a panel for the rest starts
_LENGTH = 40.0  # from there to its last node


class _Panel(NamedTuple):
    """|t| between two values, on one side of zero."""

    side: int
    near: float
    far: float

    def ends(self) -> tuple[arb, arb]:
        """Half their sum and half their difference, in the variable of the polynomial."""
        last = self.near + _LENGTH if self.is_rest else self.far
        near, far = self._variable(arb(self.near)), self._variable(arb(last))
        return (far + near) / 2, (far - near) / 2

    @property
    def is_rest(self) -> bool:
        return self.far == math.inf

    def _variable(self, size: arb) -> arb:
        return (-size / 2).exp() if self.is_rest else size

    def place(self, t: arb, middle: arb, half: arb) -> arb:
        """Where t lies in [−1, 1]."""
        return (self._variable(self.side * t) - middle) / half

    def at(self, place: arb) -> arb:
        middle, half = self.ends()
        value = middle + half * place
        return self.side * (-2 * value.log() if self.is_rest else value)


def _panels(t: arb, bits: int) -> Iterator[_Panel]:
    """Those that hold t, from the widest down. Farther out, a low degree gives more bits."""
    size, side = abs(float(t)), 1 if t > 0 else -1
    if size > _FAR:
        near = _FAR
        while 2 * near < size and bits > max(6 * near, 12 * _FAR):
            near *= 2
        yield _Panel(side, near, math.inf)
    far = 2.0 ** max(math.ceil(math.log2(size or 1)), 1)
    near = far / 2 if far > 2 else 0.0
    for _ in range(_MOST_HALVINGS + 1):
        yield _Panel(side, near, far)
        middle = (near + far) / 2
        near, far = (near, middle) if size < middle else (middle, far)


@dataclass(frozen=True)
class _Fit:
    """K = sign · u^power · exp(polynomial), to `bits`."""

    bits: int
    sign: int
    power: fmpq
    polynomial: arb_poly
    ends: tuple[arb, arb]


@lru_cache(maxsize=32)
def _cosines(degree: int, precision: int) -> arb_mat:
    """From the values at the extrema of T_n to the coefficients of each T_j."""
    cosines = [arb.cos_pi_fmpq(fmpq(i, degree)) * 2 / degree for i in range(2 * degree)]
    halves = [2 if i in (0, degree) else 1 for i in range(degree + 1)]
    return arb_mat(
        [
            [cosines[i * j % (2 * degree)] / (a * b) for i, a in enumerate(halves)]
            for j, b in enumerate(halves)
        ]
    )


class Interpolant:
    """`function` takes u and the bits that are wanted."""

    def __init__(self, function: Callable[[arb, int], arb]) -> None:
        self.function = function
        self.fits: dict[_Panel, _Fit] = {}
        self.failures: dict[_Panel, int] = {}  # the fewest bits that could not be reached

    def __call__(self, u: arb, bits: int) -> arb:
        t = u.log()
        for panel in _panels(t, bits):
            if (fit := self._fit(panel, bits)) is not None:
                return fit.sign * (fit.power * t + fit.polynomial(panel.place(t, *fit.ends))).exp()
        return self.function(u, bits)

    def _fit(self, panel: _Panel, bits: int) -> _Fit | None:
        if panel in self.fits and self.fits[panel].bits >= bits:
            return self.fits[panel]
        if bits >= self.failures.get(panel, math.inf):
            return None
        with ctx.workprec(bits + 4 * _DEGREES[-1]):
            fit = self._made(panel, bits)
        if fit is None:
            self.failures[panel] = bits
        else:
            self.fits[panel] = fit
        return fit

    def _power(self, side: int) -> fmpq:
        """The nearest simple fraction to the slope far out. The fit shows whether it is right."""
        first, second = (log2(self.function(arb(2) ** (side * n), 32)) for n in (60, 61))
        slope = side * (second - first)
        simple = Fraction(slope if abs(slope) < 100 else 0).limit_denominator(24)
        return fmpq(simple.numerator, simple.denominator)

    def _made(self, panel: _Panel, bits: int) -> _Fit | None:
        power = self._power(panel.side) if panel.is_rest else fmpq(0)
        values: dict[fmpq, arb] = {}
        for degree in _DEGREES:
            angles = [fmpq(i, degree) for i in range(degree + 1)]
            for angle in (angle for angle in angles if angle not in values):
                t = panel.at(arb.cos_pi_fmpq(angle))
                values[angle] = self.function(t.exp().mid(), bits + 8) / (power * t).exp()
            found = [values[angle] for angle in angles]
            if len(set(map(sign, found))) > 1 or min(v.rel_accuracy_bits() for v in found) < bits:
                return None
            column = arb_mat([[abs(value).log().mid()] for value in found])
            weights = (_cosines(degree, ctx.prec) * column).entries()
            gained = -max(map(log2, weights[-3:]))
            if gained >= bits:
                terms = (
                    arb_poly(fmpz_poly.chebyshev_t(j)) * w.mid() for j, w in enumerate(weights)
                )
                polynomial = sum(terms, arb_poly([arb(0, 8) / 2**bits]))
                return _Fit(bits, sign(found[0]), power, polynomial, panel.ends())
            if degree >= 24 and gained * _DEGREES[-1] / degree < 0.8 * bits:
                return None
        return None
