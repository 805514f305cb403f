"""The leading laws of two sides, compared up to a constant (∼) or with it (≃)."""

from contextlib import suppress
from functools import partial

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.polynomials import size
from asymptote.claims.comparison.diagnosis import between_laws, same, same_shape
from asymptote.claims.comparison.exact import method_for
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.comparison.probe import shown
from asymptote.claims.comparison.rounding import within_rounding
from asymptote.claims.comparison.witnesses import ratio_witness, value_witness
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Formula, Witness
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.numeric.balls import NotReal, NumericalFailure
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Split
from asymptote.parameters.published import held_product, internal
from asymptote.series.steps import Prose, say
from asymptote.verification.descent import DELTA, LN2
from asymptote.verification.points import spread_over


def ratio(limit: Limit, relation: Relation) -> Finding:
    left, operator, right = relation.left, relation.operator, relation.right
    facts, true = limit.facts, limit.law(left.expr)
    powers = [p for p in right.expr.atoms(sp.Pow) if p.base.has(facts.model.control)]
    if any(facts.resolved(p.exp) is S.ComplexInfinity for p in powers):
        says, derived = say("Its exponent is infinite here."), limit.derived(left.expr)
        return Finding(
            "refuted", says, derived=derived, seek_witness=partial(value_witness, limit, left.expr)
        )
    try:
        claimed = limit.law(right.expr)
    except Refusal as refusal:
        return _by_numbers(limit, relation, refusal)
    if same_shape(facts.domain, true, claimed):
        if true.amplitude == 0 or same(facts.domain, true.amplitude, claimed.amplitude):
            constant = S.One if operator == "~" else None
            method = method_for(facts, true.amplitude, claimed.amplitude)
            return Finding("confirmed", method=method, constant=constant)
        if operator == "~":
            constant = facts.quotient(true.amplitude, claimed.amplitude)
            return Finding("confirmed", method="symbolically", constant=constant)

    def gaps(a: Expr, b: Expr) -> list[Expr]:
        pairs = zip(limit.law(a).formulas[:5], limit.law(b).formulas[:5], strict=True)
        amplitude, *shape = (internal(x) - internal(y) for x, y in pairs)
        return shape if operator == "~" else [amplitude, *shape]

    if within_rounding(facts.domain, [left.printed, right.printed], gaps):
        return Finding("confirmed", say("It is right to its printed digits."), "numerically")
    says = _misplaced_control(limit, right.expr, true, claimed) or between_laws(
        facts, claimed, true, limit.variable, left.expr if limit.small is None else None
    )
    name = f"the {relation.ratio_name}"
    seek = partial(ratio_witness, limit, [left.expr, right.expr], operator == "≃", name)
    forms = [limit.written(true)]
    if 0 in (claimed.amplitude, true.amplitude):
        error = None
    elif same_shape(facts.domain, claimed, true):
        error = claimed.amplitude / true.amplitude
        factor = facts.quotient(true.amplitude, claimed.amplitude)
        forms.append(held_product(factor, right.expr))  # the author's own formula, mended
    else:
        error = claimed.shape(DELTA) / true.shape(DELTA)
    derived = Formula((left.expr, min(forms, key=size)), ("≃",))
    return Finding(
        "refuted", says, derived=derived, seek_witness=seek, is_slow=not true.is_power, error=error
    )


def _misplaced_control(limit: Limit, right: Expr, true: Law, claimed: Law) -> Prose:
    facts, control = limit.facts, limit.facts.model.control
    if limit.small is None and claimed.exponent == 0 != true.exponent and right.has(control):
        with suppress(Refusal, Split):
            if same_shape(
                facts.domain, true, limit.law(substitute(right, {control: limit.variable}))
            ):
                return say("The law is in {}, not in {}.", limit.variable, control)
    return ()


def _by_numbers(limit: Limit, relation: Relation, why: Refusal) -> Finding:
    """The claim's side has no expansion, so the ratio itself must settle to nine digits."""
    left, right = relation.sides
    points, derived = spread_over(limit.facts.domain), limit.derived(left)
    for point in points:
        probe = limit.probe(point)
        where, settled = probe.where([left, right]), None
        for ells in probe.stages():
            try:
                numbers = [probe.at([left, right], e, 50 + int(e / LN2)) for e in ells]
            except NotReal:
                says = say("The formula has no real value here.")
                return Finding(
                    "refuted", says, derived=derived, witness=value_witness(limit, left, point)
                )
            ratios = [top / bottom for _, (top, bottom) in numbers]
            if abs(ratios[1] / ratios[0] - 1) < 1e-9:
                settled = ratios[1]
                break
        if settled is None:
            raise NumericalFailure(f"{why}, and its ratio to the numbers does not settle")
        if relation.operator == "≃" and not abs(settled - 1) < 1e-9:
            shows = say(f"the {relation.ratio_name} tends to {{}}.", shown(settled, 9))
            says = say("The amplitude is wrong.")
            return Finding("refuted", says, derived=derived, witness=Witness(where, shows))
    if not points:
        raise why
    return Finding(
        "confirmed", say("The ratio settles to nine digits at every point tried."), "numerically"
    )
