"""The value of a finite part: a closed form if the tables have one, or a convergent integral."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE, POSITIVE, is_linear
from asymptote.algebra.placeholders import Positive, Rest, unwrapped
from asymptote.algebra.polynomials import (
    factored,
    factors,
    merge_powers,
    normal,
    product,
    separate,
    size,
    summands,
    symbols_of,
)
from asymptote.errors import Refusal
from asymptote.functions import switches
from asymptote.functions.gamma import zeta_derivative
from asymptote.integrals.borrowed import borrowed_primitive, is_confirmed
from asymptote.integrals.by_parts import Chain, integrate_by_parts
from asymptote.integrals.circular import substitutions
from asymptote.integrals.kernels import on_one_root, pieces
from asymptote.integrals.mellin import transform, transform_up_to
from asymptote.integrals.primitives import primitive
from asymptote.integrals.scales import nonlinear_nodes
from asymptote.integrals.singularities import is_inside, known_zeros
from asymptote.integrals.sums import on_common_arguments, tail_sum
from asymptote.numeric import evalf as totals
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.kinks import without_kinks
from asymptote.parameters.powers import logarithm, positive_factors, power
from asymptote.series.arithmetic import Shallow, in_log, monomial
from asymptote.series.ends import INFINITY, ORIGIN, at_end, deepening, divergent_part, open_ends
from asymptote.series.expander import Expander
from asymptote.syntax.functions import unpacked
from asymptote.syntax.nested import inner_totals
from asymptote.syntax.text_printer import text

_REGULATOR = Symbol("_eps", positive=True)
_LOGARITHM = Symbol("_ln", positive=True)
_LONGEST_SUM = 40


@dataclass(frozen=True)
class Evaluation:
    """A finite part is factor · value. `divergent` holds the terms of `core` that were dropped."""

    factor: Expr
    core: Expr
    value: Expr
    divergent: Expr = S.Zero
    chain: Chain | None = None


def _is_bulky(value: Expr) -> bool:
    """Whether a closed form says less than the sum or the integral that it stands for."""
    numbers = {a for a in value.atoms(sp.Pow, sp.Function) if a.is_number}
    divisors = {p.base for p in value.atoms(sp.Pow) if p.exp.is_negative and p.base.is_Add}
    return size(value) > 400 or len(numbers) > 5 or sum(not is_linear(d) for d in divisors) > 2


class FiniteParts:
    def __init__(self, expander: Expander) -> None:
        self.expander, self.domain = expander, expander.domain
        self.values: dict[tuple[Expr, ...], Evaluation] = {}

    def evaluate(self, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: Expr) -> Evaluation:
        everywhere = low == 0 and high is S.Infinity and not discrete
        if everywhere and all(p.kernel == 1 for p in pieces(g, y)):
            return Evaluation(S.Zero, g, S.Zero)
        constant, parts = factors(g)
        free, core = separate(product(parts), {y})
        if constant == 0 or self.domain.is_zero(core):
            return Evaluation(S.Zero, g, S.Zero)
        key = core, y, low, high, discrete
        if key not in self.values:
            ends = open_ends(low, high, bool(discrete))
            if everywhere:
                found = self._everywhere(core, y)
            else:
                dropped = Add(*[divergent_part(self.expander, core, y, end) for end in ends])
                if dropped.has(Rest):
                    raise Refusal("a divergent tail with a logarithm has no finite part")
                spread = Add(*[term / (constant * free) for term in summands(g)])
                value = self._between(core, y, low, high, bool(discrete), spread)
                found = Evaluation(S.One, core, value, dropped)
            if not everywhere and found.divergent == 0 and _is_bulky(found.value):
                whole = (totals.Sum if discrete else totals.Integral)(core, (y, low, high))
                found = replace(found, value=whole)
            value = self._signed(found, y, low, high)
            self.values[key] = Evaluation(S.One, core, value, found.divergent, found.chain)
        known = self.values[key]
        return Evaluation(constant * free, core, known.value, known.divergent, known.chain)

    def _signed(self, found: Evaluation, y: Symbol, low: Expr, high: Expr) -> Expr:
        """The value, factored, and marked with its sign where only the integrand shows that."""
        value = factored(found.value)
        parts = factors(value)[1]
        sums = {base: e for base, e in parts.items() if base.is_Add and not is_linear(base)}
        if found.divergent != 0 or (not sums and len(self.domain.signs(value)) == 1):
            return value
        chain = found.chain
        if value.has(sp.Integral) or (chain is not None and chain.constant != 0):
            return value
        integrand = chain.factor * chain.integrand(chain.steps) if chain else found.core
        signs = self.domain.between(y, low, high).signs(integrand)
        if signs not in (POSITIVE, NEGATIVE):
            return value
        others = {base: e for base, e in parts.items() if base not in sums}
        known, rest = positive_factors(
            factors(value)[0] * min(signs) * product(others), self.domain
        )
        return min(signs) * product(known) * Positive(rest * product(sums))

    def _everywhere(self, g: Expr, y: Symbol) -> Evaluation:
        far = divergent_part(self.expander, g, y, INFINITY)
        chain = integrate_by_parts(self.expander, g, y) if far == 0 else None
        dropped = S.Zero if chain else far + divergent_part(self.expander, g, y, ORIGIN)
        value = self._in_other_order(g, y) if inner_totals(g, y) else self._from_table(g, y)
        if value is None and dropped == 0 and g.has(sp.exp):
            value = self._by_primitive(g, y, S.Zero, S.Infinity)
        if value is None and chain is not None:
            value = self._as_integral(chain)
        elif value is None:
            logarithmic = any(p.power == -1 or p.logs for p in pieces(dropped, y))
            scale, scaled = (S.One, g) if logarithmic else self._rescaled(g, y)
            free, core = separate(scaled, {y})
            value = free / scale * self._between(core, y, S.Zero, S.Infinity, False)
        return Evaluation(S.One, g, value, dropped, chain)

    def _in_other_order(self, g: Expr, y: Symbol) -> Expr | None:
        """A power of y times an inner integral, with y integrated first.

        That fails only where the second integral has a pole too, and so drops a logarithm.
        """
        found = []
        for constant, sigma, logs, kernel in (p for p in pieces(g, y) if p.kernel != 1):
            if not isinstance(kernel, sp.Integral):
                return None
            body, z, low, high = unpacked(kernel)
            first = self.evaluate(
                y**sigma * sp.log(y) ** logs * body, y, S.Zero, S.Infinity, S.Zero
            )
            inner = unwrapped(first.factor * first.value, z)
            if inner_totals(inner, z) or y in symbols_of(low) | symbols_of(high):
                return None
            ends = open_ends(low, high, False)
            dropped = Add(*[divergent_part(self.expander, inner, z, end) for end in ends])
            if any(p.power == -1 for p in pieces(dropped, z)):
                return None
            second = self.evaluate(inner, z, low, high, S.Zero)
            found.append(constant * second.factor * second.value)
        return Add(*found)

    def _rescaled(self, h: Expr, y: Symbol) -> tuple[Expr, Expr]:
        """c and h(y/c), for the c that leaves the fewest symbols mixed up with y."""
        options = [(S.One, h)]
        for node in nonlinear_nodes(h):
            by_power = {p.power: p.constant for p in pieces(node.argument, y) if p.kernel == 1}
            for r in sorted(by_power.keys() - {S.Zero}, key=sp.default_sort_key):
                ratio = (by_power[r] / by_power.get(S.Zero, S.One)).as_coeff_Mul()[1]
                if symbols_of(ratio) and symbols_of(ratio) <= symbols_of(h):
                    self.domain.require_nonzero(ratio)
                    if (signs := self.domain.signs(ratio)) in (POSITIVE, NEGATIVE):
                        scale = power(min(signs) * ratio, 1 / r, self.domain)
                        options.append((scale, factored(self._stretched(h, y, scale))))
        return min(options, key=lambda option: len(symbols_of(separate(option[1], {y})[1])))

    def _stretched(self, expr: Expr, y: Symbol, scale: Expr) -> Expr:
        """`expr` at y/scale, with the powers of that quotient taken apart."""
        if y not in symbols_of(expr):
            return expr
        base, exponent = expr.as_base_exp()
        if base == y:
            return expr * power(scale, -exponent, self.domain)
        return merge_powers(expr.func(*[self._stretched(arg, y, scale) for arg in expr.args]))

    def _as_integral(self, chain: Chain) -> Expr:
        y = chain.y
        scale, h = self._rescaled(chain.h, y)
        free, core = separate(factored(replace(chain, h=h).integrand(chain.steps)), {y})
        scaled = chain.factor * free * totals.Integral(core, (y, 0, S.Infinity))
        stretch = power(scale, normal(-chain.power - 1), self.domain)
        return chain.constant - chain.residue * logarithm(scale, self.domain) + stretch * scaled

    def _from_table(self, g: Expr, y: Symbol, high: Expr = S.Infinity) -> Expr | None:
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
        except Refusal:  # it takes the derivative of a polylogarithm in its order, or the pole of ζ
            return None
        if value.has(zeta_derivative):  # the integral says more
            return None
        self._exclude_poles(value)
        return value

    def _laurent(self, transformed: Expr, n: int) -> Expr:
        """n! times the coefficient of ε^n, since each ln y is a derivative in the exponent."""
        singular = [a for a in transformed.atoms(sp.Function, sp.Pow) if a.has(_REGULATOR)]
        at_zero = {_REGULATOR: S.Zero}
        if not n and not any(a.xreplace(at_zero).has(S.ComplexInfinity, S.NaN) for a in singular):
            return transformed.xreplace(at_zero)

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
            if exponent.is_negative and symbols_of(base) <= set(self.domain.parameters):
                self.domain.sign(base)

    def _between(
        self, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool, spread: Expr | None = None
    ) -> Expr:
        """`spread` is g as it was written, whose terms may be simpler than its factors."""
        kink = self._kink(g, y, low, high, discrete)
        if kink is not None:
            stretches = (low, kink), (kink + 1 if discrete else kink, high)
            return Add(*[self._between(self._smooth(g, y, *s), y, *s, discrete) for s in stretches])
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
        if (found := self._by_primitive(g, y, low, high)) is not None or high is S.Infinity:
            return found
        g, length = substitute(g, {y: low + y}), high - low
        for new_g, new_high, new in substitutions(g, y, length):
            if (found := self._from_table(new_g, y, new_high)) is not None:
                # The powers of the cut-off that are dropped are those of the old variable.
                dropped = pieces(divergent_part(self.expander, new_g, y, ORIGIN), y)
                powers = Add(*[primitive(p, y, S.Zero, S.One, self.domain) for p in dropped])
                return found - self._value_at(powers.xreplace({y: new}), y, S.Zero, 1)
        found = self._from_table(g, y, length)
        if found is None and divergent_part(self.expander, g, y, ORIGIN) == 0:
            return self._from_table(substitute(g, {y: length - y}), y, length)
        return found

    def _by_primitive(self, g: Expr, y: Symbol, low: Expr, high: Expr) -> Expr | None:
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
            return self._by_primitive(in_logs.xreplace({_LOGARITHM: y}), y, *ends)
        terms = pieces(in_logs, y)
        if any(p.kernel != 1 or not p.constant.has(sp.exp) for p in terms):
            return None
        bell = pieces(Add(*[p.constant * sp.exp(p.power * _LOGARITHM) for p in terms]), _LOGARITHM)
        if any(not p.kernel.has(_LOGARITHM**2) and not p.kernel.has(Add) for p in bell):
            return None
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
