"""An integral of sines and cosines over whole quarters of a turn, as an algebraic one.

The range is folded onto the first quarter. There u = sin θ leads to beta functions, and
u = tan θ to a rational function on the half-line.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.polynomials import normal, symbols_of
from asymptote.functions import calls
from asymptote.integrals.kernels import common_unit, with_roots_joined

_CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_SINE, _COSINE = Symbol("_sin", positive=True), Symbol("_cos", positive=True)
_MOST_QUARTERS = 8


class Substitution(NamedTuple):
    """The new `integrand`, up to `high`, in a variable that is `new` in terms of the old."""

    integrand: Expr
    high: Expr
    new: Expr


def substitutions(g: Expr, y: Symbol, high: Expr) -> Iterator[Substitution]:
    """For the integral from 0 to `high`. The new variable keeps the name of the old."""
    waves = [(record, f) for record, f in calls(g) if isinstance(f, _CIRCULAR) and f.has(y)]
    rates = [f.args[0].diff(y) for _, f in waves]
    if not waves or not all(rate.is_number for rate in rates) or not (unit := common_unit(rates)):
        return
    quarters = 2 * abs(unit) * high / sp.pi
    if not quarters.is_Integer or quarters > _MOST_QUARTERS:
        return
    g = g.xreplace({f: record.identity(*f.args) for record, f in waves if record.identity})
    g = sp.expand_trig(g.xreplace({y: y / abs(unit)})) / abs(unit)
    signs = [(1, 1), (1, -1), (-1, -1), (-1, 1)] * 2
    images = [{sp.sin(y): s * _SINE, sp.cos(y): c * _COSINE} for s, c in signs[:quarters]]
    folded = Add(*[g.xreplace(image) for image in images])
    if y in symbols_of(folded):
        return
    folded = normal(with_roots_joined(folded, _COSINE))
    cosine, secant, angle = sp.sqrt(1 - y**2), sp.sqrt(1 + y**2), abs(unit) * y
    yield Substitution(folded.xreplace({_SINE: y, _COSINE: cosine}) / cosine, S.One, sp.sin(angle))
    by_tangent = folded.xreplace({_SINE: y / secant, _COSINE: 1 / secant}) / secant**2
    yield Substitution(by_tangent, S.Infinity, sp.tan(angle))
