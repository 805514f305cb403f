"""Proofs of sign. Every answer is a superset of the truth, so one sign alone is a theorem.

Linear forms go to Fourier–Motzkin elimination. Products and known functions go by their parts.
A polynomial is factored, and each factor is expanded about the bounds of one unknown after
another: if v ≥ a, the coefficients in v − a must share a sign, and if a ≤ v ≤ b, the Bernstein
coefficients must.

There is one exception: a special function of the variable of integration alone is judged by its
values on a grid.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import reduce

import sympy as sp
from sympy import Add, Expr, Mul, Rational, S

from asymptote.algebra import linear
from asymptote.algebra.linear import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Interval,
    Signs,
    flipped,
    is_linear,
    rows,
)
from asymptote.algebra.placeholders import TINY, FinitePart, Positive, unwrapped
from asymptote.algebra.polynomials import (
    base_and_exponent,
    collect,
    factored,
    factors,
    merge_powers,
    normal,
    product,
    summands,
    symbols_of,
)
from asymptote.numeric.balls import decimal
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.samples import Samples, sign_at, signs_on_half_line
from asymptote.syntax.functions import Polylog, avg

Fact = tuple[Expr, Signs]
_ALWAYS_POSITIVE = (Positive, sp.exp, sp.cosh, sp.sech, sp.erfc)
_SIGN_OF_ARGUMENT = (
    sp.tanh,
    sp.sinh,
    sp.coth,
    sp.csch,
    sp.atan,
    sp.erf,
    sp.asin,
    sp.asinh,
    sp.atanh,
)
_BELOW_ONE = (sp.tanh, sp.erf, sp.sech, sp.sin, sp.cos)
_EFFORT = 600  # terms that one proof may work on
_MOST_TERMS = 80
_DEEPEST = 5


def _times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _plus(first: Signs, second: Signs) -> Signs:
    pairs = {(a, b) for a in first for b in second}
    return ANY if pairs & {(1, -1), (-1, 1)} else frozenset(a or b for a, b in pairs)


def _ratio_of_terms(expr: Expr) -> tuple[Expr, Expr, Expr] | None:
    """(t, r, e) such that the two-term sum is t · (r^e − 1), with e not a whole number."""
    if len(expr.args) != 2:
        return None
    first, second = expr.args
    constant, parts = factors(-first / second)
    unit = next((e for e in parts.values() if not e.is_Integer), None)
    if unit is not None and constant > 0 and all(e.is_Rational for e in parts.values()):
        q = math.lcm(*[e.q for e in parts.values()])
        root = constant**q * product({base: e * q for base, e in parts.items()}) if q < 13 else None
        return None if root is None else (-second, root, Rational(1, q))
    if unit is None or constant != 1:
        return None
    counts = {base: normal(e / unit) for base, e in parts.items()}
    return (-second, product(counts), unit) if all(c.is_Integer for c in counts.values()) else None


def _real_factors(expr: Expr) -> list[Expr] | None:
    """Factors with the same product of signs, for a quadratic in one symbol."""
    parts = collect(expr, min(symbols_of(expr))) if len(symbols_of(expr)) == 1 else None
    if parts is None or max(parts) != 2 or not all(c.is_Rational for c in parts.values()):
        return None
    (x,), (c, b, a) = symbols_of(expr), (parts.get(n, S.Zero) for n in range(3))
    discriminant = b**2 - 4 * a * c
    sides = (-1, 1) if discriminant >= 0 else ()
    return [a, *(x + (b + side * sp.sqrt(discriminant)) / (2 * a) for side in sides)]


class Prover:
    def __init__(self, facts: Sequence[Fact], samples: Samples) -> None:
        self.facts, self.samples = facts, samples
        self.system = [row for fact in facts for row in rows(*fact)]
        self.special = [(f, s) for f, s in facts if s == NONZERO or not is_linear(f)]
        self.known: dict[Expr, Signs] = {}
        self.differences: dict[tuple[Expr, Expr], Signs] = {}
        self.ranges: dict[Expr, Interval] = {}
        self.effort: int | None = None
        self.nesting = 0

    def difference(self, first: Expr, second: Expr) -> Signs:
        if first.is_Rational and second.is_Rational:
            gap = first.p * second.q - second.p * first.q
            return POSITIVE if gap > 0 else NEGATIVE if gap else ZERO
        if (first, second) not in self.differences:
            self.differences[first, second] = self.signs(normal(first - second))
        return self.differences[first, second]

    def signs(self, expr: Expr) -> Signs:
        if expr.is_Rational:
            return POSITIVE if expr.p > 0 else NEGATIVE if expr.p else ZERO
        if expr not in self.known:
            self.known[expr] = ANY  # a proof may not lean on itself
            found = self._stated(expr)
            found &= self._signs(expr) if len(found) > 1 else ANY
            self.known[expr] = found
            if (
                len(found) > 1
                and self.effort is not None
                and (self.effort <= 0 or self.nesting >= _DEEPEST)
            ):
                del self.known[expr]
            return found
        return self.known[expr]

    def _stated(self, expr: Expr) -> Signs:
        """What the facts that are not linear inequalities say of `expr` itself."""
        found = ANY
        for form, allowed in self.special:
            if symbols_of(form) == symbols_of(expr) and (ratio := normal(expr / form)).is_Rational:
                found &= allowed if ratio > 0 else flipped(allowed)
        return found

    def bounds(self, expr: Expr) -> Interval:
        """Rational bounds; for a ratio of linear forms, the nearest integers that are proved."""
        if is_linear(expr):
            constant, direction = expr.as_coeff_Add()
            weights = direction.as_coefficients_dict()
            scale = weights[min(weights, key=sp.default_sort_key)] or S.One
            return self._range(direction / scale).mapped(*map(linear.fraction, (scale, constant)))
        point = next(self.samples.points(1), {})
        value = unwrapped(expr).xreplace(point)
        if not value.is_number or not value.is_extended_real or not value.is_finite:
            return Interval()
        whole = int(sp.floor(value))
        low = next((n for n in range(whole, whole - 4, -1) if -1 not in self.signs(expr - n)), None)
        high = next((n for n in range(whole + 1, whole + 5) if 1 not in self.signs(expr - n)), None)
        return Interval(
            None if low is None else Fraction(low),
            None if high is None else Fraction(high),
            low is None or 0 not in self.signs(expr - low),
            high is None or 0 not in self.signs(expr - high),
        )

    def _range(self, direction: Expr) -> Interval:
        if direction not in self.ranges:
            own = [row for s in symbols_of(direction) if s.is_positive for row in rows(s, POSITIVE)]
            self.ranges[direction] = linear.bounds(self.system + own, direction)
        return self.ranges[direction]

    def _signs(self, expr: Expr) -> Signs:
        if is_linear(expr):
            return self.bounds(expr).signs
        if infinite := {S.Infinity, S.NegativeInfinity}.intersection(Add.make_args(expr)):
            return POSITIVE if S.Infinity in infinite else NEGATIVE
        if expr.is_Mul:
            return reduce(_times, map(self.signs, expr.args))
        if isinstance(expr, _ALWAYS_POSITIVE) or expr.is_NumberSymbol:
            return POSITIVE
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if not symbols_of(expr) and not expr.has(avg, FinitePart):
            value = sign_at(expr, {})
            return ANY if value is None else frozenset({value})
        return self._sum(expr) if expr.is_Add else self._function(expr)

    def _power(self, base: Expr, exponent: Expr) -> Signs:
        found = self.signs(base)
        if exponent.is_Integer:
            found = found if exponent % 2 else _times(found, found) - NEGATIVE
        else:
            found = found - NEGATIVE or ANY
        if 0 in found and self.signs(exponent) != POSITIVE:
            return (found - ZERO or ANY) if exponent.is_Rational else found | POSITIVE
        return found

    def cell(self, expr: Expr) -> int | None:
        """n if n < expr < n + 1 throughout."""
        span = self.bounds(expr)
        if span.low is None or span.high is None:
            return None
        n = math.floor(span.low)
        clear = (span.low > n or span.low_open) and (
            span.high < n + 1 or (span.high == n + 1 and span.high_open)
        )
        return n if clear else None

    @staticmethod
    def _periodic_argument(expr: Expr) -> Expr | None:
        """z for Γ(z) and sin πz, whose sign changes where z is an integer."""
        if isinstance(expr, sp.sin | sp.cos):
            return normal(expr.args[0] / sp.pi + (S.Half if isinstance(expr, sp.cos) else 0))
        if isinstance(expr, sp.gamma | sp.factorial):
            return expr.args[0] + (1 if isinstance(expr, sp.factorial) else 0)
        return None

    def _function(self, expr: Expr) -> Signs:
        if isinstance(expr, sp.Integral | sp.Sum | avg):
            return self._total(expr)
        last = expr.args[-1] if expr.args else expr
        if isinstance(expr, _SIGN_OF_ARGUMENT) or (
            isinstance(expr, sp.LambertW) and len(expr.args) == 1
        ):
            return self.signs(last)
        if isinstance(expr, sp.log):
            return self.signs(last - 1)
        if isinstance(expr, sp.Abs):
            return frozenset(map(abs, self.signs(last)))
        if isinstance(expr, sp.Min | sp.Max):
            pick = min if isinstance(expr, sp.Min) else max
            each = map(self.signs, expr.args)
            return reduce(lambda a, b: frozenset(pick(x, y) for x in a for y in b), each)
        if (z := self._periodic_argument(expr)) is not None:
            if isinstance(expr, sp.gamma | sp.factorial) and self.signs(z) == POSITIVE:
                return POSITIVE
            cell = self.cell(z)
            return ANY if cell is None else NEGATIVE if cell % 2 else POSITIVE
        if isinstance(expr, sp.zeta):
            s = expr.args[0]
            if self.signs(s - 1) == POSITIVE and self.signs(last) == POSITIVE:
                return POSITIVE
            if len(expr.args) == 1 and self.signs(1 - s) == self.signs(s + 2) == POSITIVE:
                return NEGATIVE
        if isinstance(expr, Polylog | sp.besseli):
            order, z = self.signs(expr.args[0]), self.signs(last)
            if z == POSITIVE and (isinstance(expr, Polylog) or order <= NONNEGATIVE):
                return POSITIVE
            if z == NEGATIVE and isinstance(expr, Polylog) and order <= NONNEGATIVE:
                return NEGATIVE
        return ANY

    def _total(self, expr: Expr) -> Signs:
        """The sign of a summand that keeps one sign inside its range."""
        if isinstance(expr, avg):
            body = expr.args[0]
            inside = [(k - 1, POSITIVE) for k in symbols_of(body) - symbols_of(expr)]
        elif len(expr.limits) == 1:
            body, ((x, low, high),) = expr.function, expr.limits
            if not self.signs(high - low) <= NONNEGATIVE:
                return ANY
            inside = [(form, POSITIVE) for form in (x - low, high - x) if not form.has(S.Infinity)]
        else:
            return ANY
        facts = [*self.facts, *inside]
        within = Prover(facts, Samples([], facts, self.samples.integers))
        if isinstance(expr, sp.Integral) and (low, high) == (0, S.Infinity):
            for base in factors(body)[1]:
                if base.is_Add and symbols_of(base) == {x} and base.has(sp.Function):
                    within.known[base] = signs_on_half_line(base, x)
            body = factored(body)
        return within.signs(body)

    def _sum(self, expr: Expr) -> Signs:
        found = reduce(_plus, map(self.signs, expr.args))
        if len(found) == 1:
            return found
        if self.effort is not None:
            return found & self._polynomial(expr) if self._spend(expr) else found
        if self._changes_sign(expr):
            return ANY
        for attempt in (expr, unwrapped(expr)) if expr.has(Positive) else (expr,):
            try:
                self.effort = _EFFORT // 8 if attempt.has(Positive) else _EFFORT
                found &= self._polynomial(attempt) if attempt.is_Add else self.signs(attempt)
            finally:
                self.effort = None
            if len(found) == 1:
                break
        return found

    def _spend(self, expr: Expr) -> bool:
        """Charge the current proof for work on a sum; False once it has nothing left."""
        assert self.effort is not None
        self.effort -= len(expr.args)
        return self.effort > 0

    def _changes_sign(self, expr: Expr) -> bool:
        """Whether samples show that no proof exists; not tried where they would cost more."""
        if len(expr.args) < 4 or expr.has(FinitePart, TINY):
            return False
        return self.samples.seen_signs(expr, 4 if expr.has(sp.Integral, sp.Sum) else 16) >= NONZERO

    def _polynomial(self, expr: Expr) -> Signs:
        found = ANY
        if TINY in symbols_of(expr) and (orders := collect(expr, TINY)):
            lowest = self.signs(orders[min(orders)])
            if lowest in (POSITIVE, NEGATIVE):
                return lowest
        constant, parts = factors(expr)
        irreducible = next(iter(parts)) if list(parts.values()) == [1] else None
        if irreducible is None or not irreducible.is_Add:
            each = [self.signs(base**exponent) for base, exponent in parts.items()]
            return found & reduce(_times, each, self.signs(constant))
        for method in (
            self._stated,
            self._by_monomials,
            self._by_ratio,
            self._by_roots,
            self._by_expansion,
        ):
            found &= _times(self.signs(constant), method(irreducible))
            if len(found) == 1:
                break
        return found

    def _by_monomials(self, expr: Expr) -> Signs:
        monomials = [t for t in expr.as_coefficients_dict() if t != 1]
        own = [row for t in monomials for fact in self.enclosure(t) for row in rows(*fact)]
        return linear.bounds(self.system + own, expr).signs

    def enclosure(self, monomial: Expr) -> list[Fact]:
        if not monomial.is_number or monomial.has(sp.Integral, sp.Sum):
            return [(monomial, self.signs(monomial))]
        near = Rational(decimal(evaluate(monomial, 25), 20))
        slack = abs(near) / 10**15
        return [(monomial - near + slack, NONNEGATIVE), (near + slack - monomial, NONNEGATIVE)]

    def _by_roots(self, expr: Expr) -> Signs:
        lines = _real_factors(expr)
        return ANY if lines is None else reduce(_times, map(self.signs, lines))

    def _by_ratio(self, expr: Expr) -> Signs:
        if (found := _ratio_of_terms(expr)) is None or self.signs(found[1]) != POSITIVE:
            return ANY
        scale, root, exponent = found
        return reduce(_times, map(self.signs, (scale, root - 1, exponent)))

    def _by_expansion(self, expr: Expr) -> Signs:
        found = ANY
        if len(expr.args) > _MOST_TERMS or self.nesting >= _DEEPEST:
            return found
        self.nesting += 1
        try:
            for coefficients, ends in self._expansions(expr):
                found &= self._shared_sign(coefficients, ends)
                if not self._spend(expr) or len(found) == 1:
                    break
        finally:
            self.nesting -= 1
        return found

    def _shared_sign(self, coefficients: list[Expr], ends: list[int]) -> Signs:
        """The sign of Σ cᵢ bᵢ for bᵢ ≥ 0, where only those at `ends` can be positive alone."""
        total = ZERO
        for coefficient in coefficients:
            if (total := _plus(total, self.signs(coefficient))) >= NONZERO:
                return ANY
        return total | ZERO if any(0 in self.signs(coefficients[i]) for i in ends) else total

    def _expansions(self, expr: Expr) -> Iterator[tuple[list[Expr], list[int]]]:
        unknowns: dict[Expr, None] = {}
        for term in expr.args:
            for factor in Mul.make_args(term.as_coeff_Mul()[1]):
                base, exponent = base_and_exponent(factor)
                unknowns[base if exponent.is_Integer else factor] = None
        for unknown in sorted(unknowns.keys() - {S.One}, key=sp.default_sort_key, reverse=True):
            parts = collect(expr, unknown, strict=False) or {0: expr}
            if not 0 < (n := max(parts)) < 13:
                continue
            lows, highs = (
                [edge for edge in edges if _shifted_size(parts, edge[0]) < _EFFORT]
                for edges in self._limits(unknown)
            )
            for (low, low_open), (high, high_open) in ((a, b) for a in lows for b in highs):
                shifted = _shifted(parts, low, high - low)
                bernstein = [
                    _whole(sum(math.comb(n - j, i - j) * shifted[j] for j in range(i + 1)))
                    for i in range(n + 1)
                ]
                yield bernstein, [0] * (not low_open) + [n] * (not high_open)
            for edges, direction in ((lows, S.One), (highs, -S.One)):
                for edge, is_open in edges:
                    yield _shifted(parts, edge, direction), [0] * (not is_open)

    def _limits(self, unknown: Expr) -> tuple[list[tuple[Expr, bool]], list[tuple[Expr, bool]]]:
        """Lower and upper bounds, each with whether it is never reached."""
        forms = [*self.facts, *self.enclosure(unknown)]
        if isinstance(unknown, _BELOW_ONE):
            never = POSITIVE if isinstance(unknown, sp.tanh | sp.erf) else NONNEGATIVE
            forms += [(1 - unknown, never), (1 + unknown, never)]
        elif unknown.is_Pow or isinstance(unknown, sp.exp):
            base, exponent = base_and_exponent(unknown)
            if base.is_number and is_linear(exponent) and self.signs(base - 1) == POSITIVE:
                span = self.bounds(exponent)
                ends = (span.low, span.low_open, 1), (span.high, span.high_open, -1)
                forms += [
                    (side * (unknown - base ** Rational(end)), POSITIVE if is_open else NONNEGATIVE)
                    for end, is_open, side in ends
                    if end is not None and abs(end) < 50 and end.denominator < 13
                ]
            forms.append((unknown - 1, _times(self.signs(base - 1), self.signs(exponent))))
        lows: list[tuple[Expr, bool]] = []
        highs = lows.copy()
        for form, signs in forms:
            slope = form.as_coefficients_dict().get(unknown, 0)
            for side in (1, -1):
                if slope and -side not in signs:
                    edge = unknown - form / slope, 0 not in signs
                    (lows if side * slope > 0 else highs).append(edge)
        if unknown.is_Symbol:
            span = self.bounds(unknown)
            lows += [(Rational(span.low), span.low_open)] if span.low is not None else []
            highs += [(Rational(span.high), span.high_open)] if span.high is not None else []
        return _tightest(lows, max), _tightest(highs, min)

    def obstacle(self, expr: Expr) -> Expr:
        """The simplest form whose sign would help to settle that of `expr`."""
        if isinstance(expr, _SIGN_OF_ARGUMENT + (sp.log, sp.Abs)):
            return self._open_factor(expr.args[0] - (1 if isinstance(expr, sp.log) else 0))
        if (z := self._periodic_argument(expr)) is not None:
            span = self.bounds(z)
            if span.high is not None:
                top = min(span.high, Fraction(0)) if isinstance(expr, sp.gamma) else span.high
                edges = range(math.floor(top), math.floor(top) - 2, -1)
            else:
                start = 0 if span.low is None else math.ceil(span.low)
                edges = range(start, start + 2)
            return next(
                (self._open_factor(z - n) for n in edges if len(self.signs(z - n)) > 1), expr
            )
        if expr.is_Add and (found := _ratio_of_terms(expr)) is not None:
            return self._open_factor(found[0] * (found[1] - 1) * found[2], expr)
        if expr.is_Add and (lines := _real_factors(expr)) is not None:
            return next((line for line in lines if len(self.signs(line)) > 1), expr)
        if expr.has(Positive) or expr.is_Mul:
            return self._open_factor(unwrapped(expr))
        return expr

    def _open_factor(self, expr: Expr, default: Expr | None = None) -> Expr:
        for base, exponent in factors(expr)[1].items():
            if len(self.signs(base**exponent)) > 1:
                return base if base in (expr, default) else self.obstacle(base)
        return expr if default is None else default


def _whole(expr: Expr) -> Expr:
    return Add(*map(merge_powers, summands(expr)))


def _shifted_size(parts: dict[int, Expr], origin: Expr) -> int:
    """About how many terms `_shifted` would write out."""
    count = len(Add.make_args(origin))
    return sum(len(Add.make_args(c)) * math.comb(count + n, n) for n, c in parts.items())


def _shifted(parts: dict[int, Expr], origin: Expr, step: Expr) -> list[Expr]:
    """The coefficients in t of the polynomial at origin + step · t."""
    return [
        _whole(
            step**i
            * Add(*[math.comb(n, i) * c * origin ** (n - i) for n, c in parts.items() if n >= i])
        )
        for i in range(max(parts) + 1)
    ]


def _tightest(edges: list[tuple[Expr, bool]], best: Callable[..., Expr]) -> list[tuple[Expr, bool]]:
    numbers = [edge for edge, _ in edges if edge.is_Rational]
    kept = [(e, o) for e, o in edges if not e.is_Rational or e == best(numbers)]
    return list(dict(sorted(kept, key=lambda pair: pair[1])).items())
