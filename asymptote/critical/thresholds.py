"""The values of the control at which a coefficient changes sign: in closed form, or as roots."""

from functools import cmp_to_key, partial

from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import unwrapped
from asymptote.critical.implicit_zeros import ImplicitZeros
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.parameters.closed_zeros import factors_in, zeros_of_factor
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.text_printer import text


def middle(low: Expr, high: Expr) -> Expr:
    if low.is_infinite:
        return S.Zero if high.is_infinite else high - 1
    return low + 1 if high.is_infinite else (low + high) / 2


def zeros(
    f: Expr, x: Symbol, low: Expr, high: Expr, integrator: Integrator, of_slope: bool = False
) -> list[Expr]:
    """The positive zeros between two values, rising. They must be simple, and f have no pole."""
    domain, found = integrator.domain, []
    turning_points = partial(zeros, x=x, low=low, high=high, integrator=integrator, of_slope=True)

    def is_below(a: Expr, b: Expr) -> bool:
        return a is S.NegativeInfinity or b is S.Infinity or domain.sign(b - a) > 0

    for base, exponent in factors_in(f, x):
        places = zeros_of_factor(base, x, domain)
        if places is None:
            # The whole is more often monotone than one factor is.
            others = [b for b, _ in factors_in(f, x) if b != base]
            is_alone = exponent == 1 and all(0 not in domain.signs(b) for b in others)
            search = ImplicitZeros(unwrapped(f, x) if is_alone else base, x, low, high, integrator)
            places = search.all(None if of_slope else turning_points)
        else:
            places = [p for p in places if is_below(low, p) and is_below(p, high)]
        if places and exponent != 1:
            kind = "is singular" if domain.signs(exponent) == {-1} else "has a degenerate zero"
            where = text(unwrapped(places[0]))
            raise Refusal(f"the leading coefficient {kind} at {x.name.lstrip('_')} = {where}")
        found += places
    if (
        len(found) > 1
        and all(isinstance(p, Implicit) for p in found)
        and len(factors_in(f, x)) == 1
    ):
        return found

    def compare(a: Expr, b: Expr) -> int:
        return domain.sign(a - b)

    return sorted(found, key=cmp_to_key(compare))
