"""Proofs of sign. Every answer is a superset of the truth, so one sign alone is a theorem.

Linear forms go to Fourier–Motzkin elimination. Products and known functions go by their parts.
A polynomial is factored, and each factor is expanded about the bounds of one unknown after
another: if v ≥ a, the coefficients in v − a must share a sign, and if a ≤ v ≤ b, the Bernstein
coefficients must.

There is one exception, which is recorded as a doubt: a special function of the variable of
integration alone, whose derivatives do not settle its sign, is judged by its values on a grid.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce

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
    normal,
    rational_ratio,
    symbols_of,
)
from asymptote.functions import record_of
from asymptote.functions.hypergeometric import Polylog
from asymptote.numeric.balls import decimal, sign
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.bernstein import Edge, bases, length_about, tightest
from asymptote.parameters.samples import Samples, sign_at, signs_on_half_line
from asymptote.parameters.sign_forms import ratio_of_terms, real_factors, through_inverse
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import avg

Fact = tuple[Expr, Signs]
Doubts = dict[tuple[str | Expr, ...], None]  # each a sentence, and a formula for each {} in it
_EFFORT = 600  # terms that one proof may work on
_MOST_TERMS = 80
_DEEPEST = 5


def _times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _plus(first: Signs, second: Signs) -> Signs:
    pairs = {(a, b) for a in first for b in second}
    return ANY if pairs & {(1, -1), (-1, 1)} else frozenset(a or b for a, b in pairs)


def _is_hopeless(total: Expr) -> bool:
    """A long sum in a root, or in powers whose exponent is among its coefficients too."""
    exponents = {s for p in total.atoms(sp.Pow) if p.base.is_Symbol for s in symbols_of(p.exp)}
    plain = {s for term in total.args for s in Mul.make_args(term)}
    return len(total.args) > (4 if total.has(Implicit) else 8 if exponents & plain else math.inf)


class Prover:
    """An average is over degrees that are not negative, and some of them are positive."""

    def __init__(self, facts: Sequence[Fact], samples: Samples, doubts: Doubts) -> None:
        self.facts, self.samples, self.doubts = facts, samples, doubts
        self.system = [row for fact in facts for row in rows(*fact)]
        self.special = [(f, s) for f, s in facts if s == NONZERO or not is_linear(f)]
        self.known: dict[Expr, Signs] = {}
        self.differences: dict[tuple[Expr, Expr], Signs] = {}
        self.ranges: dict[Expr, Interval] = {}
        self.effort: int | None = None
        self.nesting = 0

    def doubt(self, sentence: str, *formulas: Expr) -> None:
        """Record that a statement is taken on the strength of samples."""
        self.doubts[sentence, *formulas] = None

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
            if expr.is_Add and form.is_Add and len(expr.args) < len(form.args):
                continue
            if symbols_of(form) != symbols_of(expr) or self.samples.is_seen_to_vary(expr, form):
                continue
            if ratio := rational_ratio(expr, form):
                found &= allowed if ratio > 0 else flipped(allowed)
        return found

    def bounds(self, expr: Expr) -> Interval:
        """Rational bounds; for a ratio of linear forms, the nearest integers that are proved."""
        if is_linear(expr):
            direction, scale, shift = linear.along_direction(expr)
            return self._range(direction).mapped(scale, shift)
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
            is_fixed = {s for s in symbols_of(expr) if s.is_positive} == {TINY}  # no variable
            rest = self.signs(expr.xreplace({TINY: S.Zero})) if is_fixed else ANY
            return rest if rest in (POSITIVE, NEGATIVE) else self.bounds(expr).signs
        if infinite := {S.Infinity, S.NegativeInfinity}.intersection(Add.make_args(expr)):
            return POSITIVE if S.Infinity in infinite else NEGATIVE
        if expr.is_Mul:
            return reduce(_times, map(self.signs, expr.args))
        if isinstance(expr, Positive | sp.exp) or expr.is_NumberSymbol:
            return POSITIVE
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        is_number = not symbols_of(expr) and not expr.has(avg, FinitePart)
        if is_number and (value := sign_at(expr, {})) is not None:
            return frozenset({value})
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

    def whole_part(self, expr: Expr) -> int | None:
        """n if n < expr < n + 1 throughout."""
        span = self.bounds(expr)
        if span.low is None or span.high is None:
            return None
        n = math.floor(span.low)
        clear = (span.low > n or span.low_open) and (
            span.high < n + 1 or (span.high == n + 1 and span.high_open)
        )
        return n if clear else None

    def _function(self, expr: Expr) -> Signs:
        if isinstance(expr, sp.Integral | sp.Sum | avg):
            return self._total(expr)
        if isinstance(expr, Implicit):
            return POSITIVE if self.signs(expr.ranges[expr.unknown][1]) <= NONNEGATIVE else ANY
        if (record := record_of(expr)) is None:
            return ANY
        if record.sign_of:
            return self.signs(record.sign_of(*expr.args))
        found = record.sign(self, *expr.args) if record.sign else ANY
        if len(found) > 1 and record.alternates:
            whole_part = self.whole_part(normal(record.alternates(*expr.args)))
            return ANY if whole_part is None else NEGATIVE if whole_part % 2 else POSITIVE
        low, _, closed = record.image
        if low > 0 or (low == 0 and not closed):
            return POSITIVE
        return found

    def assuming(self, facts: list[Fact]) -> "Prover":
        facts = [*self.facts, *facts]
        samples = Samples(self.samples.symbols, facts, self.samples.integers)
        return Prover(facts, samples, self.doubts)

    def _total(self, expr: Expr) -> Signs:
        """The sign of a summand that keeps one sign inside its range."""
        if isinstance(expr, avg):
            body = expr.args[0]
            degrees = symbols_of(body) - symbols_of(expr)
            return self.assuming([(k, POSITIVE) for k in degrees]).signs(body)
        if len(expr.limits) > 1:
            return ANY
        body, ((x, low, high),) = expr.function, expr.limits
        if not (length := self.signs(high - low)) <= NONNEGATIVE:
            return ANY
        if isinstance(expr, sp.Sum):
            return self._terms(body, x, low, high)
        within = self._between(x, low, high, POSITIVE)
        if (low, high) == (0, S.Infinity):
            for base in factors(body)[1]:
                if base.is_Add and symbols_of(base) == {x} and base.has(sp.Function):
                    within.known[base] = within._on_half_line(base, x)
            body = factored(body)
        return within.signs(body) | (length & ZERO)

    def _between(self, x: Expr, low: Expr, high: Expr, gap: Signs) -> "Prover":
        ends = [form for form in (x - low, high - x) if not form.has(S.Infinity)]
        return self.assuming([(form, gap) for form in ends])

    def _terms(self, body: Expr, k: Expr, low: Expr, high: Expr) -> Signs:
        """The first terms are taken singly, since k(k − 1)(k − 2) is negative between them."""
        count = max(n for n in range(4) if n == 0 or self.signs(high - low - n) <= NONNEGATIVE)
        head = [self.signs(body.xreplace({k: low + n})) for n in range(count)]
        return reduce(_plus, head, self._between(k, low + count, high, NONNEGATIVE).signs(body))

    def _by_dirichlet(self, expr: Expr) -> Signs:
        """A combination of ζ(s − n, a), or of Li_(s−n)(z), sums k^(−s) times a polynomial."""
        zetas = sorted(expr.atoms(sp.zeta) or expr.atoms(Polylog), key=sp.default_sort_key)
        if len(zetas) < 2 or len({z.args[1:] for z in zetas}) > 1:
            return ANY
        parts = [collect(expr, z) for z in zetas]
        weights = [p.get(1, S.Zero) if p else S.Zero for p in parts]
        orders, start = [z.args[0] for z in zetas], (*zetas[0].args, S.One)[1]
        needed = [start, *(s - 1 for s in orders)]
        if isinstance(zetas[0], Polylog):
            needed, start = [start, 1 - start], S.One
        if (
            normal(expr - Add(*map(Mul, weights, zetas))) != 0
            or any(w.has(sp.zeta, Polylog) for w in weights)
            or any(self.signs(x) != POSITIVE for x in needed)
        ):
            return ANY
        k = sp.Dummy(positive=True)
        body = Add(*[w * k ** normal(orders[0] - s) for w, s in zip(weights, orders, strict=True)])
        return self._terms(factored(body), k, start, S.Infinity)

    def _on_half_line(self, f: Expr, x: Expr) -> Signs:
        """A function that starts from zero has the sign of its derivative."""
        slope = f
        for _ in range(6):
            if (found := self.signs(slope)) in (POSITIVE, NEGATIVE):
                return found
            if slope.xreplace({x: S.Zero}) != 0:
                break
            slope = factored(slope.diff(x))
        if len(found := signs_on_half_line(f, x)) == 1:
            self.doubt("{} keeps one sign for all positive {}.", f, x)
        return found

    def _sum(self, expr: Expr) -> Signs:
        found = reduce(_plus, map(self.signs, expr.args))
        if len(found) == 1:
            return found
        if self.effort is not None:
            return found & self._polynomial(expr) if self._spend(expr) else found
        if _is_hopeless(expr):
            return self._stated(expr)
        if self._changes_sign(expr):
            return ANY
        for attempt in (expr, unwrapped(expr)) if expr.has(Positive) else (expr,):
            try:
                self.effort = _EFFORT // 8 if attempt.has(Positive, Implicit) else _EFFORT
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
            self._by_inverse,
            self._by_dirichlet,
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
        if isinstance(monomial, Implicit):
            _, low, high = monomial.ranges[monomial.unknown]
            return [
                (gap, POSITIVE)
                for gap in (monomial - low, high - monomial)
                if not gap.has(S.Infinity)
            ]
        if not monomial.is_number or monomial.has(sp.Integral, sp.Sum):
            return [(monomial, self.signs(monomial))]
        near = Rational(decimal(evaluate(monomial, 25), 20))
        slack = abs(near) / 10**15
        return [(monomial - near + slack, NONNEGATIVE), (near + slack - monomial, NONNEGATIVE)]

    def _by_roots(self, expr: Expr) -> Signs:
        lines = real_factors(expr)
        return ANY if lines is None else reduce(_times, map(self.signs, lines))

    def _by_inverse(self, expr: Expr) -> Signs:
        form = through_inverse(expr)
        return ANY if form is None else self.signs(form)

    def _by_ratio(self, expr: Expr) -> Signs:
        if (found := ratio_of_terms(expr)) is None or self.signs(found[1]) != POSITIVE:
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

    def _shared_sign(self, coefficients: list[Expr], ends: Sequence[int]) -> Signs:
        """The sign of Σ cᵢ bᵢ for bᵢ ≥ 0, where only those at `ends` can be positive alone."""
        total = ZERO
        for coefficient in coefficients:
            if (total := _plus(total, self.signs(coefficient))) >= NONZERO:
                return ANY
        return total | ZERO if any(0 in self.signs(coefficients[i]) for i in ends) else total

    def _expansions(self, expr: Expr) -> Iterator[tuple[list[Expr], Sequence[int]]]:
        """The coefficients in each basis, unless samples show that they differ in sign."""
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
                [edge for edge in edges if length_about(parts, edge[0]) < _EFFORT]
                for edges in self._limits(unknown)
            )
            for basis in bases(n, lows, highs):
                values = self.samples.glance(partial(basis.values, parts))
                if not {sign(x) for own in values for x in own} >= NONZERO:
                    yield basis.coefficients(parts), basis.ends

    def _limits(self, unknown: Expr) -> tuple[list[Edge], list[Edge]]:
        """Lower and upper bounds, each with whether it is never reached."""
        forms = [*self.facts, *self.enclosure(unknown)]
        if (record := record_of(unknown)) is not None:
            low, high, closed = record.image
            gaps = [gap for gap in (unknown - low, high - unknown) if not gap.has(S.Infinity)]
            forms += [(gap, NONNEGATIVE if closed else POSITIVE) for gap in gaps]
        if unknown.is_Pow or isinstance(unknown, sp.exp):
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
        lows: list[Edge] = []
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
        return tightest(lows, max), tightest(highs, min)
