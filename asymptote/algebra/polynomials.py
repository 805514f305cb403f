"""Factoring of expressions as rational functions of their atoms, on FLINT's polynomials.

An atom is a symbol, a function value or a power with a non-integer exponent. Powers of one base
share an atom, so m^(γ−1) and m^(2−γ) multiply to m. Nothing here looks inside a function.
"""

import math
from collections.abc import Iterator, Set
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Pow, Rational, S, Symbol, default_sort_key, exp, factorint

from asymptote.algebra.linear import is_linear
from asymptote.errors import Refusal

Factors = dict[Expr, Expr]
Atom = tuple[Expr, Expr]  # a base and an exponent
_ONCE = fmpq(1)
_LARGEST_DEGREE = 60
_MOST_TERMS = 20_000


@lru_cache(maxsize=16384)
def _weighted(expr: Expr) -> tuple[tuple[fmpq, Expr], ...]:
    """Each term as a fraction and the rest."""
    pairs = (term.as_coeff_Mul(rational=True) for term in Add.make_args(expr))
    return tuple((fmpq(c.p, c.q), rest) for c, rest in pairs)


@lru_cache(maxsize=65536)
def _weighted_product(first: Expr, second: Expr) -> tuple[tuple[fmpq, Expr], ...]:
    return _weighted(first * second)


def _rational(number: fmpq) -> Rational:
    return Rational(int(number.p), int(number.q))


def _term(weight: fmpq, rest: Expr) -> Expr:
    """Their product. SymPy's would look again at every factor of the rest."""
    number, parts = _rational(weight), Mul.make_args(rest)
    if weight in (0, 1) or rest.is_Add or (parts[0].is_Atom and parts[0].is_number):
        return number * rest
    return Mul._from_args((number, *parts))


@lru_cache(maxsize=16384)
def distribute(first: Expr, second: Expr) -> Expr:
    """The product, multiplied out at the top level only.

    The same monomials meet again and again with other fractions, so those are kept apart.
    """
    if not (first.is_Add or second.is_Add) or S.One in (first, second):
        return first * second
    weights: dict[Expr, fmpq] = {}
    for a, left in _weighted(first):
        for b, right in _weighted(second):
            for c, rest in _weighted_product(left, right):
                weights[rest] = weights.get(rest, 0) + a * b * c
    return Add(*[_term(weight, rest) for rest, weight in weights.items()])


@lru_cache(maxsize=16384)
def summands(expr: Expr) -> tuple[Expr, ...]:
    """The terms of `expr` with products of sums multiplied out; denominators stay whole."""
    if expr.is_Add:
        return Add.make_args(Add(*[t for arg in expr.args for t in summands(arg)]))
    if expr.is_Mul:
        pieces = expr.args
    elif expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and 1 < expr.exp < 13:
        pieces = (expr.base,) * int(expr.exp)
    else:
        return (expr,)
    total = S.One
    for piece in pieces:
        total = distribute(total, Add(*summands(piece)))
    return Add.make_args(total)


def base_and_exponent(expr: Expr) -> tuple[Expr, Expr]:
    return expr.as_base_exp() if expr.is_Pow or isinstance(expr, exp) else (expr, S.One)


def product(parts: Factors) -> Expr:
    return Mul(*[Pow(base, exponent) for base, exponent in parts.items()])


@lru_cache(maxsize=16384)
def merge_powers(term: Expr) -> Expr:
    """The product `term` with the powers of each base joined."""
    parts: Factors = {}
    for factor in Mul.make_args(term):
        base, exponent = base_and_exponent(factor)
        parts[base] = parts.get(base, S.Zero) + exponent
    return term if len(parts) == len(Mul.make_args(term)) else product(parts)


def _check_length(polynomial: Any) -> None:
    if len(polynomial) > _MOST_TERMS:
        raise Refusal("the formulas grew too large to simplify; give some parameters values")


@lru_cache(maxsize=16384)
def _split(expr: Expr) -> tuple[Expr, int, list[tuple[Expr, fmpq]]]:
    """base^(whole + Σ c · unit), for a power."""
    base, exponent = base_and_exponent(expr)
    parts = dict(_in_proper_parts(exponent).as_coefficients_dict())
    constant = parts.pop(S.One, S.Zero)
    whole = constant.p // constant.q if abs(constant) < _LARGEST_DEGREE else 0
    if constant != whole:
        parts[constant - whole] = S.One
    return base, whole, [(unit, fmpq(c.p, c.q)) for unit, c in parts.items()]


@lru_cache(maxsize=16384)
def _rank(atom: Atom) -> Any:
    return default_sort_key(Pow(*atom, evaluate=False))


