"""An integral or a sum between two limits, without the powers that diverge at 0 or at ∞.

It is cut at its kinks. Each stretch is sought in the tables: of primitives, of sums, and of Mellin
transforms, whose poles in a regulator ε are the powers that are dropped. Where none has it, it is
written as a convergent integral or sum.
"""

from contextlib import suppress
from functools import partial

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.linear import POSITIVE
from asymptote.algebra.placeholders import replaced, unwrapped
from asymptote.algebra.polynomials import (
    factored,
    factors,
    merge_powers,
    normal,
    symbols_of,
)
from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.functions.gamma import zeta_derivative
from asymptote.integrals.borrowed import borrowed_primitive, is_confirmed
from asymptote.integrals.circular import substitutions
from asymptote.integrals.kernels import on_one_root, pieces
from asymptote.integrals.mellin import transform, transform_up_to
from asymptote.integrals.primitives import primitive
from asymptote.integrals.singularities import is_inside, known_zeros
from asymptote.integrals.sums import on_common_arguments, tail_sum
from asymptote.numeric import evalf as totals
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.kinks import without_kinks
from asymptote.parameters.powers import power
from asymptote.series.arithmetic import Shallow, in_log, monomial
from asymptote.series.ends import INFINITY, ORIGIN, at_end, deepening, divergent_part
from asymptote.series.expander import Expander
from asymptote.syntax.text_printer import text

_REGULATOR = Symbol("_eps", positive=True)
_LOGARITHM = Symbol("_ln", positive=True)
_LONGEST_SUM = 40


