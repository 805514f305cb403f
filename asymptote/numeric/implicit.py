"""The value of a number that has no closed form: a zero in a range, or a fold in a box."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Protocol

from flint import arb, ctx
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure, log2
from asymptote.numeric.curves import Axis, Curve, Search, scan
from asymptote.numeric.roots import (
    Function,
    Sample,
    bracket_near,
    crossings,
    find_root,
)
from asymptote.syntax.implicit import Implicit

Moving = Mapping[str, arb]
Places = tuple[arb, ...]
_FOUND: dict[object, Places] = {}


def zero(f: Function, axis: Axis, bits: int, near: arb | None = None) -> arb:
    """The one zero of f, as its place u on the axis."""
    along = axis.along(f)
    if near is not None and (bracket := bracket_near(along, near.mid(), 4 * near.rad(), bits)):
        return find_root(along, *bracket, bits)
    samples: list[Sample] = []
    for reach in (0.7, 2, 5, 12, 30, 80, 250, 800, 3000):
        samples = [*scan(along, [-reach]), *samples, *scan(along, [reach * 1.1])]
        if found := crossings(along, samples, bits):
            return found[0][0]
    raise NumericalFailure("the equation has no root in its range")


class Values(Protocol):
    fixed: dict[str, Expr]

    def ball(
        self, expr: Expr, bits: int, moving: Moving | None = None, trust: bool = False
    ) -> arb: ...


def axis_of(values: Values, low: Expr, high: Expr, bits: int, moving: Moving) -> Axis:
    return Axis(*(values.ball(end, bits + 64, moving).mid() for end in (low, high)))


def curve_of(values: Values, equation: tuple[Expr, ...], bits: int, moving: Moving) -> Curve:
    """`equation` holds the arguments of a fold."""
    f, x, a, b, y, c, d = equation

    def surface(state: arb, control: arb, working: int, trust: bool) -> arb:
        at = {**moving, x.name: state, y.name: control}
        return values.ball(f, working, at, trust) / (state if a == 0 else 1)

    return Curve(surface, axis_of(values, a, b, bits, moving), axis_of(values, c, d, bits, moving))


def _function(values: Values, number: Implicit, moving: Moving) -> Function:
    f, x = number.args[:2]
    return lambda at, bits, trust: values.ball(f, bits, {**moving, x.name: at}, trust)


def _places(values: Values, number: Implicit, moving: Moving, bits: int, near: Places) -> Places:
    a, b = number.args[2:4]
    if len(number.ranges) == 1:
        axis = axis_of(values, a, b, bits, moving)
        return (zero(_function(values, number, moving), axis, bits, *near),)
    curve = curve_of(values, number.args, bits, moving)
    if not near:
        if all(end.is_Rational and end != 0 for end in (a, b)):  # a small box, about the fold
            with suppress(NumericalFailure):
                return curve.polished(arb(0), arb(0), bits)
        folds = curve.folds(Search()) or curve.folds(Search(is_deep=True, is_wide=True))
        if len(folds) != 1:
            raise NumericalFailure(f"the equation has {len(folds) or 'no'} folds in its range")
        near = folds[0]
    return curve.polished(near[0], near[1], bits)


def _followed(f: Function, u: arb, bits: int) -> Places:
    """A root that has moved a little, by secants alone; nothing if they do not settle."""
    with suppress(NumericalFailure), ctx.workprec(bits + 64):
        before, after = (u, f(u, bits, True).mid()), (u + 2**-12).mid()
        for _ in range(12):
            now = after, f(after, bits, True).mid()
            step = (now[1] * (now[0] - before[0]) / (now[1] - before[1])).mid()
            if not abs(step) < 30:
                break
            after = (after - step).mid()
            if log2(step) + min(log2(now[0] - before[0]), 0) < -bits:
                return (after + arb(0, 1) * arb(2) ** -bits,)
            before = now
    return ()


def implicit_value(values: Values, number: Implicit, moving: Moving, bits: int, trust: bool) -> arb:
    """What has been found before is kept, and is refined if more bits are wanted.

    A root that moves is followed from where it last was, and with `trust` is not bracketed.
    """
    names = sorted(s.name for s in number.free_symbols)
    key = (
        number.args,
        *(str(moving[n].mid().man_exp()) if n in moving else values.fixed.get(n) for n in names),
    )
    axis = axis_of(values, *number.ranges[number.unknown][1:], bits, moving)
    places, moves = _FOUND.get(key, ()), len(number.ranges) == 1 and moving.keys() & names
    if not places and moves and number.args in _FOUND:
        along = axis.along(_function(values, number, moving))
        places = _followed(along, _FOUND[number.args][0].mid(), bits + 8)
        is_known = bool(places) and trust
    else:
        is_known = bool(places) and log2(places[0].rad()) <= 2 - bits
    if not is_known:
        if len(_FOUND) > 512:
            _FOUND.clear()
        places = _FOUND[key] = _places(values, number, moving, bits + 8, places)
    _FOUND[number.args] = places
    with ctx.workprec(bits + 64):
        u = places[number.unknown]
        return axis.at(u.lower()).union(axis.at(u.upper()))
