"""The range of the control, cut where the equation changes its form.

Most models have one form for every control. Where the control is an exponent, a cut-off or a
kink, it is made a parameter of the domain. A sign that it leaves open then cuts its range, and not
the regime.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

from sympy import Expr, S, Symbol

from asymptote.algebra.linear import NONZERO, POSITIVE
from asymptote.algebra.placeholders import Positive, replaced, unwrapped
from asymptote.algebra.polynomials import collect, factored, symbols_of
from asymptote.critical.thresholds import middle, zeros
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain, Split
from asymptote.syntax.text_printer import text

T = TypeVar("T")
_MOST_CUTS = 7


@dataclass(frozen=True)
class Stretch:
    """low < control < high. The domain knows that too."""

    control: Symbol
    low: Expr
    high: Expr
    domain: Domain

    def sign(self, form: Expr) -> int:
        """Of a form that has no zero here."""
        if len(self.domain.signs(form)) == 1 or self.control not in symbols_of(form):
            return self.domain.sign(form)
        return self.domain.sign(replaced(form, {self.control: middle(self.low, self.high)}))

    def cut(self, low: Expr, high: Expr) -> "Stretch":
        ends = (
            end if end.is_Rational or end.is_infinite else unwrapped(end) for end in (low, high)
        )
        return replace(self, low=low, high=high, domain=self.domain.between(self.control, *ends))


def whole_range(model: Model, domain: Domain) -> Stretch:
    """What the assumptions leave of the control."""
    control = model.control
    lows, highs = list[Expr](), list[Expr]()
    natural = [(width, POSITIVE) for width in model.substituted(domain.solved).widths]
    for form, signs in (*domain.facts, *natural):
        if control not in symbols_of(form) or signs >= NONZERO or form.has(S.Infinity):
            continue
        parts = collect(form, control)
        if parts is None or max(parts) != 1 or not domain.sign(parts[1]):
            raise Refusal(f"the condition on {text(form)} must be solved for {control}")
        is_lower = (1 in signs) == (domain.sign(parts[1]) > 0)
        (lows if is_lower else highs).append(factored(-parts.get(0, S.Zero) / parts[1]))
    low = -domain.least(-end for end in lows) if lows else -S.Infinity
    return Stretch(control, low, low, domain).cut(low, domain.least(highs) if highs else S.Infinity)


def _pieces(
    stretch: Stretch, job: Callable[[Stretch], T], budget: int = _MOST_CUTS
) -> Iterator[tuple[Stretch, T | Refusal]]:
    control, domain = stretch.control, stretch.domain
    try:
        yield stretch, job(stretch)
    except Refusal as refusal:
        yield stretch, refusal
    except Split as split:
        if control not in symbols_of(split.form):
            raise
        if not budget:
            yield stretch, Refusal(f"the equation goes on changing its form as {control} varies")
            return
        cuts = zeros(split.form, control, stretch.low, stretch.high, Integrator(domain))
        for low, high in pairwise([stretch.low, *cuts, stretch.high]):
            part = stretch.cut(low, high)
            if len(part.domain.signs(split.form)) > 1:
                part = replace(part, domain=part.domain.granting(split.form, part.sign(split.form)))
            yield from _pieces(part, job, budget - 1)


def along(stretch: Stretch, job: Callable[[Stretch], T]) -> Iterator[tuple[Stretch, T | Refusal]]:
    """The job's outcome in each piece of the stretch, from the lowest up."""
    control, domain = stretch.control, stretch.domain
    try:
        outcome = job(stretch)
    except Refusal:
        varied = replace(domain, parameters=(*domain.parameters, control), varied=control)
        yield from _pieces(replace(stretch, domain=varied), job)
    else:
        yield stretch, outcome


def near_zero(model: Model, domain: Domain, width: Expr, job: Callable[[Stretch], T]) -> T:
    """The outcome where the control is small; it is below `width` in any case."""
    whole = Stretch(model.control, S.Zero, width, domain).cut(S.Zero, width)
    _, outcome = next(along(whole, job))
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome


def held(value: Expr) -> Expr:
    """A positive value, wrapped so that the algebra keeps it whole."""
    return value if value.is_Rational else Positive(value)
