"""Sums of a fixed length are written out, and a tail becomes the whole less its head.

With n^(j) = n(n − 1)…(n − j + 1), and a whole number N ≥ 0, the wholes are

    Σ n^(j) C(N, n) aⁿ b⁻ⁿ = N^(j) a^j (a + b)^(N − j) b^(−N),      Σ n^(j) aⁿ/n! = a^j e^a.

For numerical work, a part of such a sum is instead its whole times a difference of two tails.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping

import sympy as sp
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from asymptote.functions.gamma import binomial
from asymptote.model.degrees import Degrees
from asymptote.numeric.balls import binomial_tail, poisson_tail, step_tail
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.language import DEGREE, avg, unpacked
from asymptote.syntax.size_limits import LARGEST_INDEX

Least = Mapping[Symbol, Expr]  # the variables that are whole numbers, each with its least value
_LONGEST = 64  # terms


def written_out(expr: Expr, degrees: Degrees | None, tails: bool = False) -> Expr:
    """With `tails`, the result may hold functions that have values, and no expansions."""

    def within(expr: Expr, least: Least) -> Expr:
        if not expr.has(sp.Sum):
            return expr
        if isinstance(expr, avg):
            return avg(summand(expr.args[0], DEGREE, least), *expr.args[1:])
        if not isinstance(expr, sp.Sum | sp.Integral):
            return expr.func(*[within(argument, least) for argument in expr.args])
        body, n, low, high = unpacked(expr)
        inner = {x: value for x, value in least.items() if x != n}
        if isinstance(expr, sp.Integral) or not low.is_Integer:
            is_step = tails and isinstance(expr, sp.Sum) and _is_count(low - 1, least)
            found = _closed(body, n, low, high, least, True) if is_step else None
            return expr.func(within(body, inner), (n, low, high)) if found is None else found
        body = summand(body, n, inner | {n: low})
        found = _closed(body, n, low, high, least, True) if tails else None
        if found is None and high.is_Integer:
            found = _terms(body, n, low, high)
        elif found is None:
            found = _closed(body, n, low, high, least, False)
        return sp.Sum(body, (n, low, high)) if found is None else found

    def summand(body: Expr, n: Symbol, least: Least) -> Expr:
        """In k·Σ(…), what the sum comes to at k = 0 does not matter."""
        starts_later = least.get(n) == 0 and n in Mul.make_args(body)
        return within(body, {**least, n: S.One} if starts_later else least)

    if degrees is None or not expr.has(sp.Sum):
        return within(expr, {DEGREE: S.Zero})
    whole = [own for own in degrees.each if own.is_whole]
    return within(expr, {d.variable: d.low if d.low.is_Integer else S.Zero for d in whole})


def _terms(body: Expr, n: Symbol, first: Expr, last: Expr) -> Expr | None:
    if last - first >= _LONGEST:
        return None
    total = Add(*[substitute(body, {n: S(i)}) for i in range(first, last + 1)])
    return None if total.has(S.ComplexInfinity, S.NaN) else total


def _is_count(size: Expr, least: Least) -> bool:
    """Whether it is certainly one of 0, 1, 2, …"""
    shifted = {x: low + Dummy(integer=True, nonnegative=True) for x, low in least.items()}
    size = size.xreplace(shifted)
    return bool(size.is_integer and size.is_nonnegative)


def _closed(body: Expr, n: Symbol, low: Expr, high: Expr, least: Least, tails: bool) -> Expr | None:
    """A part of a binomial or a Poisson sum. The latter has an infinite size."""
    for factor in Mul.make_args(body):
        if isinstance(factor, binomial):
            size, index = factor.args
        elif isinstance(1 / factor, sp.factorial):
            size, index = S.Infinity, (1 / factor).args[0]
        else:
            continue
        if not (shift := index - n).is_Integer or size.has(n):
            continue
        onwards = _onwards(substitute(body / factor, {n: n - shift}), n, size, tails)
        first, last = low + shift, high + shift
        if onwards is None or (first.is_Integer and first > LARGEST_INDEX):
            continue
        if last.is_Integer:
            if tails and first.is_Integer and first < last <= LARGEST_INDEX:
                return onwards(first) - onwards(last + 1)
        elif (last is S.Infinity or _is_count(last - size, least)) and (
            size is S.Infinity or _is_count(size, least)
        ):
            if tails and (not first.is_Integer or first > 1):
                return onwards(first)
            if (head := _terms(body, n, -shift, low - 1)) is not None:
                return onwards(S.Zero) - head
    return None


def _onwards(rest: Expr, n: Symbol, size: Expr, tails: bool) -> Callable[[Expr], Expr] | None:
    """Σ C(size, n) · rest, or Σ rest/n!, by its first n; if rest is a polynomial times aⁿ."""
    polynomial = a = b = S.One
    powers: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for factor in Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        slope = exponent.diff(n)
        if factor.has(n) and factor.is_polynomial(n):
            polynomial *= factor
        elif base.has(n) or slope.has(n):
            return None
        elif slope.is_negative and size is not S.Infinity:
            b *= base**-slope
            powers[base] += exponent.xreplace({n: size})
        else:
            a *= base**slope
            powers[base] += exponent.xreplace({n: S.Zero})
    if size is not S.Infinity and (a + b == 0 or (tails and a + b != 1)):
        return None
    constant = Mul(*[base**exponent for base, exponent in powers.items()])
    newton = []  # the coefficients of the n^(j)/j!, each with a^j
    for j in range(sp.degree(polynomial, n) + 1):
        newton.append(polynomial.xreplace({n: S.Zero}) * a**j * constant)
        polynomial = sp.expand(polynomial.xreplace({n: n + 1}) - polynomial)

    def part(j: int, first: Expr) -> Expr:
        if size is S.Infinity:
            return sp.exp(a) / sp.factorial(j) * poisson_tail(first - j, a)
        whole = binomial(size, j) * (a + b) ** (size - j)
        tail = binomial_tail if first.is_Integer else step_tail
        return whole * tail(first - j, a, size - j)

    return lambda first: Add(*[c * part(j, first) for j, c in enumerate(newton)])
