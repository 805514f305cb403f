"""The finite points of a range at which an integrand, or its expansion, is singular.

A factor a + b·y^p has its zero in closed form, and the regime is split by where that lies. Any
other factor is proved not to vanish, or else searched, and then the doubt is recorded.
"""

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import TINY, unwrapped
from asymptote.algebra.polynomials import factors, normal, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.integrals.kernels import pieces
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power
from asymptote.parameters.samples import is_seen_to_vanish
from asymptote.syntax.text_printer import text


class SingularPoint(Refusal):
    """The expansion fails at a finite point of the range; `at_limit` if that is one of its ends."""

    def __init__(self, message: str, at_limit: bool = False) -> None:
        super().__init__(message)
        self.at_limit = at_limit


def pole_forms(expr: Expr, domain: Domain) -> list[Expr]:
    """The expressions at whose zeros `expr` may grow as a power."""
    found = []
    for node in sp.preorder_traversal(expr):
        if node.is_Pow and not node.base.is_Atom and -1 in domain.signs(node.exp):
            found.append(node.base)
        elif (record := record_of(node)) is not None and record.identity:
            found += pole_forms(record.identity(*node.args), domain)
        elif record is not None:
            found += [node.args[record.variable] - p for p in record.finite_singular_points]
    return list(dict.fromkeys(found))


def binomial_zeros(form: Expr, y: Symbol, domain: Domain) -> list[Expr] | None:
    """The positive zero of a + b·y^p, if it has one; None for any other form."""
    found = pieces(form, y)
    powers = sorted({p.power for p in found} - {S.Zero}, key=sp.default_sort_key)
    if len(powers) != 1 or any(p.logs or p.kernel != 1 for p in found):
        return None
    fixed, slope = (Add(*[p.constant for p in found if p.power == e]) for e in (0, *powers))
    if domain.sign(fixed) * domain.sign(slope) >= 0:
        return []
    return [power(-fixed / slope, normal(1 / powers[0]), domain)]


def is_inside(point: Expr, low: Expr, high: Expr, domain: Domain) -> bool:
    return domain.sign(point - low) > 0 and (high is S.Infinity or domain.sign(high - point) > 0)


def vanishing_limits(value: Expr, y: Symbol, low: Expr, high: Expr, domain: Domain) -> list[Expr]:
    ends = [end for end in (low, high) if end != 0 and end is not S.Infinity]
    values = [(end, value.xreplace({y: end})) for end in ends]
    return [end for end, x in values if not x.has(S.NaN, S.ComplexInfinity) and domain.is_zero(x)]


def zeros_inside(
    value: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool, domain: Domain
) -> list[Expr]:
    """The zeros between the limits that the variable may meet. One with no formula is refused."""
    inside = domain.between(y, low, high)
    if 0 not in inside.signs(value):
        return []
    found = []
    for base, exponent in factors(value)[1].items():
        if y not in symbols_of(base) or exponent.is_negative or 0 not in inside.signs(base):
            continue
        is_fixed = symbols_of(base) <= {y, *domain.parameters}
        if is_fixed and (zeros := binomial_zeros(base, y, domain)) is not None:
            found += [z for z in zeros if is_inside(z, low, high, domain)]
            continue
        for point in domain.samples.points(3):
            others = dict.fromkeys(symbols_of(base) - {y} - set(point), S(7) / 9)
            if is_seen_to_vanish(base, y, low, high, point | others | {TINY: S(2) ** -16}):
                raise inner_zero(base)
        domain.doubt("{} has no zero inside the range of {}.", base, y)
    return [z for z in found if not (discrete and z.is_number and z.is_integer is False)]


def inner_zero(value: Expr) -> SingularPoint:
    shown = text(unwrapped(value))
    return SingularPoint(f"{shown} vanishes inside the range, where the expansion fails")
