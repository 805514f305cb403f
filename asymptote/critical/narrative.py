"""The steps of one regime, from the rate equation to the laws, as they were carried out."""

from collections.abc import Iterator, Mapping

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import normal, symbols_of
from asymptote.critical.balance import AMPLITUDE, Onset
from asymptote.critical.laws import Laws
from asymptote.critical.problem import Problem
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.expansion.analysis import Expansion
from asymptote.expansion.atoms import Positive
from asymptote.expansion.expander import Known
from asymptote.expansion.region import Split
from asymptote.expansion.series import Term, in_log, top_in_log
from asymptote.expansion.steps import Narrator, Step, moving_totals, step
from asymptote.expansion.tidy import published, size
from asymptote.syntax.functions import avg


class Narrative:
    def __init__(
        self, problem: Problem, onset: Onset, laws: Laws | None, found: Mapping[str, Law]
    ) -> None:
        self.problem, self.onset, self.laws, self.found = problem, onset, laws, found
        self.analysis, self.order, self.control = problem.analysis, problem.order, problem.control
        self.hub_atoms = [a for a, e in self.analysis.evaluations.items() if e.chain is not None]

    def integrals(self) -> tuple[tuple[Expr, Expr], ...]:
        """The closed forms that the series at a fixed control rests on."""
        narrator = Narrator(self.analysis, self.problem.model.names)
        series = self.problem.in_order(self.problem.growth).series
        atoms = [a for a in self.hub_atoms if any(c.has(a) for c in series.terms.values())]
        forms = [narrator.closed_form(self.analysis.evaluations[atom]) for atom in atoms]
        return tuple(dict.fromkeys(form for form in forms if form is not None))

    def steps(self) -> tuple[Step, ...]:
        return tuple(dict.fromkeys(_Telling(self).steps()))


