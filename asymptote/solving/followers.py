"""The unknowns after the first, solved from their own equations y = G(y) while it is held fixed.

They are taken in blocks, each of which needs only those before it. One that does not feed back on
itself is a substitution. Any other block starts at G(0) and relaxes in ln |y|, by ln(G/y), to the
solution that small values lead to; so no scale is special, and what G leaves at zero stays there.
Where the signs do not allow logarithms, or the relaxation runs away, Newton's method starts at 0.

The values are balls. An integrand cannot take a ball, so a formula is evaluated at the midpoints,
and once more at the edges to see what the errors do to it.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from flint import arb, ctx
from sympy import Expr

from asymptote.algebra.blocks import blocks
from asymptote.numeric.balls import NumericalFailure, Undefined, log2, sign
from asymptote.numeric.evaluator import Evaluator
from asymptote.numeric.operations import names_of
from asymptote.solving.newton import Root, Vector, newton

State = dict[str, arb]
_NEAR = 0.2  # the relative change of what is fixed, within which the last solution is the guess


def midpoints(state: Mapping[str, arb]) -> State:
    return {name: value.mid() for name, value in state.items()}


def with_errors(
    evaluator: Evaluator, expr: Expr, bits: int, state: State, trust: bool, relative: bool = False
) -> arb:
    """The value of a formula, with the effect of the state's errors in its radius.

    If `relative`, it has `bits` of itself at the midpoints, and not only of its terms.
    """
    middle, wanted = midpoints(state), bits - 8
    value = evaluator.ball(expr, bits, middle, trust)
    if relative:
        depth = max((abs(log2(x)) for x in middle.values() if not x.is_zero()), default=0)
        while (
            not value.is_zero()
            and value.rel_accuracy_bits() < wanted
            and bits < 4 * (wanted + depth)
        ):
            bits *= 2
            value = evaluator.ball(expr, bits, middle, trust)
        if not value.is_finite():
            raise Undefined("the self-consistency equations have no finite value here")
    inexact = [name for name in state if name in names_of(expr) and not state[name].is_exact()]
    if not inexact or not value.is_finite():
        return value
    with ctx.workprec(bits + 120):
        # Unequal shares keep two errors from cancelling.
        edge = {n: (state[n] - 1.7**i * state[n].rad()).mid() for i, n in enumerate(inexact)}
        other = evaluator.ball(expr, bits, middle | edge, True)
        return value + arb(0, 2) * abs(other.mid() - value.mid())


@dataclass(frozen=True)
class _Coordinates:
    """y = unit · e^s, or unit · s, for the unknowns of a block that are not zero."""

    units: State
    logarithmic: bool

    def values(self, place: Vector) -> State:
        pairs = zip(self.units.items(), place, strict=True)
        return {name: unit * (s.exp() if self.logarithmic else s) for (name, unit), s in pairs}

    def gap(self, name: str, value: arb, side: arb) -> arb:
        gap = (side / value).log() if self.logarithmic else (side - value) / self.units[name]
        if not gap.is_finite() or log2(value) > 2**16:
            raise Undefined(f"the equation of {name} has no solution here")
        return gap


class Followers:
    def __init__(self, sides: Mapping[str, Expr], evaluator: Evaluator) -> None:
        self.sides, self.evaluator = sides, evaluator
        self.blocks = blocks(sides, names_of)
        self._fixed: State = {}
        self._roots: dict[str, tuple[_Coordinates, Root]] = {}
        self._state: State = {}
        self._confirmed_bits = 0

    def state(self, fixed: State, bits: int, trust: bool) -> State:
        """`fixed`, and each follower as a ball: good to about `bits`, unless something cancels."""
        if not self.sides:
            return fixed
        if fixed == self._fixed and bits <= self._confirmed_bits:
            return dict(self._state)
        if not all(abs(x - fixed[name]) <= _NEAR * abs(x) for name, x in self._fixed.items()):
            self._roots.clear()
        self._fixed, self._confirmed_bits, state = dict(fixed), 0, dict(fixed)
        with ctx.workprec(bits + 80):
            for block in self.blocks:
                if names_of(self.sides[block[0]]).isdisjoint(block):
                    state[block[0]] = self._side(block[0], state, bits, trust)
                else:
                    state |= self._solved(block, state | dict.fromkeys(block, arb(0)), bits, trust)
        self._state, self._confirmed_bits = state, 0 if trust else bits
        return dict(state)

    def _side(self, name: str, state: State, bits: int, trust: bool) -> arb:
        return with_errors(self.evaluator, self.sides[name], bits, state, trust, relative=True)

    def _start(self, block: list[str], empty: State, bits: int) -> State:
        """G(0), and then G of that for the unknowns that only others of the block keep up."""
        found: State = {}
        for _ in block:
            for name in (name for name in block if name not in found):
                try:
                    value = self._side(name, empty | midpoints(found), bits, True)
                except Undefined:
                    value = arb(0.5)
                if not value.is_zero():
                    found[name] = value
        return found

    def _solved(self, block: list[str], empty: State, bits: int, trust: bool) -> State:
        def attempt(coordinates: _Coordinates, place: Vector, near: Root | None = None) -> State:
            def gaps(place: Vector, trust: bool) -> Vector:
                own = midpoints(coordinates.values(place))
                sides = {name: self._side(name, empty | own, bits, trust) for name in own}
                return [coordinates.gap(name, own[name], sides[name]) for name in own]

            slopes, downhill = near and near.slopes, coordinates.logarithmic
            root = newton(gaps, place, bits, slopes, downhill, trust=trust)
            self._roots[block[0]] = coordinates, root
            return empty | coordinates.values(root.place)

        if known := self._roots.pop(block[0], None):
            with suppress(NumericalFailure):
                return attempt(known[0], [s.mid() for s in known[1].place], known[1])
        if not (start := self._start(block, empty, bits)):
            return empty
        if all(map(sign, start.values())):
            signs = _Coordinates({name: arb(sign(y)) for name, y in start.items()}, True)
            with suppress(NumericalFailure):
                return attempt(signs, [abs(y).log().mid() for y in start.values()])
        units = _Coordinates({name: y.abs_upper() for name, y in start.items()}, False)
        return attempt(units, [arb(0)] * len(start))
