"""The transition on degree classes, or on the nodes of a graph.

The reduction gives the control, and each average, as a series in the amplitude ε of the leading
mode. With a name for each coefficient, those make a model of one unknown, whose balance and laws
are derived as any other's are. The coefficients are put in afterwards.

Boguñá, Pastor-Satorras and Vespignani (2003) give the threshold as eqs. 8.23 and 8.55, and the
lower bound on Λ as eqs. 8.26 and 8.57.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, S

from asymptote.critical.approach import Approach, Onset
from asymptote.critical.balance import at_threshold
from asymptote.critical.laws import Laws
from asymptote.critical.on_network.modes import ExactModes, FloatModes, Modes, NotExact
from asymptote.critical.on_network.network_reduction import NodeResponses, Powers, Reduction
from asymptote.critical.problem import Problem
from asymptote.critical.results import ClassRow, Correction, Law, Regime, Spectrum
from asymptote.errors import Refusal
from asymptote.model.links import Classes
from asymptote.model.model import Model
from asymptote.model.neighbours import local
from asymptote.numeric.arrays import Array
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.series.arithmetic import Term
from asymptote.series.steps import say
from asymptote.solving.on_network.connectivity import connectivity_of, exact_classes
from asymptote.syntax.language import DEGREE, avg

_MOST_EXACT = 8
_LOST = "the two largest eigenvalues are too close for floating point to give its amplitude"


class _Branch:
    """The branch that leaves the trivial solution along one computed mode."""

    def __init__(self, reduction: Reduction, terms: int, spare: int) -> None:
        """`spare` more terms are derived, in case some cancel."""
        self.reduction, self.modes, self.responses = reduction, reduction.modes, reduction.responses
        self.model, self.numbers = self.responses.model, dict[Expr, Expr]()
        self.terms, self.spare = terms, spare
        self.laws = self._balanced(reduction.distance)
        lowest, shift = next(iter(reduction.distance.items()))
        self.beta, self.reach = 1 / lowest, reduction.last - 1 - lowest
        size = self.modes.power(np.array([self.modes.number(reduction.sign / shift)]), self.beta)
        self.field = self.modes.tidied(reduction.field[S.One] * size[0])
        self.is_shallow = False  # whether more orders of the reduction would give more

    def _balanced(self, distance: Powers) -> Laws | None:
        """None if the transition is discontinuous."""
        reduction, order, control = self.reduction, self.model.order_parameter, self.model.control
        threshold, side = self._named(reduction.threshold), reduction.side
        gain = side * (control - threshold - self._polynomial(distance, reduction.sign))
        equation = {order: sp.expand(order * (1 + gain))}
        small = replace(self.model, self_consistency=equation, rates={}, degrees=None, network=None)
        problem = Problem(small, self.responses.domain, self.terms + self.spare)
        outcome = at_threshold(problem, Onset(threshold, side, slope=S(side)))
        return Laws(problem, outcome, False) if isinstance(outcome, Approach) else None

    def _named(self, value: Any) -> Expr:
        name = f"_c{len(self.numbers)}"
        self.numbers[sp.Symbol(name)] = S(self.modes.number(value))
        return sp.Symbol(name, positive=True)

    def _polynomial(self, powers: Powers, sign: int) -> Expr:
        """Only the sign of its first coefficient is known, or needed."""
        order = self.model.order_parameter
        return sp.Add(*[sign * self._named(sign * c) * order**e for e, c in powers.items()])

    def _mean(self, node: Expr) -> tuple[Expr, Expr]:
        """An average or Θ in terms of ε, and below what relative order its departure is right."""
        reduction, modes = self.reduction, self.modes
        body, weights = node, modes.ends / modes.ends.sum()
        if isinstance(node, avg):
            body, weights = node.args[0], modes.shares
        first = list(islice(self.responses.of(body), 2))
        constant = sum(local(self.model, avg(c)) for e, c in first if e == 0)
        if (lowest := next((e for e, _ in first if e != 0), None)) is None:
            return S(constant), S.Infinity
        unknown = lowest + reduction.last - 1
        series = reduction.series(body, lowest if len(reduction.orders) == 2 else unknown)
        terms = {e: weights * series[e] for e in sorted(series) if e < unknown}
        means = {e: mean for e in terms if (mean := modes.total(terms[e])) != 0}
        if not means or (len(reduction.parts) > 1 and lowest not in means):
            self.is_shallow = True
            raise Refusal("its leading term cancels on this network")
        sizes = modes.power(reduction.field[S.One], lead := min(means))
        sign = modes.sign_of_sum(terms[lead], sizes if lead == lowest else sizes * 0 + 1)
        reach = unknown - lead if len(reduction.orders) > 2 else S.Zero
        return constant + self._polynomial(means, sign), reach

    def _value(self, formula: Expr) -> Expr:
        """With the coefficients put in; zero if they cancel."""
        value = substitute(formula, self.numbers)
        if value.has(S.NaN, S.ComplexInfinity):
            raise Refusal("its leading term cancels at the threshold")
        parts = sp.Add.make_args(sp.expand(sp.numer(sp.together(formula))))
        parts = np.array([self.modes.number(substitute(p, self.numbers)) for p in parts])
        return S(self.modes.number(value)) if self.modes.total(parts) != 0 else S.Zero

    def _law(self, amplitude: Expr, exponent: Expr) -> Law:
        short = self.modes.short(amplitude)
        return Law(self.modes.written(amplitude), exponent, short_amplitude=short)

    def _filled(self, law: Law, reach: Expr) -> Law:
        """Without the corrections that cancel, or that lie beyond the orders that are known."""
        if not law.is_power or any(c.log_exponent != 0 for c in law.corrections):
            raise Refusal("it has no power law on a network")
        if (amplitude := self._value(law.amplitude)) == 0 != law.amplitude:
            raise Refusal("its leading term cancels at the threshold")
        found, corrections = self._law(amplitude, law.exponent), list[Correction]()
        for c in takewhile(lambda c: c.exponent.is_number, law.corrections):
            order = c.exponent / self.beta
            if order < reach and order <= self.reach and (value := self._value(c.coefficient)):
                rank = len(corrections) + 1
                corrections.append(Correction(rank, self.modes.written(value), c.exponent))
        if len(corrections) + 1 < self.terms and reach is not S.Infinity:
            self.is_shallow = self.is_shallow or not law.cut_short
            reason = law.cut_short or "its next terms cancel, or have no fixed order"
            found = replace(found, cut_short=reason)
        try:
            departure = law.departure and self._filled(law.departure, reach)
        except Refusal as refusal:
            departure, found = None, replace(found, no_departure=str(refusal))
        return replace(found, corrections=tuple(corrections[: self.terms - 1]), departure=departure)

    def law(self, laws: Laws, formula: Expr) -> Law:
        formula, order = local(self.model, formula), self.model.order_parameter
        if DEGREE in formula.free_symbols:
            raise Refusal("it depends on the degree; the table of classes has its amplitudes")
        if not formula.has(order):  # further orders would be followed in vain
            laws = self._balanced(dict(islice(self.reduction.distance.items(), 1))) or laws
        nodes = sorted(
            formula.atoms(avg) | ({order} & formula.free_symbols), key=sp.default_sort_key
        )
        means = {node: self._mean(node) for node in nodes}
        formula = formula.xreplace({node: mean for node, (mean, _) in means.items()})
        law = laws.of(laws.problem.formula(formula))
        return self._filled(law, min((reach for _, reach in means.values()), default=S.Infinity))

    def _terms(self, term: Term) -> Array:
        values = self.modes.values(substitute(term.coefficient, self.reduction.at))
        return values * self.modes.power(self.field, term.exponent)

    def _rows(self) -> tuple[list[str], Callable[[Array], list[Any]]]:
        """The names of the classes, and the mean over each. Nodes are grouped by degree."""
        network, modes = self.model.network, self.modes
        if isinstance(network, Classes):
            return list(network.names), lambda values: [modes.number(x) for x in values]
        degrees, place, sizes = np.unique(modes.degrees.astype(int), False, True, True)

        def means(values: Array) -> list[Any]:
            sums = np.zeros(len(degrees), dtype=values.dtype)
            np.add.at(sums, place, values)
            return [modes.number(total / int(n)) for total, n in zip(sums, sizes, strict=True)]

        return [str(k) for k in degrees], means

    def spectrum(self) -> Spectrum:
        modes, model = self.modes, self.model
        names, means = self._rows()
        laws = {}
        formulas = {model.order_parameter: model.order_parameter, **model.degree_quantities}
        formulas |= {
            n: f for n, f in model.observables.items() if n not in model.scalar_observables
        }
        for name, formula in formulas.items():
            if self.laws and not (formula := local(model, formula)).has(avg):
                for term in islice(self.responses.of(formula), 1):
                    laws[name.name] = means(self._terms(term)), term.exponent * self.beta
        network, around = model.network, means(modes.around(modes.degrees))
        degrees = network.degrees if isinstance(network, Classes) else [int(k) for k in names]
        rows = tuple(
            ClassRow(
                name,
                S(degrees[i]),
                modes.written(S(around[i])),
                {n: self._law(S(values[i]), exponent) for n, (values, exponent) in laws.items()},
            )
            for i, name in enumerate(names)
        )
        a, perron = self.reduction.a, self.reduction.perron
        once = modes.around(a)
        twice = modes.around(a * once)
        linked = modes.ends != 0
        bounds = S(modes.least(once[linked])), sp.sqrt(modes.least(twice[linked]))
        field = np.array([modes.written(x) for x in self.field]) if modes.is_exact else self.field
        return Spectrum(modes.written(S(perron.eigenvalue)), bounds, rows, self.beta, field)

    def regime(self) -> Regime:
        model, reduction, laws, unknown = self.model, self.reduction, {}, {}
        wanted = {model.order_parameter: model.order_parameter, **model.scalar_observables}
        for name, formula in wanted.items():
            try:
                if self.laws:
                    laws[name.name] = self.law(self.laws, formula)
            except Refusal as refusal:
                unknown[name.name] = str(refusal)
        notes = []
        if reduction.has_others:
            notes.append(say("The trivial solution changes its stability again further on."))
        if (ties := int(reduction.perron.labels.max())) > 1:
            notes.append(say(f"{ties} separate parts of the network share the threshold."))
        return Regime(
            conditions=(),
            transition="continuous" if self.laws else "discontinuous",
            side="above" if reduction.side > 0 else "below",
            threshold=self.modes.written(S(reduction.threshold)),
            laws=laws,
            unknown=unknown,
            tricritical=1 / self.beta != reduction.orders[1] - 1,
            notes=tuple(notes),
            spectrum=self.spectrum(),
        )


def _certain(first: Any, second: Any) -> Any:
    """The results of two runs, with each number cut to the digits that they share, less one.

    A law whose amplitude has no such digit is left out.
    """
    if isinstance(first, sp.Float):
        if not first and not second:
            return S.Zero
        digits = int(-math.log10(abs(first - second) / max(abs(first), abs(second)) + 1e-15) - 0.5)
        return sp.Float(str(sp.Float(first, digits)), digits) if digits > 0 else S.NaN
    if isinstance(first, Regime | Law | Correction | Spectrum | ClassRow) and second is not None:
        kept = [n for n in first.__dataclass_fields__ if n not in ("notes", "conditions")]
        first = replace(first, **{n: _certain(getattr(first, n), getattr(second, n)) for n in kept})
        return _without_gaps(first) if isinstance(first, Law) else first
    if isinstance(first, dict):
        both = {name: _certain(x, second[name]) for name, x in first.items() if name in second}
        return {n: x for n, x in both.items() if not (isinstance(x, Law) and x.amplitude is S.NaN)}
    return tuple(map(_certain, first, second)) if isinstance(first, tuple) else first


def _without_gaps(law: Law) -> Law:
    if law.departure and law.departure.amplitude is S.NaN:
        law = replace(law, departure=None, no_departure=_LOST)
    known = tuple(takewhile(lambda c: c.coefficient is not S.NaN, law.corrections))
    return law if known == law.corrections else replace(law, corrections=known, cut_short=_LOST)


def _regime(reduction: Reduction, terms: int) -> Regime:
    """One order for each term, and up to two more where some cancel."""
    obstacle = None
    for spare, steps in enumerate((terms - 1, 1, 1)):
        try:
            for _ in range(steps):
                reduction.extend()
        except Refusal as refusal:
            obstacle = str(refusal)
        branch = _Branch(reduction, terms, spare)
        regime = branch.regime()
        if obstacle or not branch.is_shallow:
            break
    short = {n: replace(x, cut_short=obstacle) for n, x in regime.laws.items() if x.cut_short}
    return replace(regime, laws={**regime.laws, **short}) if obstacle else regime


def _with_modes(responses: NodeResponses, modes: Modes, terms: int) -> list[Regime]:
    a = modes.values(responses.weight, linked=True)
    if modes.signs(a).min() < 0:
        raise Refusal("the linear response is negative for some degrees, so no Perron root exists")
    if modes.signs(a).max() == 0:
        raise Refusal("the linear response vanishes for every degree")
    return [_regime(Reduction(responses, modes, a, perron), terms) for perron in modes.leading(a)]


def network_regime(model: Model, domain: Domain, terms: int) -> Regime:
    model = model.substituted(domain.solved)
    responses, unknown = NodeResponses(model, domain), {}
    free = [p.name for p in model.parameters if p not in domain.solved]
    classes = exact_classes(model.network, _MOST_EXACT)
    try:
        if classes is None or len(classes.names) > _MOST_EXACT:
            raise NotExact("the network is too large for exact numbers")
        (regime,) = _with_modes(responses, ExactModes(classes, domain), terms)
    except NotExact as reason:
        if free:
            raise Refusal(f"{reason}, so give a value to {', '.join(free)}") from None
        modes = FloatModes(connectivity_of(model.network, model.degrees))
        first, second = _with_modes(responses, modes, terms)
        regime = _certain(first, second)
        unknown = {name: _LOST for name in first.laws if name not in regime.laws}
    unknown |= {name: law.cut_short for name, law in regime.laws.items() if law.cut_short}
    return replace(regime, unknown={**regime.unknown, **unknown})
