"""Claims about a limit: ≃, ∼, and equalities with a remainder."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import sympy as sp
from flint import arb, ctx
from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import normal
from asymptote.claims.diagnosis import between_laws, same, same_shape
from asymptote.claims.exact import method_for
from asymptote.claims.probe import Numbers, Probe, shown
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.results import Finding, Formula, Witness
from asymptote.claims.rounding import within_rounding
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.numeric.balls import NotReal, NumericalFailure, log2, sign
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Split
from asymptote.parameters.samples import Point
from asymptote.parameters.tidy import held_product, internal, size
from asymptote.series.steps import say
from asymptote.syntax.latex import BigO, Side
from asymptote.syntax.text_printer import text
from asymptote.verification.descent import LN2
from asymptote.verification.points import point_in, spread_over


def split_remainder(expr: Expr) -> tuple[Expr, list[list[Expr]], list[Expr]]:
    """The explicit part; the orders in each O(·); and the terms that a row of dots follows."""
    marks = {o: sp.Dummy() for o in sorted(expr.atoms(BigO), key=sp.default_sort_key)}
    marked, zero = expr.xreplace(marks), dict.fromkeys(marks.values(), S.Zero)
    orders, terms = [], []
    for remainder, mark in marks.items():
        weight = marked.diff(mark).xreplace(zero)
        if remainder.args:
            orders.append([weight * order for order in remainder.args])
        else:
            sums = [s for s in marked.atoms(sp.Add) if mark in s.args]
            terms += [weight * t.xreplace(zero) for s in sums for t in s.args if t != mark]
    return marked.xreplace(zero), orders, terms


class Limit:
    """The limit of a claim: a free variable tends to zero; if None, δ does."""

    def __init__(self, facts: RegimeFacts, small: Symbol | None) -> None:
        self.facts, self.small = facts, small

    def law(self, expr: Expr) -> Law:
        return self.facts.law(expr) if self.small is None else self.facts.law_in(expr, self.small)

    @property
    def variable(self) -> Expr:
        """What laws are written in, in the author's names."""
        if self.small is not None:
            return self.small
        control, onset = self.facts.model.control, self.facts.onset
        critical = self.facts.setting.threshold or self.facts.threshold
        return control if onset.threshold == 0 else onset.side * (control - critical)

    def written(self, law: Law) -> Expr:
        short = law.short_amplitude
        usable = (
            short is not None
            and self.facts.setting.threshold is not None
            and not short.has(self.facts.laws.amplitude_name)
        )
        return held_product(short if usable else law.amplitude, law.shape(self.variable))

    def order(self, first: Law, second: Law) -> int:
        """−1, 0 or 1 as the first is smaller than the second, of its order, or larger."""
        if 0 in (first.amplitude, second.amplitude):
            return (first.amplitude != 0) - (second.amplitude != 0)
        walls = [(law.barrier_exponent, law.barrier) for law in (first, second)]
        gaps = [b - a for a, b in zip(*walls, strict=True)] + [second.exponent - first.exponent]
        signs = (
            self.facts.domain.sign(normal(internal(g)))
            for g in [*gaps, first.log_exponent - second.log_exponent]
        )
        return next((s for s in signs if s), 0)

    def ratio(self, left: Side, right: Side, operator: str) -> Finding:
        facts, true = self.facts, self.law(left.expr)
        powers = [p for p in right.expr.atoms(sp.Pow) if p.base.has(facts.model.control)]
        if any(facts.resolved(p.exp) is S.ComplexInfinity for p in powers):
            says, derived = (
                say("Its exponent is infinite here."),
                Formula((left.expr, self.written(true)), ("≃",)),
            )
            return Finding(
                "refuted", says, derived=derived, seek_witness=partial(self._value, left.expr)
            )
        try:
            claimed = self.law(right.expr)
        except Refusal as refusal:
            return self._by_numbers(left.expr, right.expr, operator, true, refusal)
        if same_shape(facts, true, claimed):
            if true.amplitude == 0 or same(facts, true.amplitude, claimed.amplitude):
                constant = S.One if operator == "~" else None
                return Finding(
                    "confirmed",
                    method=method_for(facts, true.amplitude, claimed.amplitude),
                    constant=constant,
                )
            if operator == "~":
                constant = facts.tidy(internal(true.amplitude) / internal(claimed.amplitude))
                return Finding("confirmed", method="symbolically", constant=constant)

        def gaps(a: Expr, b: Expr) -> list[Expr]:
            pairs = zip(self.law(a).formulas[:5], self.law(b).formulas[:5], strict=True)
            amplitude, *shape = (internal(x) - internal(y) for x, y in pairs)
            return shape if operator == "~" else [amplitude, *shape]

        if within_rounding(facts, [left.printed, right.printed], gaps):
            return Finding("confirmed", say("It is right to its printed digits."), "numerically")
        says = self._misplaced_control(right.expr, true, claimed) or between_laws(
            facts, claimed, true, self.variable, left.expr if self.small is None else None
        )
        seek = partial(
            self._witness,
            [left.expr, right.expr],
            [true, claimed],
            operator == "≃",
            "the ratio of the left side to the right",
        )
        forms = [self.written(true)]
        if same_shape(facts, claimed, true) and 0 not in (claimed.amplitude, true.amplitude):
            factor = facts.tidy(internal(true.amplitude) / internal(claimed.amplitude))
            forms.append(held_product(factor, right.expr))  # the author's own formula, mended
        derived = Formula((left.expr, min(forms, key=size)), ("≃",))
        return Finding(
            "refuted",
            says,
            derived=derived,
            seek_witness=seek,
            is_slow=not true.is_power,
        )

    def _misplaced_control(self, right: Expr, true: Law, claimed: Law) -> tuple[str | Expr, ...]:
        facts, control = self.facts, self.facts.model.control
        if self.small is None and claimed.exponent == 0 != true.exponent and right.has(control):
            with suppress(Refusal, Split):
                if same_shape(facts, true, self.law(substitute(right, {control: self.variable}))):
                    return say("The law is in {}, not in {}.", self.variable, control)
        return ()

    def _refuse_vacuous(self, left: Expr, bounds: Sequence[tuple[Expr, Law]]) -> None:
        """A remainder that neither vanishes nor is below the left side means another limit."""
        for order, law in bounds:
            if self.order(law, Law(S.One, S.Zero)) >= 0 and self.order(self.law(left), law) <= 0:
                raise Refusal(
                    f"O({text(order)}) is not small at the threshold, and no other limit of the "
                    "solution is derived"
                )

    def remainder(self, left: Expr, right: Expr) -> Finding:
        """The difference must be no larger than an O(·), and smaller than each term before dots."""
        (a, orders, terms), (b, more_orders, more_terms) = (
            split_remainder(left),
            split_remainder(right),
        )
        orders, terms = orders + more_orders, terms + more_terms
        bounds = [(order, self.law(order)) for group in orders for order in group]
        if self.small is None and b != 0:
            self._refuse_vacuous(a, bounds)
        # With free weights on the orders, no coefficient of the difference needs a zero test.
        allowed = sp.Add(*[Symbol(f"_c{i}", positive=True) * o for i, (o, _) in enumerate(bounds)])
        if bounds and self.order(self.law(a - b + allowed), self.law(allowed)) <= 0:
            return Finding("confirmed", method="symbolically")
        rest = self.law(a - b)
        for group in orders:
            laws = [self.law(order) for order in group]
            tied = [x for i, x in enumerate(laws) if any(self.order(x, y) == 0 for y in laws[:i])]
            if any(
                self.order(rest, Law(x.amplitude, x.exponent, x.log_exponent + 1)) <= 0
                for x in tied
            ):
                return Finding(
                    "confirmed",
                    say("Where the orders in the remainder meet, they carry a logarithm."),
                    "symbolically",
                )
        shown_terms = [(term, self.law(term)) for term in terms]
        offended = [
            (t, law) for t, law in shown_terms if law.amplitude != 0 and self.order(rest, law) >= 0
        ]
        if terms and not offended:
            return Finding("confirmed", method="symbolically")
        bound, law = (offended or bounds)[0]
        for other in bounds if not offended else ():
            bound, law = other if self.order(other[1], law) > 0 else (bound, law)
        missing = self.written(rest)
        says = say("What is left out is of order {}.", rest.shape(self.variable))
        derived = (
            Formula((a - b, missing), ("≃",))
            if self.small is None
            else Formula((a, sp.Add(b, missing, BigO())), ("=",))
        )
        seek = partial(
            self._witness,
            [a - b, bound],
            [rest, law],
            None if self.order(rest, law) == 0 else False,
            "the ratio of what is left out to the stated order",
            [a, b],
        )
        return Finding("refuted", says, derived=derived, seek_witness=seek)

    def _witness(
        self,
        pair: list[Expr],
        laws: list[Law],
        from_one: bool | None,
        name: str,
        parts: Sequence[Expr] = (),
    ) -> Witness | None:
        """Numbers in which the ratio of the pair follows the derived laws, and so not the claim.

        The claim says that the ratio is 1 (`from_one`), is bounded, or (None) vanishes.
        """
        point = point_in(self.facts.domain)
        if point is None or 0 in (laws[0].amplitude, laws[1].amplitude) and from_one is None:
            return None
        probe = Probe(self.facts, point, self.small)

        def convincing(numbers: list[Numbers], bits: int) -> Witness | None:
            with ctx.workprec(bits + 2200):
                ratios = [top / bottom for _, (top, bottom) in numbers]
                if 0 in (laws[0].amplitude, laws[1].amplitude):
                    agrees = sign(numbers[1][1][laws[0].amplitude == 0])
                else:
                    expected = [
                        probe.predicted(laws[0], x, bits) / probe.predicted(laws[1], x, bits)
                        for x, _ in numbers
                    ]
                    margin = (
                        arb(1)
                        if from_one is None
                        else abs(expected[1] / (1 if from_one else expected[0]) - 1)
                    )
                    errors = [abs(r / e - 1) for r, e in zip(ratios, expected, strict=True)]
                    errors = errors[1:] if from_one else errors
                    agrees = all(error < margin.min(arb(1)) / 4 for error in errors)
            if not agrees:
                return None
            digits = (
                max(6, int(-0.3 * max(log2(ratios[1] - 1), -200)) + 3)
                if from_one and ratios[1].is_finite()
                else 4
            )
            values = [
                f
                for r, (x, _) in zip(ratios, numbers, strict=True)
                for f in (
                    shown(r, digits) if r.is_finite() else S.Infinity,
                    self.variable,
                    shown(x, 2),
                )
            ]
            return Witness(
                probe.where(pair, self.small is None),
                say(f"{name} is {{}} where {{}} is {{}}, and {{}} where {{}} is {{}}.", *values),
            )

        for ells in probe.stages():
            lost = max((self._lost(probe, laws[0], part, ells[1]) for part in parts), default=0)
            bits = 44 + int(ells[1] / 4) + lost
            if (found := convincing([probe.at(pair, ell, bits) for ell in ells], bits)) is not None:
                return found
        far = probe.far_out(pair, laws, 44)
        return convincing(far, 44) if far else None

    def _value(self, expr: Expr, point: Point | None = None) -> Witness | None:
        """The true side alone, for a claim that has no value."""
        if (point := point_in(self.facts.domain) if point is None else point) is None:
            return None
        probe = Probe(self.facts, point, self.small)
        x, (value,) = probe.at([expr], next(probe.stages())[0], 30)
        shows = "quadrature gives {} where {} is {}, and the formula has no real value."
        return Witness(
            probe.where([expr], self.small is None),
            say(shows, shown(value), self.variable, shown(x, 2)),
        )

    def _lost(self, probe: Probe, difference: Law, part: Expr, ell: float) -> int:
        """The bits that cancel between the sides."""
        x = arb(-ell).exp()
        sizes = [log2(probe.predicted(law, x, 20)) for law in (self.law(part), difference)]
        return int(min(max(sizes[0] - sizes[1], 0), 4000)) if all(map(math.isfinite, sizes)) else 0

    def _by_numbers(
        self, left: Expr, right: Expr, operator: str, true: Law, why: Refusal
    ) -> Finding:
        """The claim's side has no expansion, so the ratio itself must settle to nine digits."""
        points, derived = (
            spread_over(self.facts.domain),
            Formula((left, self.written(true)), ("≃",)),
        )
        for point in points:
            probe = Probe(self.facts, point, self.small)
            where, settled = probe.where([left, right], self.small is None), None
            for ells in probe.stages():
                try:
                    ratios = [
                        top / bottom
                        for _, (top, bottom) in (
                            probe.at([left, right], e, 50 + int(e / LN2)) for e in ells
                        )
                    ]
                except NotReal:
                    says = say("The formula has no real value here.")
                    return Finding(
                        "refuted", says, derived=derived, witness=self._value(left, point)
                    )
                if abs(ratios[1] / ratios[0] - 1) < 1e-9:
                    settled = ratios[1]
                    break
            if settled is None:
                raise NumericalFailure(f"{why}, and its ratio to the numbers does not settle")
            if operator == "≃" and not abs(settled - 1) < 1e-9:
                shows = say(
                    "the ratio of the left side to the right tends to {}.", shown(settled, 9)
                )
                return Finding(
                    "refuted",
                    say("The amplitude is wrong."),
                    derived=derived,
                    witness=Witness(where, shows),
                )
        if not points:
            raise why
        return Finding(
            "confirmed",
            say("The ratio settles to nine digits at every point tried."),
            "numerically",
        )
