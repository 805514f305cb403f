"""The elementary functions, and those with kinks.

exp, log, abs, min and max are operations of the series themselves, so they need no expansions.
"""

from collections.abc import Callable
from functools import reduce
from itertools import combinations
from typing import Any

import sympy as sp
from flint import arb
from mpmath import mp
from sympy import Expr, S, oo, pi

from asymptote.algebra.linear import Signs
from asymptote.functions.record import Oracle, Record, Span, Unknown

_POSITIVE = Span(S.Zero)
_UNIT = Span(-S.One, S.One)
_CLOSED_UNIT = Span(-S.One, S.One, closed=True)
_OSCILLATES = dict.fromkeys((oo, -oo), Unknown("oscillates for ever, so it has no expansion"))


def _record(name: str, **known: Any) -> Record:
    """A function that has the same name in SymPy, Arb and mpmath."""
    usual = {"ball": getattr(arb, name), "plain": getattr(mp, name), "latex": "\\" + name}
    return Record(name, getattr(sp, name), **(usual | known))


def _same(z: Expr) -> Expr:
    return z


def _exp(z: Any) -> Any:
    """mpmath would work out the exponent of e^(−huge) digit by digit."""
    return mp.zero if z < -(2**200) else mp.exp(z)


def _tanh_far(z: Expr) -> Expr:
    return (1 - sp.exp(-2 * z)) / (1 + sp.exp(-2 * z))


def _arc_near_one(z: Expr) -> Expr:
    """arccos z."""
    return 2 * sp.asin(sp.sqrt((1 - z) / 2))


def _extreme(name: str, kind: type, pick: Callable[..., Any], array: str) -> Record:
    def sign(oracle: Oracle, *arguments: Expr) -> Signs:
        each = map(oracle.signs, arguments)
        return reduce(lambda a, b: frozenset(pick(x, y) for x in a for y in b), each)

    return Record(
        name,
        kind,
        lambda *balls: reduce(getattr(arb, name), balls),
        pick,
        array,
        latex="\\" + name,
        arity=(2, 8),
        kinks=lambda *arguments: [a - b for a, b in combinations(arguments, 2)],
        sign=sign,
    )


RECORDS = [
    _record("exp", plain=_exp, array="exp", image=_POSITIVE, inverse=sp.log),
    _record(
        "log",
        array="log",
        latex=r"\ln",
        domain=_POSITIVE,
        sign_of=lambda z: z - 1,
        inverse=sp.exp,
    ),
    _record(
        "sin",
        array="sin",
        image=_CLOSED_UNIT,
        singular=_OSCILLATES,
        alternates=lambda z: z / pi,
        angles=lambda v: [sp.asin(v), pi - sp.asin(v)],
    ),
    _record(
        "cos",
        array="cos",
        image=_CLOSED_UNIT,
        singular=_OSCILLATES,
        alternates=lambda z: z / pi + S.Half,
        angles=lambda v: [sp.acos(v), -sp.acos(v)],
    ),
    _record("tan", array="tan", identity=lambda z: sp.sin(z) / sp.cos(z)),
    _record("cot", identity=lambda z: sp.cos(z) / sp.sin(z)),
    _record("sec", identity=lambda z: 1 / sp.cos(z)),
    _record("csc", identity=lambda z: 1 / sp.sin(z)),
    _record(
        "asin",
        latex=r"\arcsin",
        domain=_CLOSED_UNIT,
        image=Span(-pi / 2, pi / 2, closed=True),
        singular={
            S.One: lambda z: pi / 2 - _arc_near_one(z),
            -S.One: lambda z: _arc_near_one(-z) - pi / 2,
        },
        sign_of=_same,
        inverse=sp.sin,
    ),
    _record(
        "acos",
        latex=r"\arccos",
        domain=_CLOSED_UNIT,
        image=Span(S.Zero, pi, closed=True),
        singular={S.One: _arc_near_one, -S.One: lambda z: pi - _arc_near_one(-z)},
        sign_of=lambda z: 1 - z,
    ),
    _record(
        "atan",
        array="arctan",
        latex=r"\arctan",
        image=Span(-pi / 2, pi / 2),
        singular={oo: lambda z: pi / 2 - sp.atan(1 / z), -oo: lambda z: -pi / 2 - sp.atan(1 / z)},
        sign_of=_same,
        inverse=sp.tan,
    ),
    _record(
        "sinh",
        array="sinh",
        singular=dict.fromkeys((oo, -oo), lambda z: (sp.exp(z) - sp.exp(-z)) / 2),
        saturation=1,
        sign_of=_same,
        inverse=sp.asinh,
    ),
    _record(
        "cosh",
        array="cosh",
        image=Span(S.One, closed=True),
        singular=dict.fromkeys((oo, -oo), lambda z: (sp.exp(z) + sp.exp(-z)) / 2),
        saturation=1,
    ),
    _record(
        "tanh",
        array="tanh",
        image=_UNIT,
        singular={oo: _tanh_far, -oo: lambda z: -_tanh_far(-z)},
        saturation=1,
        sign_of=_same,
        inverse=sp.atanh,
    ),
    _record("coth", identity=lambda z: 1 / sp.tanh(z), saturation=1, sign_of=_same),
    _record(
        "sech",
        latex="",
        image=Span(S.Zero, S.One, closed=True),
        identity=lambda z: 1 / sp.cosh(z),
        saturation=1,
        sign_of=sp.cosh,
    ),
    _record("csch", latex="", identity=lambda z: 1 / sp.sinh(z), saturation=1, sign_of=_same),
    _record(
        "asinh",
        array="arcsinh",
        latex="",
        singular={
            oo: lambda z: sp.log(z + sp.sqrt(z**2 + 1)),
            -oo: lambda z: -sp.log(sp.sqrt(z**2 + 1) - z),
        },
        sign_of=_same,
        inverse=sp.sinh,
    ),
    _record(
        "acosh",
        latex="",
        domain=Span(S.One, closed=True),
        identity=lambda z: sp.log(z + sp.sqrt(z**2 - 1)),
        sign_of=lambda z: z - 1,
    ),
    _record(
        "atanh",
        latex="",
        domain=_UNIT,
        identity=lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
        sign_of=_same,
        inverse=sp.tanh,
    ),
    Record(
        "abs",
        sp.Abs,
        abs,
        abs,
        "abs",
        latex=r"\lvert #0 \rvert",
        kinks=lambda z: [z],
        sign=lambda oracle, z: frozenset(map(abs, oracle.signs(z))),
    ),
    _extreme("min", sp.Min, min, "minimum"),
    _extreme("max", sp.Max, max, "maximum"),
    _record("floor", array="floor", latex=r"\lfloor #0 \rfloor"),
]
