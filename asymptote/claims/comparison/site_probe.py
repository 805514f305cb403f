"""The numbers at a site: fix the control, and solve for Θ. Its law is only a first guess."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from flint import arb, ctx
from sympy import Expr, Rational, Symbol

from asymptote.claims.comparison.probe import Numbers, Probe
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.sites import Site
from asymptote.critical.results import Law
from asymptote.numeric.balls import NumericalFailure, decimal, log2
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.samples import Point
from asymptote.solving.branches import Branches
from asymptote.solving.equation import Equation
from asymptote.verification.descent import DELTA, LN2


class SiteProbe(Probe):
    site: Site

    def _on_path(self, formula: Expr, x: arb, bits: int) -> arb:
        return self.constant(formula, bits, {DELTA.name: x.mid()})

    def _solution(self, x: arb, bits: int) -> tuple[arb, arb]:
        """ln Θ and the control, at a distance."""
        name = self.model.order_parameter.name
        if name not in self.site.laws and self.site.measures:  # beside the trivial solution
            with ctx.workprec(2 * bits + 64):
                return 8 * x.log() - 60, self._on_path(self.site.path(DELTA), x, 2 * bits).mid()
        if (law := self.site.laws.get(name)) is None:
            raise NumericalFailure("there is no branch to follow here")
        guess = self._on_path(self.site.value(name, DELTA), x, bits)
        moving = self.predicted(law.departure or law, x, 20)
        bits += int(max(log2(guess) - log2(moving), 0) - log2(x))
        with ctx.workprec(bits + 64):
            control = self._on_path(self.site.path(DELTA), x, bits + 20).mid()
            guess = self._on_path(self.site.value(name, DELTA), x, bits)
            return self.equation.order_at(
                control, guess.log(), abs(moving / guess) / 4, bits
            ), control

    def at(self, formulas: Sequence[Expr], ell: float, bits: int) -> Numbers:
        x = arb(10) ** -round(ell / math.log(10))
        log_order, control = self._solution(x, bits + int(ell / LN2))
        formulas = [self.formula(f) for f in formulas]
        if self.site.model is not None:
            formulas = [substitute(f, {self.model.control: self.facts.threshold}) for f in formulas]
        measures = self.site.measures(self.equation, self.values) if self.site.measures else {}
        for name, measure in measures.items():
            if any(f.has(Symbol(name)) for f in formulas):
                value = Rational(decimal(measure(log_order.mid(), control, 30), 12))
                formulas = [substitute(f, {Symbol(name): value}) for f in formulas]
        return x, [self.equation.quantity(f, log_order.mid(), control, bits) for f in formulas]

    def stages(self) -> Iterator[tuple[float, float]]:
        return iter([(7, 14), (14, 28)])

    def far_out(self, formulas: Sequence[Expr], laws: Sequence[Law], bits: int) -> list[Numbers]:
        return []

    def solutions(self, bits: int, is_smooth: bool) -> Iterator[tuple[arb, arb]]:
        for distance in (0.01, 0.06):
            control = self._on_path(self.site.path(DELTA), arb(distance), 30).mid()
            with suppress(NumericalFailure):
                found = Branches(self.equation, control, 128).solutions(bits)
                yield from [(u.mid(), control) for u, is_stable in found if is_stable][-1:]

    def critical_numbers(self, bits: int) -> dict[str, arb]:
        """A solution that follows its law so near the place is a measurement of both."""
        names, order = list(self.setting.exponents.items()), self.model.order_parameter
        quantities = [order, *(q for _, q in names)]
        moving = [
            q - self.site.laws[q.name].amplitude if self.site.laws[q.name].departure else q
            for q in quantities
        ]
        ell = min(bits * LN2 + 6, 40)
        (x, far), (y, near) = (self.at(moving, e, bits) for e in (0.7 * ell, ell))
        if not abs(near[0] / self.predicted(self.facts.law(moving[0]), y, 20) - 1) < 0.2:
            raise NumericalFailure("the solution does not follow its law")
        found = {
            b.name: (near[i] / far[i]).log() / (y / x).log() for i, (b, _) in enumerate(names, 1)
        }
        if self.setting.threshold is not None:
            found[self.setting.threshold.name] = self._on_path(self.site.path(DELTA), y, bits)
        return {name: value.mid() for name, value in found.items()}


def probe_of(
    facts: RegimeFacts,
    point: Point | None = None,
    small: Symbol | None = None,
    prepared: Callable[[Expr], Expr] = lambda expr: expr,
) -> Probe:
    """The one that can follow the solution here."""
    if small is not None or (site := facts.site) is None:
        return Probe(facts, point, small, prepared)
    probe = SiteProbe(facts, point)
    probe.site = site
    if site.model is not None:
        model = site.model.with_sample_degrees().substituted(probe.point)
        probe.equation = Equation(model, probe.values)
    return probe