class Definite:
    def __init__(self, expander: Expander) -> None:
        self.expander, self.domain = expander, expander.domain

    def from_table(self, g: Expr, y: Symbol, high: Expr = S.Infinity) -> Expr | None:
        table = transform if high is S.Infinity else partial(transform_up_to, high)
        terms: dict[int, list[Expr]] = {}
        kernels: dict[tuple[Expr, int, Expr], Expr] = {}
        for p in pieces(on_one_root(g, y), y):
            key = p.power, p.logs, p.kernel
            kernels[key] = kernels.get(key, S.Zero) + p.constant
        for (sigma, logs, kernel), constant in kernels.items():
            found = table(kernel, y, sigma + 1 + _REGULATOR, self.domain)
            if found is None:
                return None
            terms.setdefault(logs, []).append(constant * found)
        try:
            value = factored(Add(*[self._laurent(Add(*t), logs) for logs, t in terms.items()]))
        except Refusal:  # it takes the derivative of a polylogarithm in its order
            return None
        if value.has(zeta_derivative):  # the integral says more
            return None
        self._exclude_poles(value)
        return value

    def _laurent(self, transformed: Expr, n: int) -> Expr:
        """n! times the coefficient of ε^n, since each ln y is a derivative in the exponent."""
        singular = [a for a in transformed.atoms(sp.Function, sp.Pow) if a.has(_REGULATOR)]
        at_zero = {_REGULATOR: S.Zero}
        if not n and not any(replaced(a, at_zero).has(S.ComplexInfinity, S.NaN) for a in singular):
            return replaced(transformed, at_zero)

        def attempt(depth: int) -> Expr:
            local = self.expander.varied({_REGULATOR: monomial(S.One, S.One)}, depth)
            series = local.of(transformed)
            if any(r <= n for r in series.remainder):
                raise Shallow
            return sp.factorial(n) * series.terms.get(S(n), S.Zero)

        return deepening(attempt)

    def _exclude_poles(self, value: Expr) -> None:
        """Split off the parameters at which the closed form is 0 · ∞ or ∞ − ∞."""
        for atom in sorted(value.atoms(sp.gamma), key=sp.default_sort_key):
            self.domain.sign(atom)
        for atom in sorted(value.atoms(sp.zeta), key=sp.default_sort_key):
            self.domain.sign(normal(atom.args[0] - 1))
        for base, exponent in factors(value)[1].items():
            if symbols_of(base) <= set(self.domain.parameters) and exponent.is_negative:
                self.domain.sign(base)

    def between(
        self, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool, spread: Expr | None = None
    ) -> Expr:
        """`spread` is g as it was written, whose terms may be simpler than its factors."""
        kink = self._kink(g, y, low, high, discrete)
        if kink is not None:
            stretches = (low, kink), (kink + 1 if discrete else kink, high)
            return Add(*[self.between(self._smooth(g, y, *s), y, *s, discrete) for s in stretches])
        g = self._smooth(g, y, low, high)
        for form in dict.fromkeys([g, self._smooth(spread or g, y, low, high)]):
            closed = (self._sum if discrete else self._integral)(form, y, low, high)
            if closed is not None:
                return closed
        convergent = self._convergent(g, y, low, high, discrete)
        is_number = not (discrete or symbols_of(convergent))
        is_hopeful = high is not S.Infinity or g.is_rational_function(y)
        if is_number and is_hopeful and (found := borrowed_primitive(g, y)) is not None:
            with suppress(Refusal):
                closed = self._value_at(found, y, high, -1) - self._value_at(found, y, low, 1)
                if is_confirmed(closed, convergent):
                    return closed
        return convergent

    def _kink(self, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool) -> Expr | None:
        """A point strictly inside the range at which a min, a max or an abs switches."""
        for switch in switches(g):
            for point in known_zeros(switch, y, high, self.domain) or ():
                if discrete and not (point.is_number or point in self.domain.integers):
                    continue
                if is_inside(point, low, high, self.domain):
                    return sp.floor(point) if discrete and point.is_number else point
        return None

    def _smooth(self, g: Expr, y: Symbol, low: Expr, high: Expr) -> Expr:
        """g with each min, max and abs that does not switch in the range replaced by its value."""
        return without_kinks(g, self.domain.between(y, low, high)) if switches(g) else g

    def _integral(self, g: Expr, y: Symbol, low: Expr, high: Expr) -> Expr | None:
        if (found := self.by_primitive(g, y, low, high)) is not None or high is S.Infinity:
            return found
        g, length = substitute(g, {y: low + y}), high - low
        for new_g, new_high, new in substitutions(g, y, length):
            if (found := self.from_table(new_g, y, new_high)) is not None:
                # The powers of the cut-off that are dropped are those of the old variable.
                dropped = pieces(divergent_part(self.expander, new_g, y, ORIGIN), y)
                powers = Add(*[primitive(p, y, S.Zero, S.One, self.domain) for p in dropped])
                return found - self._value_at(powers.xreplace({y: new}), y, S.Zero, 1)
        found = self.from_table(g, y, length)
        if found is None and divergent_part(self.expander, g, y, ORIGIN) == 0:
            return self.from_table(substitute(g, {y: length - y}), y, length)
        return found

    def by_primitive(self, g: Expr, y: Symbol, low: Expr, high: Expr) -> Expr | None:
        if g.has(sp.log(y)) and (found := self._in_logarithm(g, y, low, high)) is not None:
            return found
        parts = [primitive(p, y, low, high, self.domain) for p in pieces(g, y)]
        if None in parts:
            return None
        return self._value_at(Add(*parts), y, high, -1) - self._value_at(Add(*parts), y, low, 1)

    def _in_logarithm(self, g: Expr, y: Symbol, low: Expr, high: Expr) -> Expr | None:
        """In ℓ = ln y: for a function of ℓ over y, and for a log-normal law."""
        in_logs = merge_powers(g * y).xreplace({sp.log(y): _LOGARITHM})
        if y not in symbols_of(in_logs) and self.domain.signs(low - 1) == POSITIVE:
            ends = sp.log(low), sp.log(high)
            return self.by_primitive(in_logs.xreplace({_LOGARITHM: y}), y, *ends)
        terms = pieces(in_logs, y)
        is_bell = [any(e.has(_LOGARITHM) for e in p.constant.atoms(sp.exp)) for p in terms]
        if not all(is_bell) or any(p.kernel != 1 for p in terms):
            return None
        bell = pieces(Add(*[p.constant * sp.exp(p.power * _LOGARITHM) for p in terms]), _LOGARITHM)
        parts = [primitive(p, _LOGARITHM, S.Zero, S.Infinity, self.domain) for p in bell]
        if None in parts:
            return None
        whole = Add(*parts).xreplace({_LOGARITHM: sp.log(y)})

        def at(end: Expr) -> Expr:
            if end not in (0, S.Infinity):
                return whole.xreplace({y: end})
            far = Add(*parts).xreplace({_LOGARITHM: y if end else -y})
            return self._value_at(far, y, S.Infinity, -1)

        return at(high) - at(low)

    def _value_at(self, f: Expr, y: Symbol, point: Expr, side: int) -> Expr:
        """f at a point, from one side; at 0 or ∞, the term of its expansion that is free of y."""
        if point != 0 and point is not S.Infinity:
            terms = [
                p.constant
                * power(point, p.power, self.domain)
                * sp.log(point) ** p.logs
                * p.kernel.xreplace({y: point})
                for p in pieces(f, y)
            ]
            if not Add(*terms).has(S.NaN, S.ComplexInfinity, sp.AccumBounds):
                return Add(*terms)
            return self._value_at(substitute(f, {y: point + side * y}), y, S.Zero, 1)

        def attempt(depth: int) -> Expr:
            local, series = at_end(self.expander, f, y, ORIGIN if point == 0 else INFINITY, depth)
            return (
                S.Zero
                if local.is_negligible(series)
                else in_log(local.parts(series)[1]).get(0, S.Zero)
            )

        return deepening(attempt, last=45)

    def _sum(self, g: Expr, k: Symbol, low: Expr, high: Expr) -> Expr | None:
        if (high - low).is_Integer and high - low < _LONGEST_SUM:
            return Add(*[substitute(g, {k: low + n}) for n in range(high - low + 1)])
        starts = [(1, low)] + ([] if high is S.Infinity else [(-1, high + 1)])
        found = [
            (side, tail_sum(p, k, at, self.domain)) for p in pieces(g, k) for side, at in starts
        ]
        converges = high is S.Infinity or all(
            p.kernel.is_rational_function(k) for p in pieces(g, k)
        )
        if not converges or any(value is None for _, value in found):
            return None
        return on_common_arguments(Add(*[sp.Mul(side, value) for side, value in found]))

    def _convergent(self, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool) -> Expr:
        """g without the terms that diverge at an end, plus the finite part of those terms."""
        near = divergent_part(self.expander, g, y, ORIGIN) if low == 0 and not discrete else S.Zero
        far = divergent_part(self.expander, g, y, INFINITY) if high is S.Infinity else S.Zero
        operator = totals.Sum if discrete else totals.Integral
        if near == far == 0:
            return operator(g, (y, low, high))
        if low == 0 and high is S.Infinity:
            head = (
                substitute(g, {y: low}) if discrete else self._convergent(g, y, low, S.One, False)
            )
            return head + self._convergent(g, y, S.One, high, discrete)
        dropped = (self._sum if discrete else self._integral)(near + far, y, low, high)
        if dropped is None:
            raise Refusal(f"the divergent terms {text(unwrapped(near + far))} have no closed form")
        return operator(g - near - far, (y, low, high)) + dropped