class _Telling:
    def __init__(self, narrative: Narrative) -> None:
        self.problem, self.onset, self.laws = narrative.problem, narrative.onset, narrative.laws
        self.found, self.analysis = narrative.found, narrative.analysis
        self.order, self.control = self.problem.order, self.problem.control
        self.narrator = Narrator(self.analysis, self.problem.model.names)
        self.names: dict[Expr, Symbol] = {}
        self.critical = self.narrator.symbol(f"{self.control}_c")
        self.amplitude = self.narrator.symbol("A", "B", "C")
        self.short = {AMPLITUDE: self.amplitude}
        if isinstance(self.onset.threshold, Positive):
            self.short[self.onset.threshold] = self.critical

    def tidy(self, expr: Expr) -> Expr:
        return self.narrator.tidy(expr, self.short)

    @property
    def distance(self) -> Expr:
        if self.onset.threshold == 0:
            return self.control
        return self.onset.side * (self.control - self.critical)

    def steps(self) -> Iterator[Step]:
        problem, model = self.problem, self.problem.model
        for name, value in model.stationary_state.items():
            yield step("definition", ["Set the rate of ", name, " to zero."], name, value)
        side = problem.formula(model.self_consistency[model.order_parameter])
        yield from self._definitions(side)
        right = self.narrator.symbol("F", "G")
        says = [
            "The self-consistency equation is ",
            sp.Eq(self.order, right, evaluate=False),
            ", with",
        ]
        yield step("definition", says, right, self.tidy(side.xreplace(self.names)))
        yield from self._expansions(side, problem.at_fixed_control, self.order, {})
        series = problem.in_order(problem.growth)
        last = self.onset.last
        says = ["Divide out the trivial root. On a solution this vanishes:"]
        yield self.narrator.estimate(
            says,
            right / self.order - 1,
            series.found[: last + 1],
            series.orders_after(last),
            self.order,
        )
        yield from self._threshold(series)
        if self.laws is not None:
            yield from self._balance(self.laws, series, right)
            yield self._law(self.order.name, ["So"])
            for name, formula in model.observables.items():
                if name.name in self.found:
                    yield from self._observable(self.laws, name, problem.formula(formula))

    def _definitions(self, expr: Expr) -> Iterator[Step]:
        for total in moving_totals(expr, self.order):
            if total not in self.names:
                self.names[total] = self.narrator.symbol(f"I_{len(self.names) + 1}")
                yield step("definition", ["Let"], self.names[total], total)

    def _expansions(
        self, expr: Expr, known: Known, x: Symbol, path: dict[Symbol, Expr]
    ) -> Iterator[Step]:
        for total in moving_totals(expr, self.order):
            if (total, frozenset(known)) in self.analysis.regions:
                series, parts = self.analysis.regions[total, frozenset(known)]
                for told in self.narrator.expansion(
                    self.names[total], total, parts, series, x, path
                ):
                    yield self._renamed(told)

    def _renamed(self, told: Step) -> Step:
        swap = {published(AMPLITUDE): published(self.amplitude)}
        if not any(e.has(*swap) for e in (told.left, *told.right)):
            return told
        right = tuple(term.xreplace(swap) for term in told.right)
        return Step(
            told.kind, told.says, told.left.xreplace(swap), right, told.remainder, told.small
        )

    def _threshold(self, series: Expansion) -> Iterator[Step]:
        onset = self.onset
        if onset.threshold != 0:
            value = self.narrator.tidy(
                onset.threshold.args[0] if onset.threshold.args else onset.threshold
            )
            yield step("definition", ["The leading coefficient vanishes at"], self.critical, value)
        if self.laws is None and onset.last:
            value = top_in_log(series.found[onset.last].coefficient)[1]
            value = self.tidy(value.xreplace({self.control: onset.threshold}))
            says = [
                "There the next coefficient is positive, so the branch that leaves the trivial solution is unstable and the transition is discontinuous:"
            ]
            yield step("definition", says, self.narrator.symbol("c"), value)

    def _balance(self, laws: Laws, series: Expansion, side: Symbol) -> Iterator[Step]:
        approach, narrator, lead = laws.approach, self.narrator, series.found[0]
        x = sp.Symbol(self.control.name, positive=True)
        if approach.kind == "double limit":
            coefficient, substituted = approach.shown["coefficient"], approach.shown["substituted"]
            if coefficient.orders_after(0):
                says = [
                    "The leading coefficient is positive for every ",
                    x,
                    ", so the threshold is zero. Expand it in ",
                    x,
                    " too.",
                ]
                yield narrator.estimate(
                    says,
                    self.tidy(lead.coefficient),
                    coefficient.found[:1],
                    coefficient.orders_after(0),
                    x,
                )
            ansatz = self._ansatz(laws)
            says = [
                "Balance gives the power in this form, with ",
                self.amplitude,
                " still to be found:",
            ]
            yield step("definition", says, self.order, ansatz[self.order])
            says = [
                "Put it into the integrand and expand afresh. Every term that was dropped stays small:"
            ]
            first = substituted.found[0]
            terms = [Term(first.exponent, first.coefficient.xreplace(self.short))]
            yield narrator.estimate(
                says, side / self.order - 1, terms, substituted.orders_after(0), x
            )
        elif approach.kind == "essential" and self.onset.threshold == 0:
            depth = approach.shown["depth"]
            shown = [
                Term(e, self.analysis.resolve(c))
                for e, c in depth.series.terms.items()
                if not self.problem.region.below(S.Zero, e)
            ]
            shown.sort(key=lambda term: term.exponent == 0)
            says = [
                "The coefficient of the logarithm is positive, so the threshold is zero. Set the leading term to zero, and expand in ",
                x,
                ". What is left out tends to zero:",
            ]
            yield step(
                "asymptotic",
                says,
                sp.log(1 / self.order, evaluate=False),
                *narrator.monomials(shown, x),
            )
        elif approach.kind != "essential":
            yield from self._near_threshold(laws, lead, series.found[self.onset.last])

    def _ansatz(self, laws: Laws) -> dict[Symbol, Expr]:
        (beta,) = laws.approach.path[self.order].terms
        return {self.order: self.amplitude * self.control ** self.narrator.tidy.tidy(beta)}

    def _near_threshold(self, laws: Laws, lead: Term, term: Term) -> Iterator[Step]:
        onset, narrator = self.onset, self.narrator
        gap = normal(term.exponent - lead.exponent)
        value = (-term.coefficient / (onset.side * onset.slope)).xreplace(
            {self.control: onset.threshold}
        )
        parts = {
            n: c.xreplace(self.short)
            for n, c in in_log(value).items()
            if not self.problem.region.is_zero(c)
        }
        says = ["Near it, the change of that coefficient balances the next term."]
        if max(parts) != 1 or 0 not in parts:
            right = [
                self.tidy(c)
                * published(self.order**gap * sp.log(1 / self.order, evaluate=False) ** n)
                for n, c in sorted(parts.items(), reverse=True)
            ]
            yield step("asymptotic", says, self.distance, *right)
            return
        a, b = narrator.symbol("a", "u"), narrator.symbol("b", "v")
        yield step(
            "definition",
            [
                "There the next term is proportional to ",
                a * sp.log(1 / self.order, evaluate=False) + b,
                ", where",
            ],
            a,
            self.tidy(parts[1]),
        )
        yield step("definition", ["and"], b, narrator.tidy.termwise(parts[0]))
        yield step(
            "asymptotic",
            says,
            self.distance,
            self.order**gap * (a * sp.log(1 / self.order, evaluate=False) + b),
        )
        inverse = sp.LambertW(-gap * self.distance * sp.exp(-gap * b / a) / a, -1, evaluate=False)
        says = [
            "This inverts to the branch of Lambert's function that tends to zero, and it holds up to powers of the distance."
        ]
        yield step(
            "asymptotic", says, self.order, (-gap * self.distance / (a * inverse)) ** (1 / gap)
        )

    def _law(self, name: str, says: list[str | Expr]) -> Step:
        law = self.found[name]
        amplitude = law.amplitude
        if law.short_amplitude is not None and self.laws is not None:
            named = law.short_amplitude.xreplace(
                {self.laws.threshold_name: published(self.critical)}
            )
            if not named.has(self.laws.amplitude_name):
                amplitude = named
            elif size(amplitude) > 40:
                own = self.found[self.order.name]
                ratio = named.xreplace({self.laws.amplitude_name: S.One})
                if named == ratio * self.laws.amplitude_name and own.shape(
                    self.distance
                ) == law.shape(self.distance):
                    return step("asymptotic", says, Symbol(name), ratio * published(self.order))
        return step(
            "asymptotic", says, Symbol(name), amplitude * law.shape(published(self.distance))
        )

    def _observable(self, laws: Laws, name: Symbol, formula: Expr) -> Iterator[Step]:
        yield from self._definitions(formula)
        yield step(
            "definition",
            ["The observable ", name, " is"],
            name,
            self.tidy(formula.xreplace(self.names)),
        )
        if laws.approach.kind == "double limit":
            x = sp.Symbol(self.control.name, positive=True)
            yield from self._expansions(formula, laws.approach.path, x, self._ansatz(laws))
        else:
            try:
                for total in moving_totals(formula, self.order):
                    self.problem.in_order(total).term(0)
                yield from self._expansions(formula, self.problem.at_fixed_control, self.order, {})
            except (
                Split,
                Refusal,
            ):  # the law did not need the terms to be told apart at fixed control
                pass
        yield self._law(name.name, ["On the solution,"])
