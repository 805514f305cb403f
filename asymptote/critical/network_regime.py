"""The transition on degree classes, or on the nodes of a graph.

With the response g = φ(λ) a_k Θ + b_k Θ^q + …, the equations are Θ = W g. The trivial solution
loses stability where φΛ = 1, Λ being the Perron root of the connectivity matrix W·diag(a). Beyond,
Θ = εv along its right vector. Its left vector is s·a·v by detailed balance, s being the number of
link ends, and projecting on it gives

    ε^(q−1) = −φ′(λ_c) (λ − λ_c) Σ s a v² / Σ s b v^(q+1).

Boguñá, Pastor-Satorras and Vespignani (2003) give the threshold as eqs. 8.23 and 8.55, and the
lower bound on Λ as eqs. 8.26 and 8.57.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, S

from asymptote.algebra.placeholders import LOG, Positive, positive, unwrapped
from asymptote.algebra.polynomials import factors, product, separate
from asymptote.critical.modes import ExactModes, FloatModes, Modes, NotExact
from asymptote.critical.results import ClassRow, Law, Regime, Spectrum
from asymptote.critical.stretches import whole_range
from asymptote.critical.thresholds import zeros
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.model.links import Classes
from asymptote.model.model import Model
from asymptote.model.neighbours import local, response
from asymptote.numeric.arrays import Array
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.tidy import internal, published
from asymptote.series.arithmetic import Term, monomial
from asymptote.series.steps import say
from asymptote.solving.connectivity import connectivity_of, exact_classes
from asymptote.solving.perron import Perron
from asymptote.syntax.functions import DEGREE, avg

_MOST_EXACT = 8


class _Responses:
    """The model's functions of k and Θ, expanded in Θ."""

    def __init__(self, model: Model, domain: Domain) -> None:
        self.model, self.domain, self.integrator = model, domain, Integrator(domain)
        self.terms: dict[Expr, list[Term]] = {}

    def of(self, expr: Expr) -> list[Term]:
        """The first two terms. They are taken under an average, which binds k."""
        if expr not in self.terms:
            order = positive(self.model.order_parameter)
            body = expr.xreplace({self.model.order_parameter: order, DEGREE: positive(DEGREE)})
            series = self.integrator.expansion(avg(body), {order: monomial(S.One, S.One)})
            found: list[Term] = []
            while len(found) < 2 and (term := series.term(len(found))):
                if (
                    term.coefficient.has(LOG)
                    or series.series.exponential
                    or not term.exponent.is_number
                ):
                    raise Refusal(
                        f"on a network, the model must be a series in fixed powers of {order}"
                    )
                bare = term.coefficient.replace(lambda e: isinstance(e, avg), lambda e: e.args[0])
                found.append(Term(term.exponent, published(bare)))
            self.terms[expr] = found
        return self.terms[expr]

    def linear(self) -> tuple[Expr, Expr, Term]:
        """φ(λ), a_k and the first nonlinear term."""
        order, control = self.model.order_parameter, self.model.control
        found = self.of(response(self.model))
        if len(found) < 2 or found[0].exponent != 1:
            raise Refusal(
                f"on a network, the response must begin with a term linear in {order}, and then "
                "a higher power"
            )
        constant, parts = factors(found[0].coefficient)
        rest, drive = separate(product(parts), {control})
        if drive.has(DEGREE) or not drive.has(control):
            raise Refusal(
                f"the linear term is not a function of {control} times one of k, so its threshold "
                "is no eigenvalue; `solve` still works"
            )
        weights = self.domain.between(DEGREE, S.One, S.Infinity).signs(internal(constant * rest))
        side = -1 if self.domain.signs(internal(drive)) == {-1} or weights == {-1} else 1
        return side * drive, side * constant * rest, found[1]


