"""An average in which several degrees mix.

A degree with a light tail has no hubs. So the expansion over the one heavy tail is made at fixed
values of the others, and its coefficients are averaged over them.
"""

from dataclasses import replace

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.placeholders import FinitePart, positive
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.model.degrees import Degrees, with_degrees
from asymptote.series.ends import INFINITY, degree
from asymptote.syntax.language import unpacked


def _is_heavy(degrees: Degrees, integrator: Integrator) -> bool:
    k = positive(degrees.variable)
    weight = degrees.weight.xreplace({degrees.variable: k})
    return (
        degrees.high is S.Infinity
        and degree(integrator.expander({}, 1), weight, k, INFINITY) is not -S.Infinity
    )


def mixed_averages(expr: Expr, degrees: Degrees, integrator: Integrator) -> Expr:
    first, *others = sorted(degrees.each, key=lambda own: not _is_heavy(own, integrator))
    by_name = {own.variable: own for own in degrees.each}

    def outside(total: Expr) -> Expr:
        body, k, low, high = unpacked(total)
        inner = [t for t in body.atoms(sp.Integral, sp.Sum) if k in t.free_symbols]
        mixed = {x for t in inner for x in t.variables} & by_name.keys()
        if k not in by_name or not mixed:
            return total
        if _is_heavy(by_name[k], integrator):
            raise Refusal(
                f"the heavy tails of {min(map(str, mixed))} and {k} mix in one average; `solve` "
                "still works"
            )
        if low == 0 and isinstance(total, sp.Integral):
            raise Refusal(f"{k} mixes with another degree, so its least value must be above zero")
        return FinitePart(body, k, low, high, S(int(isinstance(total, sp.Sum))))

    nested = with_degrees(expr, replace(first, others=tuple(others)))
    return nested.replace(lambda e: isinstance(e, sp.Integral | sp.Sum), outside)
