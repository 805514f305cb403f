"""A limit in which two sides are compared, and the order of a formula in it."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import normal
from asymptote.claims.comparison.diagnosis import same, same_shape
from asymptote.claims.comparison.probe import Probe
from asymptote.claims.comparison.site_probe import probe_of
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.results import Formula
from asymptote.claims.sites import INVERSE_TIME
from asymptote.critical.results import Law
from asymptote.parameters.published import held_product, internal
from asymptote.parameters.samples import Point

ONE = Law(S.One, S.Zero)
_WEIGHT = Symbol("_weight", positive=True)  # so that a wrong term cannot cancel its own error


@dataclass(frozen=True)
class Limit:
    """`small` tends to zero. If it is None, δ does, along the stationary solution.

    Any other limit is brought to this form: `prepared` writes a formula in terms of `small`, and
    `stands_for` is what that is in the author's names, such as 1/γ.
    """

    facts: RegimeFacts
    small: Symbol | None = None
    prepared: Callable[[Expr], Expr] = lambda expr: expr
    stands_for: Expr | None = None

    def law(self, expr: Expr) -> Law:
        if self.small is None:
            return self.facts.law(expr)
        return self.facts.law_in(self.prepared(expr), self.small)

    @property
    def variable(self) -> Expr:
        """What laws are written in, in the author's names."""
        if self.small is not None:
            return self.small if self.stands_for is None else self.stands_for
        facts, site = self.facts, self.facts.site
        if site is not None and (site.threshold is None or site.place.is_infinite):
            return site.chart.distance(site.variable)
        control, critical = facts.model.control, facts.setting.threshold or facts.threshold
        return control if facts.critical == 0 else facts.side * (control - critical)

    def moves(self, expr: Expr) -> bool:
        """Whether a formula may change on the way."""
        setting = self.facts.setting
        expr = setting.written_out(expr)
        if self.stands_for is not None:
            return not expr.is_number
        moving = {*setting.on_solution, *setting.of_responses, INVERSE_TIME, self.small}
        return bool(expr.free_symbols & moving) or self.facts.follows_control(expr)

    def written(self, law: Law) -> Expr:
        short = law.short_amplitude
        usable = (
            short is not None
            and self.facts.setting.threshold is not None
            and not short.has(self.facts.laws.amplitude_name)
        )
        return held_product(short if usable else law.amplitude, law.shape(self.variable))

    def derived(self, expr: Expr) -> Formula:
        return Formula((expr, self.written(self.law(expr))), ("≃",))

    def probe(self, point: Point | None = None) -> Probe:
        return probe_of(self.facts, point, self.small, self.prepared)

    def order(self, first: Law, second: Law) -> int:
        """−1, 0 or 1 as the first is smaller than the second, of its order, or larger."""
        if first.amplitude == 0:
            return 0 if second.amplitude == 0 else -1
        if second.amplitude == 0:
            return 1
        walls = [(law.barrier_exponent, law.barrier) for law in (first, second)]
        gaps = [b - a for a, b in zip(*walls, strict=True)] + [second.exponent - first.exponent]
        signs = (
            self.facts.domain.sign(normal(internal(g)))
            for g in [*gaps, first.log_exponent - second.log_exponent]
        )
        return next((s for s in signs if s), 0)

    def sign(self, expr: Expr) -> int:
        return self.facts.domain.sign(internal(self.law(expr).amplitude))

    def vanishes(self, expr: Expr) -> bool:
        return self.order(self.law(expr), ONE) < 0

    def is_negligible(self, expr: Expr, beside: Expr) -> bool:
        """Whether expr = o(beside). Their sum need not be expanded past the order of `beside`."""
        beside *= _WEIGHT
        domain, alone, both = self.facts.domain, self.law(beside), self.law(expr + beside)
        return same_shape(domain, alone, both) and same(domain, alone.amplitude, both.amplitude)
