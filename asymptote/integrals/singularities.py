"""The finite points of a range at which an integrand, or its expansion, is singular.

Where a factor has its zeros in closed form, the regime is split by where they lie. Any other
factor is proved not to vanish, or else searched, and then the doubt is recorded.
"""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import TINY, unwrapped
from asymptote.algebra.polynomials import factors, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.parameters.closed_zeros import closed_zeros
from asymptote.parameters.domain import Domain, Undecided
from asymptote.parameters.samples import is_seen_to_vanish
from asymptote.syntax.text_printer import text


class SingularPoint(Refusal):
    """The expansion fails at finite points of the range. They are given where they are known."""

    def __init__(self, message: str, points: Sequence[Expr] = ()) -> None:
        super().__init__(message)
        self.points = points


def pole_forms(expr: Expr, domain: Domain) -> list[Expr]:
    """The expressions at whose zeros `expr` may grow as a power."""
    found = []
    nodes = sp.preorder_traversal(expr)
    for node in nodes:
        if isinstance(node, sp.Integral | sp.Sum):
            nodes.skip()
        elif node.is_Pow and not node.base.is_Atom and -1 in domain.signs(node.exp):
            found.append(node.base)
        elif (record := record_of(node)) is not None and record.identity:
            found += pole_forms(record.identity(*node.args), domain)
        elif record is not None:
            found += [node.args[record.variable] - p for p in record.finite_singular_points]
    return list(dict.fromkeys(found))


def known_zeros(form: Expr, y: Symbol, high: Expr, domain: Domain) -> list[Expr] | None:
    """The positive zeros, at least as far as `high`; None if they have no formula."""
    try:
        found = closed_zeros(form, y, domain, high)
    except Undecided:
        return None
    return None if found is None else [z for z, times in found if not times.is_negative]


def is_inside(point: Expr, low: Expr, high: Expr, domain: Domain) -> bool:
    return domain.sign(point - low) > 0 and (high is S.Infinity or domain.sign(high - point) > 0)


def vanishing_limits(value: Expr, y: Symbol, low: Expr, high: Expr, domain: Domain) -> list[Expr]:
    ends = [end for end in (low, high) if end != 0 and end is not S.Infinity]
    values = [(end, value.xreplace({y: end})) for end in ends]
    values = [(end, x) for end, x in values if not x.has(S.NaN, S.ComplexInfinity)]
    zeros = [end for end, x in values if domain.is_zero(x)]
    for end, x in values:
        if end not in zeros and symbols_of(end):  # k − 1 vanishes at k = m for one m
            domain.require_nonzero(x)
    return zeros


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
        if is_fixed and (zeros := known_zeros(base, y, high, domain)) is not None:
            found += [z for z in zeros if is_inside(z, low, high, domain)]
            continue
        for point in domain.samples.points(3):
            others = dict.fromkeys(symbols_of(base) - {y} - set(point), S(7) / 9)
            if is_seen_to_vanish(base, y, low, high, point | others | {TINY: S(2) ** -16}):
                raise SingularPoint(
                    f"{text(unwrapped(base))} vanishes inside the range, where the expansion "
                    "fails, at a point that has no closed form"
                )
        domain.doubt("{} has no zero inside the range of {}.", base, y)
    return [z for z in found if not (discrete and z.is_number and z.is_integer is False)]


def require_no_zero(
    value: Expr, y: Symbol, low: Expr, high: Expr, domain: Domain, at_limits: bool = True
) -> None:
    points = zeros_inside(value, y, low, high, False, domain)
    where = "inside the range" if points else "at a limit"
    if at_limits:
        points += vanishing_limits(value, y, low, high, domain)
    if points:
        shown = text(unwrapped(value))
        raise SingularPoint(f"{shown} vanishes {where}, where the expansion fails", points)


def sign_between(value: Expr, y: Symbol, low: Expr, high: Expr, domain: Domain) -> int:
    """The sign of a continuous function that has no zero between the limits."""
    if len(signs := domain.signs(value)) == 1:
        return min(signs)
    return domain.sign(value.xreplace({y: low + 1 if high is S.Infinity else (low + high) / 2}))