class _Field:
    """The rational functions in the atoms of one expression."""

    def __init__(self, expr: Expr) -> None:
        self.steps: dict[Atom, set[fmpq]] = {}
        self._survey(expr)
        self.powers = {
            (*key, count): power
            for key, counts in self.steps.items()
            for count, power in self._as_powers(*key, counts)
        }
        self.atoms = sorted({atom for atom, _ in self.powers.values()}, key=_rank)
        self.ring = fmpq_mpoly_ctx.get(("x", max(len(self.atoms), 1)), "lex")
        self.generators = dict(zip(self.atoms, self.ring.gens(), strict=False))
        self.one = self.ring.constant(1)

    def _survey(self, expr: Expr) -> None:
        if expr.is_Add or expr.is_Mul:
            for arg in expr.args:
                self._survey(arg)
        elif expr.is_Pow or isinstance(expr, exp):
            base, whole, rest = _split(expr)
            if whole:
                self._survey(base)
            for unit, count in rest:
                self.steps.setdefault((base, unit), set()).add(count)
        elif not expr.is_Rational:
            self.steps.setdefault((expr, S.One), set()).add(_ONCE)

    @staticmethod
    def _as_powers(
        base: Expr, unit: Expr, counts: Set[fmpq]
    ) -> Iterator[tuple[fmpq, tuple[Atom, int]]]:
        """For each count, base^(count · unit) as an atom and its degree."""
        common = fmpq(math.gcd(*(c.p for c in counts)), math.lcm(*(c.q for c in counts)))
        common = -common if max(counts) < 0 else common
        for count in counts:
            step = count if abs(count / common) > _LARGEST_DEGREE else common
            yield count, ((base, unit if step == 1 else _rational(step) * unit), int(count / step))

    def fraction(self, expr: Expr) -> tuple[Any, Any]:
        """The numerator and the denominator. Most often that is 1, which is not worked with."""
        top = bottom = one = self.one
        if expr.is_Rational:
            return self.ring.constant(fmpq(expr.p, expr.q)), one
        if expr.is_Add:
            top = self.ring.constant(0)
            for n, d in map(self.fraction, expr.args):
                if d is bottom:
                    top = top + n
                else:
                    common = bottom.gcd(d)
                    d = d / common
                    top, bottom = top * d + n * (bottom / common), bottom * d
                _check_length(top)
            return top, bottom
        if expr.is_Mul:
            powers = [(self.fraction(arg), 1) for arg in expr.args]
        elif expr.is_Pow or isinstance(expr, exp):
            base, whole, rest = _split(expr)
            powers = [(self.fraction(base), whole)] if whole else []
            for unit, count in rest:
                atom, degree = self.powers[base, unit, count]
                powers.append(((self.generators[atom], one), degree))
        else:
            return self.generators[expr, S.One], one
        for pair, degree in powers:
            n, d = pair if degree > 0 else reversed(pair)
            top, bottom = self._times(top, n, abs(degree)), self._times(bottom, d, abs(degree))
            _check_length(top)
        return top, bottom

    def _times(self, first: Any, second: Any, degree: int) -> Any:
        if second is self.one:
            return first
        raised = second if degree == 1 else second**degree
        return raised if first is self.one else first * raised

    def lowest_terms(self, expr: Expr) -> tuple[Any, Any]:
        """The fraction cancelled, with 1 as the leading coefficient of its denominator."""
        top, bottom = self.fraction(expr)
        common = top.gcd(bottom)
        top, bottom = top / common, bottom / common
        scale = bottom.leading_coefficient()
        return top / scale, bottom / scale

    def monomial(self, degrees: tuple[int, ...]) -> Factors:
        parts: Factors = {}
        for (base, unit), degree in zip(self.atoms, degrees, strict=False):
            if degree:
                parts[base] = parts.get(base, S.Zero) + unit * int(degree)
        return parts

    def expression(self, polynomial: Any) -> Expr:
        return Add(
            *[_term(c, product(self.monomial(degrees))) for degrees, c in polynomial.terms()]
        )


@lru_cache(maxsize=4096)
def _in_proper_parts(exponent: Expr) -> Expr:
    """A sum in which γ/(γ − 2) is 1 + 2/(γ − 2), so that related powers share their atoms."""
    if not any(p.base.is_Add and p.exp.is_negative for p in exponent.atoms(Pow)):
        return Add(*summands(exponent))
    field = _Field(exponent)
    top, bottom = field.lowest_terms(exponent)
    whole, rest, below = map(field.expression, (*divmod(top, bottom), bottom))
    return whole + distribute(rest, 1 / below)


@lru_cache(maxsize=8192)
def _factor_sum(expr: Expr) -> tuple[Rational, tuple[tuple[Expr, Expr], ...]]:
    field = _Field(expr)
    top, bottom = field.fraction(expr)
    if top.is_zero():
        return S.Zero, ()
    common = top.gcd(bottom)
    constant = S.One
    parts: list[tuple[Expr, Expr]] = []
    for polynomial, side in ((top / common, 1), (bottom / common, -1)):
        content, found = polynomial.factor()
        constant *= _rational(content) ** side
        for factor, count in found:
            times = S(side * int(count))
            if len(factor) == 1:
                parts += [(b, e * times) for b, e in field.monomial(factor.monoms()[0]).items()]
            else:
                parts.append((field.expression(factor), times))
    return constant, tuple(parts)


