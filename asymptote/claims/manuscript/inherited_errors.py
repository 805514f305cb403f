"""Errors that follow from an earlier one.

A later equation inherits an error if it is right in the model as the author has miswritten it, or
if it is off by the same factor, or the same power. A number or a whole power tells only in the
next few displays, and what is said of the degrees alone does not follow from the solution.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Expr

from asymptote.algebra.polynomials import normal
from asymptote.claims.manuscript.assertion import Assertion
from asymptote.claims.results import Claim
from asymptote.claims.setting import Setting
from asymptote.errors import AsymptoteError, Refusal
from asymptote.model.model import Model
from asymptote.syntax.language import DEGREE
from asymptote.syntax.latex.operators import TIME, diff

_RECENT = 3


@dataclass(frozen=True)
class Slip:
    """A refuted equation. If it is one of the model's own, `miswritten` has it in that place."""

    place: str
    display: int
    errors: tuple[Expr, ...]
    miswritten: Setting | None
    is_of_degrees: bool


def _miswritten(model: Model, left: Expr, right: Expr) -> Model | None:
    if isinstance(left, diff) and left.args[0] in model.rates:
        return replace(model, rates={**model.rates, left.args[0]: right})
    if right.has(diff, TIME):
        return None
    if left in model.rates:
        return replace(model, rates={**model.rates, left: right - left})
    if left in model.self_consistency:
        return replace(model, self_consistency={**model.self_consistency, left: right})
    if left in model.observables and not right.has(*model.observables):
        return replace(model, observables={**model.observables, left: right})
    return None


def _is_of_degrees(assertion: Assertion) -> bool:
    return assertion.relation.symbols <= {*assertion.setting.model.parameters, DEGREE}


def _is_common(assertion: Assertion, error: Expr) -> bool:
    """Whether unrelated equations may well be off by it: a number, times a whole power of δ."""
    base, power = normal(error).as_coeff_Mul()[1].as_base_exp()
    is_distance = base.is_Symbol and base.name not in assertion.setting.vocabulary.names
    return bool(normal(error).is_number or is_distance and power.is_Integer)


def slip_of(assertion: Assertion, claim: Claim) -> Slip:
    setting, model = assertion.setting, None
    with suppress(Refusal):
        left, right = (setting.written_out(side.expr) for side in assertion.branch.sides)
        if assertion.branch.relations == ("=",):
            model = _miswritten(setting.model, left, right)
    errors = tuple(f.error for f in claim.findings if f.error is not None)
    miswritten = None if model is None else setting.with_model(model)
    place = claim.inherits or str(claim.place)
    return Slip(place, assertion.prose.displays, errors, miswritten, _is_of_degrees(assertion))


def _follows(assertion: Assertion, claim: Claim, slip: Slip) -> bool:
    if _is_of_degrees(assertion) and not slip.is_of_degrees:
        return False
    errors = [f.error for f in claim.findings if f.error is not None]
    is_recent = assertion.prose.displays - slip.display <= _RECENT
    telling = [error for error in slip.errors if is_recent or not _is_common(assertion, error)]
    if any(normal(a - b) == 0 or normal(a * b - 1) == 0 for a in errors for b in telling):
        return True
    is_wrong_throughout = all(f.verdict != "confirmed" for f in claim.findings)
    if (earlier := slip.miswritten) is None or not is_wrong_throughout and assertion.stated:
        return False
    with suppress(AsymptoteError):
        there = replace(assertion.setting, model=earlier.model, memory=earlier.memory)
        return assertion.right_under(there)
    return False


def origin_of(assertion: Assertion, claim: Claim, slips: Sequence[Slip]) -> str | None:
    earlier = [slip for slip in slips if slip.place != claim.place][-_RECENT:]
    return next((slip.place for slip in earlier if _follows(assertion, claim, slip)), None)
