"""A regime's threshold and leading laws in the moments of the degrees, as authors write them.

The model is derived once more, with no distribution. A formula found so holds wherever its moments
converge. It is kept only if it also has the value of the regime's own formula.
"""

from contextlib import suppress
from dataclasses import replace

from sympy import Expr, Mul, Pow, oo

from asymptote.algebra.linear import NEGATIVE, POSITIVE, Signs
from asymptote.algebra.placeholders import put_in
from asymptote.critical.approach import Approach
from asymptote.critical.laws import Laws
from asymptote.critical.results import InMoments, Law, Regime
from asymptote.critical.transitions import Branching, survey
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.model.degrees import with_degrees
from asymptote.model.model import Model
from asymptote.numeric.evaluator import Evaluator
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.published import internal
from asymptote.parameters.signs import Fact
from asymptote.parameters.tidy import Tidier
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import avg

_MOST_SPLITS = 4


def _at_branching(branching: Branching) -> InMoments:
    problem, found = branching.problem, dict[str, Law]()
    if isinstance(branching.outcome, Approach):
        laws = Laws(problem, branching.outcome, names_amplitude=False)
        for name, formula in {problem.order: problem.order, **problem.model.observables}.items():
            with suppress(Refusal):
                found[name.name] = laws.of(problem.formula(formula))
    return InMoments(Tidier(problem.domain)(branching.threshold), found)


def _has_one_distribution(model: Model) -> bool:
    """With one unknown, and a weight that the control does not change."""
    degrees = model.degrees
    if degrees is None or degrees.rows or degrees.others:
        return False
    if model.network or model.limit or len(model.self_consistency) > 1:
        return False
    return not any(f.has(model.control) for f in degrees.formulas)


class _Values:
    """Of formulas in moments, with the model's degrees, in the domain of a regime."""

    def __init__(self, model: Model, domain: Domain) -> None:
        self.degrees, self.domain = model.degrees, domain
        self.integrator = Integrator(replace(domain, doubts={}, keeps_integrals=True))
        self.moments: dict[Expr, Expr] = {}

    def _evaluated(self, formula: Expr) -> Expr:
        """It is refused if a moment diverges."""
        formula = substitute(internal(formula), self.domain.solved)
        for mean in formula.atoms(avg) - self.moments.keys():
            total = substitute(with_degrees(mean, self.degrees), self.domain.solved)
            self.moments[mean] = self.integrator.prepared(total, set())
        return put_in(formula, self.moments)

    def side(self, form: Expr) -> Signs:
        """The sign at one point. Where it is zero or a moment diverges, either side will do."""
        with suppress(Refusal, Split):
            if self.domain.samples.seen_signs(self._evaluated(form), 1) == NEGATIVE:
                return NEGATIVE
        return POSITIVE

    def agree(self, general: Expr, own: Expr) -> bool:
        try:
            inverse = Pow(internal(own), -1, evaluate=False)
            ratio = Mul(self._evaluated(general), inverse, evaluate=False)
            found = [
                Evaluator(p).number(ratio, 50) for p in self.domain.samples.completed(ratio, 2)
            ]
        except (Refusal, Split):
            return False
        return bool(found) and all(abs(x - 1) < 2.0**-44 for x in found)

    def is_same(self, general: Law, own: Law) -> bool:
        """Whether it is the same law, and holds some moment."""
        if general.growth != own.growth or bool(general.departure) != bool(own.departure):
            return False
        if general.departure and own.departure:
            limits = general.amplitude, own.amplitude
            is_same_limit = limits[0] == limits[1] or self.agree(*limits)
            return is_same_limit and self.is_same(general.departure, own.departure)
        return general.amplitude.has(avg) and self.agree(general.amplitude, own.amplitude)


class Moments:
    """Serves all the regimes of a model, which lie in the domain `start`."""

    def __init__(self, model: Model, start: Domain) -> None:
        self.model, self.start = model, replace(start, doubts={})
        self.outcomes: dict[tuple[Fact, ...], list[InMoments] | Split] = {}

    def _derived(self, domain: Domain) -> list[InMoments] | Split:
        if domain.history not in self.outcomes:
            general = replace(self.model, degrees=None)
            try:
                self.outcomes[domain.history] = survey(general, domain, 1, _at_branching).found
            except Split as split:
                self.outcomes[domain.history] = split
            except Refusal:
                self.outcomes[domain.history] = []
        return self.outcomes[domain.history]

    def _general(self, values: _Values) -> list[InMoments]:
        """At each split, on the side where the regime lies."""
        domain: Domain | None = self.start
        for _ in range(_MOST_SPLITS):
            outcome = [] if domain is None else self._derived(domain)
            if not isinstance(outcome, Split):
                return outcome
            form, own = outcome.form, values.domain
            signs = values.side(form) if form.has(avg) else own.signs(substitute(form, own.solved))
            if len(signs) > 1:
                break
            domain = domain and domain.narrow(form, signs)
        return []

    def of(self, regime: Regime) -> InMoments | None:
        threshold = regime.threshold
        if threshold is None or threshold in (0, oo, -oo) or threshold.has(Implicit):
            return None
        if not _has_one_distribution(self.model):
            return None
        values = _Values(self.model, regime.domain)
        try:
            options = self._general(values)
        except Refusal:
            return None
        for general in options:
            if not general.threshold.has(Implicit) and values.agree(general.threshold, threshold):
                laws = {
                    name: law
                    for name, law in general.laws.items()
                    if name in regime.laws and values.is_same(law, regime.laws[name])
                }
                return replace(general, laws=laws) if laws or general.threshold.has(avg) else None
        return None