class _Branch:
    """The branch that leaves the trivial solution along one computed mode."""

    def __init__(self, responses: _Responses, modes: Modes, a: Array, perron: Perron) -> None:
        self.responses, self.modes, self.a, self.perron = responses, modes, a, perron
        self.model, self.domain = responses.model, responses.domain
        self.exact = isinstance(modes, ExactModes)
        drive, _, nonlinear = responses.linear()
        control = self.model.control
        root = perron.eigenvalue if self.exact else sp.Rational(perron.eigenvalue)
        held = root if root.is_Rational else modes.named.get(root, Positive(internal(root)))
        whole = whole_range(self.model, self.domain)
        roots = zeros(
            internal(drive) * held - 1, control, whole.low, whole.high, responses.integrator
        )
        if not roots:
            raise Refusal(f"the trivial solution does not change its stability at any {control}")
        self.others = len(roots) > 1
        self.threshold = modes.number(
            unwrapped(roots[0].xreplace({held: root}) if modes.named else roots[0])
        )
        self.at = {control: self.threshold if self.exact else sp.Rational(self.threshold)}
        slope = drive.diff(control)
        self.side = self.domain.sign(internal(slope).xreplace({control: roots[0]}))
        self.beta = 1 / (nonlinear.exponent - 1)
        self.continuous, self.field = self._field(self.side * substitute(slope, self.at), nonlinear)

    def _power(self, values: Any, exponent: Expr) -> Any:
        return values ** (exponent if self.exact else float(exponent))

    def _spread(self, source: Array) -> Array:
        """The vector v, from a·v. Where a vanishes it follows from the neighbours."""
        modes, active = self.modes, self.a != 0
        v = modes.around(source) / self.perron.eigenvalue
        v[active] = source[active] / self.a[active] if self.exact else v[active]
        return modes.tidied(v)

    def _field(self, slope: Expr, nonlinear: Term) -> tuple[bool, Array]:
        """Whether the transition is continuous, and the amplitude of Θ on the small branch."""
        modes, labels = self.modes, self.perron.labels
        v = self._spread(self.perron.source)
        b = modes.values(substitute(nonlinear.coefficient, self.at), linked=True)
        gains, losses = (
            modes.ends * self.a * v**2,
            modes.ends * b * self._power(v, nonlinear.exponent + 1),
        )
        if labels.max() == 1:
            groups = [np.arange(len(v))]
        elif (losses[labels == 0] != 0).any():
            raise Refusal("two parts of the network tie for the threshold, and act on each other")
        else:
            groups = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels)))[
                1:-1
            ]
        source, signs, slope = self.perron.source.copy(), set(), modes.number(slope)
        for own in groups:
            if not (sign := modes.sign_of_sum(losses[own], b[own])):
                raise Refusal("the nonlinear term vanishes on this network: it is tricritical")
            ratio = modes.number(sign * slope * gains[own].sum() / losses[own].sum())
            source[own] *= self._power(ratio, self.beta)
            signs.add(sign)
        if len(signs) > 1:
            raise Refusal("parts of the network tie for the threshold, with different transitions")
        return signs == {-1}, self._spread(source)

    def _terms(self, term: Term) -> Array:
        values = self.modes.values(substitute(term.coefficient, self.at))
        return values * self._power(self.field, term.exponent)

    def _mean(self, term: Term) -> Expr:
        modes, terms = self.modes, self.modes.shares * self._terms(term)
        if not self.exact and not modes.sign_of_sum(terms, terms):
            return S.Zero
        return S(modes.number(terms.sum()))

    def law(self, formula: Expr) -> Law:
        """Each average is its value at Θ = 0 and its first term, in place of the whole."""
        order = self.model.order_parameter
        formula, x = local(self.model, formula), positive(order)
        if DEGREE in formula.free_symbols:
            raise Refusal("it depends on the degree; the table of classes has its amplitudes")
        numbers: dict[Expr, Expr] = {}
        stand_ins = {}
        ends = self.modes.ends
        for node in (*sorted(formula.atoms(avg), key=sp.default_sort_key), order):
            terms = [Term(S.One, S.One)] if node == order else self.responses.of(node.args[0])
            stand_ins[node] = S.Zero
            for term in terms[: 1 + (bool(terms) and terms[0].exponent == 0)]:
                if term.exponent == 0:
                    stand_ins[node] += internal(local(self.model, avg(term.coefficient)))
                    continue
                mean = ends @ self.field / ends.sum() if node == order else self._mean(term)
                if mean == 0:
                    raise Refusal("its leading term cancels on this network")
                size = sp.Symbol(f"_c{len(numbers)}", positive=True)
                sign = -1 if S(mean).is_negative else 1
                if not S(mean).is_number and node != order:
                    sign = self.modes.sign_of_sum(
                        self._terms(term) * self.modes.shares,
                        self.modes.values(substitute(term.coefficient, self.at)),
                    )
                numbers[sp.Symbol(size.name)] = sign * S(self.modes.number(mean))
                stand_ins[node] += sign * size * x**term.exponent
        series = self.responses.integrator.expansion(
            formula.xreplace(stand_ins), {x: monomial(S.One, S.One)}
        )
        lead = series.term(0)
        if lead is None or lead.coefficient.has(LOG) or series.series.exponential:
            raise Refusal("it has no power law on a network")
        parts = sp.Add.make_args(sp.expand(sp.numer(sp.together(published(lead.coefficient)))))
        amplitude = substitute(published(lead.coefficient), numbers | self.at)
        if amplitude.has(S.NaN, S.ComplexInfinity) or self._cancels(
            [substitute(p, numbers | self.at) for p in parts]
        ):
            raise Refusal("its leading term cancels at the threshold")
        return self.modes.law(S(self.modes.number(amplitude)), lead.exponent * self.beta)

    def _cancels(self, parts: list[Expr]) -> bool:
        if self.exact:
            return self.domain.is_zero(internal(sp.Add(*parts).xreplace(self.modes.named)))
        terms = np.array([self.modes.number(part) for part in parts])
        return not self.modes.sign_of_sum(terms, terms)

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
        for name, formula in formulas.items() if self.continuous else ():
            if not (formula := local(model, formula)).has(avg):
                for term in self.responses.of(formula)[:1]:
                    laws[name.name] = means(self._terms(term)), term.exponent * self.beta
        network, around = model.network, means(modes.around(modes.degrees))
        degrees = network.degrees if isinstance(network, Classes) else [int(k) for k in names]
        rows = tuple(
            ClassRow(
                name,
                S(degrees[i]),
                modes.written(S(around[i])),
                {n: modes.law(S(values[i]), exponent) for n, (values, exponent) in laws.items()},
            )
            for i, name in enumerate(names)
        )
        once = modes.around(self.a)
        twice = modes.around(self.a * once)
        linked = modes.ends != 0
        bounds = S(modes.least(once[linked])), sp.sqrt(modes.least(twice[linked]))
        field = np.array([modes.written(x) for x in self.field]) if self.exact else self.field
        return Spectrum(modes.written(S(self.perron.eigenvalue)), bounds, rows, self.beta, field)

    def regime(self) -> Regime:
        model, laws, unknown = self.model, {}, {}
        wanted = {model.order_parameter: model.order_parameter, **model.scalar_observables}
        for name, formula in wanted.items() if self.continuous else ():
            try:
                laws[name.name] = self.law(formula)
            except Refusal as refusal:
                unknown[name.name] = str(refusal)
        notes = []
        if self.others:
            notes.append(say("The trivial solution changes its stability again further on."))
        if (ties := int(self.perron.labels.max())) > 1:
            notes.append(say(f"{ties} separate parts of the network share the threshold."))
        return Regime(
            conditions=(),
            transition="continuous" if self.continuous else "discontinuous",
            side="above" if self.side > 0 else "below",
            threshold=self.modes.written(S(self.threshold)),
            laws=laws,
            unknown=unknown,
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
    if isinstance(first, Regime | Law | Spectrum | ClassRow):
        kept = [n for n in first.__dataclass_fields__ if n not in ("notes", "conditions")]
        return replace(first, **{n: _certain(getattr(first, n), getattr(second, n)) for n in kept})
    if isinstance(first, dict):
        both = {name: _certain(x, second[name]) for name, x in first.items() if name in second}
        return {n: x for n, x in both.items() if not (isinstance(x, Law) and x.amplitude is S.NaN)}
    return tuple(map(_certain, first, second)) if isinstance(first, tuple) else first


def _with_modes(responses: _Responses, modes: Modes) -> list[Regime]:
    a = modes.values(responses.linear()[1], linked=True)
    if modes.signs(a).min() < 0:
        raise Refusal("the linear response is negative for some degrees, so no Perron root exists")
    if modes.signs(a).max() == 0:
        raise Refusal("the linear response vanishes for every degree")
    return [_Branch(responses, modes, a, perron).regime() for perron in modes.leading(a)]


def network_regime(model: Model, domain: Domain, terms: int) -> Regime:
    if terms > 1:
        raise Refusal("on a network only the leading term of a law is derived")
    model = model.substituted(domain.solved)
    responses = _Responses(model, domain)
    responses.linear()
    free = [p.name for p in model.parameters if p not in domain.solved]
    classes = exact_classes(model.network, _MOST_EXACT)
    try:
        if classes is None or len(classes.names) > _MOST_EXACT:
            raise NotExact("the network is too large for exact numbers")
        return _with_modes(responses, ExactModes(classes, domain))[0]
    except NotExact as reason:
        if free:
            raise Refusal(f"{reason}, so give a value to {', '.join(free)}") from None
    first, second = _with_modes(
        responses, FloatModes(connectivity_of(model.network, model.degrees))
    )
    regime = _certain(first, second)
    lost = "the two largest eigenvalues are too close for floating point to give its amplitude"
    unknown = {name: lost for name in first.laws if name not in regime.laws}
    return replace(regime, unknown={**regime.unknown, **unknown})
