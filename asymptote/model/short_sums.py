"""Sums of a fixed length are written out, and a tail becomes the whole less its head.

With n^(j) = n(n − 1)…(n − j + 1), and a whole number N ≥ 0, the wholes are

    Σ n^(j) C(N, n) aⁿ b⁻ⁿ = N^(j) a^j (a + b)^(N − j) b^(−N),      Σ n^(j) aⁿ/n! = a^j e^a.
"""

from collections import defaultdict
from collections.abc import Mapping

import sympy as sp
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from asymptote.functions.gamma import binomial
from asymptote.model.degrees import Degrees
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.functions import DEGREE, avg, unpacked

Least = Mapping[Symbol, Expr]  # the variables that are whole numbers, each with its least value
_LONGEST = 64  # terms


def written_out(expr: Expr, degrees: Degrees | None) -> Expr:
    if not expr.has(sp.Sum):
        return expr
    if degrees is None:
        return _within(expr, {DEGREE: S.Zero})
    is_whole = all(k.is_Integer for k, _ in degrees.table) if degrees.table else degrees.integer
    low = degrees.low if degrees.low.is_Integer else S.Zero
    return _within(expr, {DEGREE: low} if is_whole else {})


def _within(expr: Expr, least: Least) -> Expr:
    if not expr.has(sp.Sum):
        return expr
    if isinstance(expr, avg):
        return avg(_summand(expr.args[0], DEGREE, least))
    if not isinstance(expr, sp.Sum | sp.Integral):
        return expr.func(*[_within(argument, least) for argument in expr.args])
    body, n, low, high = unpacked(expr)
    inner = {x: value for x, value in least.items() if x != n}
    if isinstance(expr, sp.Integral) or not low.is_Integer:
        return expr.func(_within(body, inner), (n, low, high))
    body = _summand(body, n, inner | {n: low})
    found = _terms(body, n, low, high) if high.is_Integer else _tail(body, n, low, high, least)
    return sp.Sum(body, (n, low, high)) if found is None else found


def _summand(body: Expr, n: Symbol, least: Least) -> Expr:
    """In k·Σ(…), what the sum comes to at k = 0 does not matter."""
    if least.get(n) == 0 and n in Mul.make_args(body):
        least = {**least, n: S.One}
    return _within(body, least)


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


def _tail(body: Expr, n: Symbol, low: Expr, high: Expr, least: Least) -> Expr | None:
    for factor in Mul.make_args(body):
        if isinstance(factor, binomial):
            size, index = factor.args
        elif isinstance(1 / factor, sp.factorial):
            size, index = S.Infinity, (1 / factor).args[0]
        else:
            continue
        if not (shift := index - n).is_Integer or size.has(n):
            continue
        is_complete = high is S.Infinity or _is_count(high + shift - size, least)
        if is_complete and (size is S.Infinity or _is_count(size, least)):
            whole = _whole(substitute(body / factor, {n: n - shift}), n, size)
            head = _terms(body, n, -shift, low - 1)
            if whole is not None and head is not None:
                return whole - head
    return None


def _whole(rest: Expr, n: Symbol, size: Expr) -> Expr | None:
    """Σ C(size, n) · rest, or Σ rest/n! for an infinite size, if rest is a polynomial times aⁿ."""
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
    if a + b == 0:
        return None
    total = S.Zero
    for j in range(sp.degree(polynomial, n) + 1):  # Newton's series, in the n^(j)/j!
        whole = sp.exp(a) / sp.factorial(j)
        if size is not S.Infinity:
            whole = binomial(size, j) * (a + b) ** (size - j)
        constant = Mul(*[base**exponent for base, exponent in powers.items()])
        total += polynomial.xreplace({n: S.Zero}) * a**j * whole * constant
        polynomial = sp.expand(polynomial.xreplace({n: n + 1}) - polynomial)
    return total
