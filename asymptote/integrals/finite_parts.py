"""The value of a finite part: a closed form if the tables have one, or a convergent integral."""

from collections.abc import Callable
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
from asymptote.integrals.by_parts import Chain, integrate_by_parts
from asymptote.integrals.definite import Definite
from asymptote.integrals.kernels import pieces
from asymptote.integrals.scales import nonlinear_nodes
from asymptote.numeric import evalf as totals
from asymptote.parameters.domain import Split
from asymptote.parameters.powers import logarithm, positive_factors, power
from asymptote.series.ends import INFINITY, ORIGIN, divergent_part, open_ends
from asymptote.series.expander import Expander
from asymptote.syntax.inner_integrals import inner_totals
from asymptote.syntax.language import unpacked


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
    divisors = {p.base for p in value.atoms(sp.Pow) if p.base.is_Add and p.exp.is_negative}
    return size(value) > 400 or len(numbers) > 5 or sum(not is_linear(d) for d in divisors) > 2


class FiniteParts:
    def __init__(self, expander: Expander) -> None:
        self.expander, self.domain = expander, expander.domain
        self.definite = Definite(expander)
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
                closed = partial(self.definite.between, core, y, low, high, bool(discrete), spread)
                whole = (totals.Sum if discrete else totals.Integral)(core, (y, low, high))
                value = self._convergent(closed, whole) if dropped == 0 else closed()
                found = Evaluation(S.One, core, value, dropped)
            value = self._signed(found, y, low, high)
            self.values[key] = Evaluation(S.One, core, value, found.divergent, found.chain)
        known = self.values[key]
        return Evaluation(constant * free, core, known.value, known.divergent, known.chain)

    def _convergent(self, closed: Callable[[], Expr], whole: Expr) -> Expr:
        """The closed form, unless the total as it stands serves better."""
        try:
            value = closed()
        except Split as split:
            if self.domain.keeps_integrals:
                return whole
            raise Split(split.form, is_removable=True) from None
        return whole if _is_bulky(value) else value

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
        value = self._in_other_order(g, y) if inner_totals(g, y) else self.definite.from_table(g, y)
        if value is None and dropped == 0 and g.has(sp.exp):
            value = self.definite.by_primitive(g, y, S.Zero, S.Infinity)
        if value is None and chain is not None:
            value = self._as_integral(chain)
        elif value is None:
            logarithmic = any(p.power == -1 or p.logs for p in pieces(dropped, y))
            scale, scaled = (S.One, g) if logarithmic else self._rescaled(g, y)
            free, core = separate(scaled, {y})
            value = free / scale * self.definite.between(core, y, S.Zero, S.Infinity, False)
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
