"""Powers and logarithms of products, taken apart only where the signs allow it."""

import sympy as sp
from sympy import Add, Expr, Mul, Pow, S

from asymptote.algebra.linear import NEGATIVE, NONNEGATIVE, NONPOSITIVE, is_linear
from asymptote.algebra.placeholders import Positive, is_awkward, unwrapped
from asymptote.algebra.polynomials import Factors, factors, normal, summands
from asymptote.errors import Refusal
from asymptote.parameters.domain import Domain
from asymptote.syntax.text_printer import text


def positive_factors(expr: Expr, domain: Domain) -> tuple[Factors, Expr]:
    """`expr` as powers of bases that are not negative, times a rest of unknown sign."""
    constant, parts = factors(expr)
    rest = S(-1 if constant < 0 else 1 if constant else 0)
    found: Factors = {abs(constant): S.One} if abs(constant) not in (0, 1) else {}
    for base, exponent in parts.items():
        signs = domain.signs(base)
        if signs <= NONNEGATIVE or not exponent.is_Integer:
            found[base] = found.get(base, S.Zero) + exponent
        elif signs <= NONPOSITIVE:
            opposite = -base if base.is_Add else Positive(-base)
            found[opposite] = found.get(opposite, S.Zero) + exponent
            rest *= (-1) ** exponent
        else:
            rest *= base**exponent
    return found, rest


def plain_power(base: Expr, exponent: Expr) -> Expr:
    """base^exponent for a base that is not negative, wrapped where SymPy would be slow.

    It would work out a number's huge or very fine power digit by digit, and it takes the
    imaginary part of any base whose exponent has a sum in its denominator.
    """
    if not (exponent.is_Rational or base.is_Atom or is_linear(exponent)):
        return Pow(Positive(base), exponent)
    if base.is_Rational and base != 1 and exponent.is_Rational:
        size = max(base.p, base.q).bit_length() * max(abs(exponent.p), exponent.q)
        if size > 600 and exponent not in (1, -1):
            return Pow(Positive(base), exponent)
    return Pow(base, exponent)


def power(base: Expr, exponent: Expr, domain: Domain) -> Expr:
    if base == 1 or exponent == 1:
        return base
    if exponent.is_Integer and not is_awkward(exponent):
        return base**exponent
    found, rest = positive_factors(base, domain)
    if domain.signs(rest) == NEGATIVE and not exponent.is_Integer:
        raise Refusal(f"{text(unwrapped(base))} is negative, so its power is not a real number")
    raised = [plain_power(b, normal(e * exponent)) for b, e in found.items()]
    return Mul(*raised, rest if rest == 1 else rest**exponent)


def logarithm(value: Expr, domain: Domain) -> Expr:
    found, rest = positive_factors(value, domain)
    if domain.signs(rest) == NEGATIVE:
        raise Refusal(f"{text(unwrapped(value))} is negative, so its logarithm is not real")
    for number in [b for b in found if b.is_Rational and max(b.p, b.q) < 10**9]:
        exponent = found.pop(number)
        for prime, count in sp.factorrat(number).items():
            found[S(prime)] = found.get(S(prime), S.Zero) + count * exponent
    return Add(*[t for b, e in found.items() for t in summands(e * sp.log(b))], sp.log(rest))


def exponential(value: Expr, domain: Domain) -> Expr:
    """e^value, with each term a · ln b written as b^a."""
    pieces = []
    for term in summands(value):
        logs = [f for f in Mul.make_args(term) if isinstance(f, sp.log)]
        if len(logs) == 1:
            pieces.append(power(logs[0].args[0], normal(term / logs[0]), domain))
        else:
            pieces.append(sp.exp(term))
    return Mul(*pieces)
