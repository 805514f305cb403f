"""The steps of one regime, from the rate equation to the laws, as they were carried out."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import FinitePart, Positive, positive
from asymptote.algebra.polynomials import normal
from asymptote.critical.approach import AMPLITUDE, Approach, Onset
from asymptote.critical.folds import Turn
from asymptote.critical.laws import Laws
from asymptote.critical.problem import Problem
from asymptote.critical.results import Fold, Law
from asymptote.critical.transitions import Branching
from asymptote.errors import Refusal
from asymptote.integrals.integral_steps import StepWriter, moving_totals
from asymptote.integrals.rivalry import Rivalry
from asymptote.model.model import Model
from asymptote.parameters.domain import Split
from asymptote.parameters.published import published
from asymptote.series.arithmetic import Term, in_log, top_in_log
from asymptote.series.expander import Known
from asymptote.series.growth import Growth
from asymptote.series.steps import Prose, Step, equals, in_role, log_of_inverse, say, step
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import DEGREE
from asymptote.syntax.names import fresh


def hub_integrals(problem: Problem, outcome: Onset | Approach) -> tuple[tuple[Expr, Expr], ...]:
    """The closed forms that the series of the equation at a fixed control rests on."""
    if isinstance(outcome, Approach) and outcome.growth == Growth():
        return ()
    integrator, series = problem.integrator, problem.in_order(problem.gain).series
    writer = StepWriter(integrator, problem.model.taken)
    atoms = {
        atom
        for c in series.terms.values()
        for atom in c.atoms(FinitePart)
        if atom.args[1].name != DEGREE.name
    }
    forms = [writer.closed_form(found) for a, found in integrator.evaluations.items() if a in atoms]
    return tuple(dict.fromkeys(form for form in forms if form is not None))


def steps_of(
    model: Model, branching: Branching, laws: Laws | None, found: Mapping[str, Law]
) -> tuple[Step, ...]:
    problem, chart = branching.problem, branching.chart
    steps = []
    if chart.moves_order:
        says = say("Measure the order parameter from its limit.")
        steps.append(
            step("definition", says, problem.order, chart.departure(model.order_parameter))
        )
    if chart.in_ratios:
        for y, value in problem.model.observables.items():
            if y in model.self_consistency:
                steps.append(
                    step("definition", say("Measure {} by the first unknown.", y), y, value)
                )
    if chart.moves_control:
        says = say("The small quantity is")
        steps.append(step("definition", says, problem.control, chart.distance(model.control)))
    moved = [model.order_parameter] if chart.moves_order else []
    told = _Teller(problem, branching.onset, found).steps(laws, moved)
    return tuple(dict.fromkeys([*in_role("setting", steps), *told]))


def fold_steps(turn: Turn, fold: Fold) -> tuple[Step, ...]:
    problem = turn.problem
    order, gap = problem.order, Symbol(fresh(["G"], problem.model.taken))
    place = {Symbol(f"{order}_f"): turn.state, Symbol(f"{problem.control}_f"): fold.control}
    says = say(
        "Write the equation as {}. Two solutions meet at the fold, where the derivative in {} "
        "vanishes too. Here",
        equals(gap, 0),
        order,
    )
    steps = [step("definition", says, gap, problem.reduced(problem.side) - order)]
    says = say("The fold is at")
    for name, value in (fold.numbers or place).items():
        told = step("definition", says, name, getattr(value, "value", value))
        steps.append(replace(told, role="work") if told.value.has(Implicit) else told)
        says = say("and")
    for i, meaning in enumerate(fold.meanings.items()):
        steps += in_role("work", [step("definition", say("and" if i else "There"), *meaning)])
    distance = published(turn.side * (problem.control - list(turn.numbers or place)[1]))
    says = say(
        "Near the fold, the change of the control balances the square of that of {}. "
        "On the stable branch,",
        order,
    )
    for name, law in fold.written.items():
        limit, law = (law.amplitude, law.departure) if law.departure else (S.Zero, law)
        steps.append(
            step("asymptotic", says, Symbol(name) - limit, law.amplitude * law.shape(distance))
        )
        says = say("and")
    return tuple(steps)


class _Teller:
    def __init__(self, problem: Problem, onset: Onset, found: Mapping[str, Law]) -> None:
        self.problem, self.onset, self.found = problem, onset, found
        self.order, self.control = problem.order, problem.control
        self.gain = problem.in_order(problem.gain)
        self.writer = writer = StepWriter(problem.integrator, problem.model.taken)
        self.totals: dict[Expr, Symbol] = {}
        self.critical, self.side = writer.symbol(f"{self.control}_c"), writer.symbol("F", "G")
        self.amplitude = writer.names[AMPLITUDE] = writer.symbol("A", "B", "C")
        if isinstance(onset.threshold, Positive):
            writer.names[onset.threshold] = self.critical
        self.distance = (
            onset.side * (self.control - self.critical) if onset.threshold != 0 else self.control
        )

    def _setting(self) -> Iterator[Step]:
        for name, value in self.problem.model.stationary_state.items():
            yield step("definition", say("Set the rate of {} to zero.", name), name, value)
        says = say("Then the self-consistency equation is {}, with", equals(self.order, self.side))
        yield from self._definition(says, self.side, self.problem.side)
        for y, other in self.problem.others.items():
            yield from self._definition(say("Beside it,"), y, other)

    def steps(self, laws: Laws | None, moved: list[Symbol]) -> Iterator[Step]:
        """The law of an unknown that was `moved` only repeats that of its departure."""
        yield from in_role("setting", self._setting())
        side = self.problem.side
        if laws is not None and laws.approach.growth == Growth():
            yield from self._finite_limit(side, laws.approach)
        else:
            yield from self._balance(side, laws)
        if laws is not None:
            yield from self._laws(laws, moved)

    def _finite_limit(self, side: Expr, approach: Approach) -> Iterator[Step]:
        x, equation = positive(self.control), approach.shown["substituted"]
        yield from self._expansions(side, approach.path, x)
        says = say(
            "Expand at a fixed {}. On the solution this vanishes:",
            equals(self.order, self.amplitude),
        )
        terms, orders = equation.found[:1], equation.orders_after(0)
        yield self.writer.estimate(says, self.side / self.order - 1, terms, orders, x)

    def _balance(self, side: Expr, laws: Laws | None) -> Iterator[Step]:
        problem, last = self.problem, self.onset.last
        if not problem.in_order(problem.gain).found:
            return
        for y in problem.others:
            series, says = (
                problem.in_order(y),
                say("Solve the equation of {} at a fixed {}.", y, self.order),
            )
            if series.term(0) is not None:
                yield self.writer.estimate(
                    says, y, series.found[:1], series.orders_after(0), self.order
                )
        yield from self._expansions(side, problem.at_fixed_control, self.order)
        yield self._equation(side, last)
        if self.onset.threshold != 0:
            value = self.writer.tidier(self.onset.value)
            says = say("The leading coefficient vanishes at")
            told = step("definition", says, self.critical, value)
            yield replace(told, role="work") if value.has(Implicit) else told
        if laws is None:
            yield from self._discontinuity()
        elif not laws.approach.is_uniform:
            yield from self._double_limit(laws.approach)
        elif laws.approach.growth.barrier != 0:
            yield from self._essential(laws.approach)
        else:
            yield from self._near_threshold(laws.approach)

    def _rivalry(self, formula: Expr, known: Known, x: Symbol, shift: int = 0) -> Rivalry | None:
        """Only where the formula is a sum of averages, so that their orders are its own."""
        totals = moving_totals(formula, self.order)
        names = [self.totals[total] for total in totals]
        written = formula.xreplace(self.totals)
        moving = {*names, self.order, x}
        if self.problem.others or any(written.diff(name).has(*moving) for name in names):
            return None
        return Rivalry.of(self.writer, totals, known, x, shift)

    def _equation(self, side: Expr, last: int) -> Step:
        terms, orders = self.gain.found[: last + 1], self.gain.orders_after(last)
        rivalry = self._rivalry(side, self.problem.at_fixed_control, self.order, -1)
        says = say("Divide out the trivial root. On any other solution this vanishes:")
        if rivalry and (clause := rivalry.verdict(terms[-1])):
            says = ("Here ", *clause, ". The ordered solution is a zero of")
        told = self.writer.estimate(says, self.side / self.order - 1, terms, orders, self.order)
        return replace(told, role="equation", sources=rivalry.sources(terms) if rivalry else ())

    def _laws(self, laws: Laws, moved: list[Symbol]) -> Iterator[Step]:
        problem, model = self.problem, self.problem.model
        yield self._law(laws, self.order.name, say("Hence"))
        for name, formula in model.observables.items():
            if name.name in self.found:
                told = self._observable(laws, name, problem.formula(formula))
                yield from in_role("work", told) if name in moved else told

    def _definition(self, says: Prose, name: Symbol, formula: Expr) -> Iterator[Step]:
        for total in moving_totals(formula, self.order):
            if total not in self.totals:
                self.totals[total] = self.writer.symbol(f"I_{len(self.totals) + 1}")
                yield step("definition", say("Let"), self.totals[total], total)
        value = self.writer.tidy(formula.xreplace(self.totals))
        yield step("definition", says, name, value, by=tuple(self.totals.values()))

    def _expansions(self, expr: Expr, known: Known, x: Symbol) -> Iterator[Step]:
        if not self.problem.others:
            for total in moving_totals(expr, self.order):
                yield from self.writer.expansion(self.totals[total], total, known, x)

    def _next(self, noun: str) -> str:
        return f"next {noun}" + (" that does not vanish there" if self.onset.last > 1 else "")

    def _discontinuity(self) -> Iterator[Step]:
        if self.onset.last:
            value = top_in_log(self.gain.found[self.onset.last].coefficient)[1]
            value = self.writer.tidy(value.xreplace({self.control: self.onset.threshold}))
            says = say(
                f"At the threshold the {self._next('coefficient')} is positive, so the branch that "
                "leaves the trivial solution is unstable, and the transition is discontinuous:"
            )
            yield step("definition", says, self.writer.symbol("c"), value)

    def _double_limit(self, approach: Approach) -> Iterator[Step]:
        writer, x = self.writer, positive(self.control)
        coefficient, substituted = approach.shown["coefficient"], approach.shown["substituted"]
        says = say(
            "The leading coefficient is positive for every {}, so the threshold is zero. ", x
        )
        if orders := coefficient.orders_after(0):
            lead = writer.tidy(self.gain.found[0].coefficient)
            yield writer.estimate(
                says + say("Expand it in {} too.", x), lead, coefficient.found[:1], orders, x
            )
            says = ()
        (beta,) = approach.path[self.order].terms
        says += say(
            "The solution goes as a power of {}, with {} still to be found:", x, self.amplitude
        )
        yield step("definition", says, self.order, self.amplitude * writer.order(x, beta), by=(x,))
        says = say(
            "Put it into the integrand and expand afresh. Every term that was dropped stays small:"
        )
        yield writer.estimate(
            says, self.side / self.order - 1, substituted.found[:1], substituted.orders_after(0), x
        )

    def _essential(self, approach: Approach) -> Iterator[Step]:
        if self.onset.threshold == 0:
            series, x = approach.shown["depth"].series, positive(self.control)
            below = self.problem.domain.below
            large = [e for e in series.terms if not below(S.Zero, e)]
            terms = [
                Term(e, self.problem.integrator.resolve(series.terms[e]))
                for e in sorted(large, key=lambda e: sum(below(other, e) for other in large))
            ]
            says = say(
                "The coefficient of the logarithm is positive, so the threshold is zero. Solve for "
                "the logarithm and expand in {}; what is left out tends to zero.",
                x,
            )
            yield step(
                "asymptotic", says, log_of_inverse(self.order), *self.writer.monomials(terms, x)
            )

    def _near_threshold(self, approach: Approach) -> Iterator[Step]:
        onset, writer, order = self.onset, self.writer, self.order
        lead, term = self.gain.found[0], self.gain.found[onset.last]
        gap = normal(term.exponent - lead.exponent)
        value = (-term.coefficient / (onset.side * onset.slope)).xreplace(
            {self.control: onset.threshold}
        )
        parts = {n: c for n, c in in_log(value).items() if not self.problem.domain.is_zero(c)}
        says = say(
            "Near its root, the leading coefficient changes linearly and balances the "
            f"{self._next('term')}."
        )
        if set(parts) != {0, 1}:
            right = [
                writer.tidy(parts[n]) * writer.order(order, gap, n)
                for n in sorted(parts, reverse=True)
            ]
            yield step("asymptotic", says, self.distance, *right, by=(order,))
            return
        a, b = writer.symbol("a", "u"), writer.symbol("b", "v")
        line = a * order**gap * log_of_inverse(order), b * order**gap
        yield step("asymptotic", says, self.distance, *line, by=(order,))
        yield step("definition", say("where"), a, writer.tidy(parts[1]))
        yield step("definition", say("and"), b, writer.tidy(parts[0]))
        distance = sp.UnevaluatedExpr(self.distance)
        inverse = sp.LambertW(-gap * distance * sp.exp(-gap * b / a) / a, -1, evaluate=False)
        says = say(
            "Up to powers of the distance, this inverts to the lower branch of Lambert's function."
        )
        yield step("asymptotic", says, order, (-gap * distance / (a * inverse)) ** (1 / gap))

    def _law(self, laws: Laws, name: str, says: Prose) -> Step:
        """Through the order parameter where the quantity is proportional to it."""
        law, own = self.found[name], self.found[self.order.name]
        distance, limit = published(self.distance), S.Zero
        if law.departure is not None:
            law, limit = law.departure, law.amplitude
        amplitude = law.amplitude if law.short_amplitude is None else law.short_amplitude
        amplitude = amplitude.xreplace({laws.threshold_name: published(self.critical)})
        shape = law.shape(distance)
        if amplitude.has(laws.amplitude_name):
            through = published(self.order) / own.shape(distance)
            amplitude, shape = (
                S.One,
                sp.powsimp(
                    amplitude.xreplace({laws.amplitude_name: through}) * shape, combine="exp"
                ),
            )
            shape = self.writer.tidy(shape)
        left = Symbol(name) - limit
        return step("asymptotic", says, left, amplitude * shape, by=(self.control, self.order))

    def _observable(self, laws: Laws, name: Symbol, formula: Expr) -> Iterator[Step]:
        says = say("The observable {} is", name)
        yield from in_role("setting", self._definition(says, name, formula))
        known: Known = self.problem.at_fixed_control
        x = self.order
        clause: Prose = ()
        if not laws.approach.is_uniform:
            known, x = laws.approach.path, positive(self.control)
            yield from in_role("work", self._expansions(formula, known, x))
            clause = self._winner(formula, known, x)
        else:
            # The law may not have needed the terms to be told apart at a fixed control.
            with suppress(Split, Refusal):
                for total in moving_totals(formula, self.order):
                    self.problem.in_order(total).term(0)
                yield from self._expansions(formula, known, x)
                clause = self._winner(formula, known, x)
        says = (
            (*say("In the average for {}, ", name), *clause, ". So")
            if clause
            else say("On the solution,")
        )
        yield self._law(laws, name.name, says)

    def _winner(self, formula: Expr, known: Known, x: Symbol) -> Prose:
        """Why the first term that moves leads, if the formula has one average and it decides."""
        rivalry, totals = self._rivalry(formula, known, x), moving_totals(formula, self.order)
        if rivalry is None or len(totals) > 1:
            return ()
        rest = formula.xreplace({totals[0]: S.Zero})
        lead = self.writer.leading(totals[0], known, rest != 0)
        if lead is None or lead.exponent == 0 or (rest != 0 and rest.has(x, self.order)):
            return ()
        return rivalry.verdict(lead)