def _on_primes(parts: Factors) -> Rational:
    """Rewrites 4^γ·8^(−γ) as 2^(−γ). A whole power that is left is taken out, and returned."""
    numbers = [base for base in parts if base.is_Integer and 1 < base < 10**6]
    for base in numbers:
        if any(other != base and math.gcd(base, other) > 1 for other in numbers):
            exponent = parts.pop(base)
            for prime, count in factorint(base).items():
                parts[S(prime)] = parts.get(S(prime), S.Zero) + count * exponent
    whole = [base for base, e in parts.items() if base.is_Integer and normal(e).is_Integer]
    return Mul(*[base ** normal(parts.pop(base)) for base in whole])


def factors(expr: Expr) -> tuple[Rational, Factors]:
    """`expr` as constant · Π base^exponent. A sum raised to an integer is irreducible.

    Under a non-integer exponent nothing is taken apart, since that would need signs.
    """
    constant, parts = _factors(expr)
    return constant, dict(parts)


@lru_cache(maxsize=16384)
def _factors(expr: Expr) -> tuple[Rational, Factors]:
    constant = S.One
    parts: Factors = {}

    def visit(node: Expr, times: Expr) -> None:
        nonlocal constant
        base, exponent = base_and_exponent(node)
        found: Any = ()
        if node.is_Rational:
            constant *= node**times
        elif node.is_Mul:
            for arg in node.args:
                visit(arg, times)
        elif node.is_Add:
            content, found = _factor_sum(node)
            constant *= content**times
        elif node.is_Pow and exponent.is_Integer:
            visit(base, times * exponent)
        else:
            found = [(base, exponent)]
        for base, exponent in found:
            parts[base] = parts.get(base, S.Zero) + exponent * times

    visit(expr, S.One)
    if any(base.is_Integer and not exponent.is_Rational for base, exponent in parts.items()):
        constant *= _on_primes(parts)
    parts = {base: normal(exponent) for base, exponent in parts.items()}
    return constant, {base: exponent for base, exponent in parts.items() if exponent != 0}


@lru_cache(maxsize=16384)
def normal(expr: Expr) -> Expr:
    """One form for all the ways of writing a rational function; exponents are kept in it."""
    if expr.is_Rational or is_linear(expr):
        return expr
    field = _Field(expr)
    top, bottom = map(field.expression, field.lowest_terms(expr))
    return top / bottom if bottom.is_Add else distribute(top, 1 / bottom)


@lru_cache(maxsize=4096)
def rational_ratio(first: Expr, second: Expr) -> Rational | None:
    """first/second, if that is a fraction."""
    ratio = Mul(first, Pow(second, -1, evaluate=False), evaluate=False)
    top, bottom = _Field(ratio).lowest_terms(ratio)
    return _rational(top.leading_coefficient()) if top.is_constant() and bottom.is_one() else None


def factored(expr: Expr) -> Expr:
    constant, parts = factors(expr)
    return constant * product(parts)


def collect(expr: Expr, atom: Expr, strict: bool = True) -> dict[int, Expr] | None:
    """The coefficients of `expr` as a polynomial in `atom`.

    Where the atom also occurs in some other way the result is None, unless `strict` is off:
    then those occurrences stay in the coefficients.
    """
    root, unit = base_and_exponent(atom)
    found: dict[int, list[Expr]] = {}
    for term in summands(expr):
        degree, rest = 0, []
        for factor in Mul.make_args(term):
            base, exponent = base_and_exponent(factor)
            if base == root and (count := exponent / unit).is_Integer and count > 0:
                degree += int(count)
            elif strict and factor.has(atom):
                return None
            else:
                rest.append(factor)
        found.setdefault(degree, []).append(Mul(*rest))
    return {degree: Add(*terms) for degree, terms in found.items()}


def separate(term: Expr, symbols: Set[Symbol]) -> tuple[Expr, Expr]:
    """A product as its factors that are free of the symbols, and the others."""
    free: list[Expr] = []
    others: list[Expr] = []
    for factor in Mul.make_args(term):
        (free if symbols.isdisjoint(symbols_of(factor)) else others).append(factor)
    return Mul(*free), Mul(*others)


@lru_cache(maxsize=65536)
def symbols_of(expr: Expr) -> frozenset[Symbol]:
    """`free_symbols`, remembered."""
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return frozenset().union(*map(symbols_of, expr.args))
    return frozenset(expr.free_symbols)


@lru_cache(maxsize=16384)
def size(expr: Expr) -> int:
    """How long the expression is to read: its nodes, without minus signs."""
    return 1 + sum(size(arg) for arg in expr.args if arg != -1 or expr.is_Add)
