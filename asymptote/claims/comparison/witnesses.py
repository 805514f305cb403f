"""Numbers that show a claim about a limit to be wrong."""

import math
from collections.abc import Sequence

from flint import arb, ctx
from sympy import Expr, S, Symbol

from asymptote.claims.comparison.orders import Limit
from asymptote.claims.comparison.probe import Numbers, Probe, shown
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Witness
from asymptote.critical.results import Law
from asymptote.numeric.balls import log2, sign
from asymptote.parameters.samples import Point
from asymptote.series.steps import say
from asymptote.solving.branches import Branches


def ratio_witness(
    limit: Limit,
    pair: list[Expr],
    from_one: bool | None,
    name: str,
    parts: Sequence[Expr] = (),
) -> Witness | None:
    """Numbers in which the ratio of the pair follows the derived laws, and so not the claim.

    The claim says that the ratio is 1 (`from_one`), is bounded, or (None) vanishes.
    """
    laws = [limit.law(formula) for formula in pair]
    vanishing = [i for i, law in enumerate(laws) if law.amplitude == 0]
    if vanishing and from_one is None:
        return None
    probe = limit.probe()

    def convincing(numbers: list[Numbers], bits: int) -> Witness | None:
        with ctx.workprec(bits + 2200):
            ratios = [top / bottom for _, (top, bottom) in numbers]
            if vanishing:
                agrees = sign(numbers[1][1][1 - vanishing[0]])
            else:
                expected = [
                    probe.predicted(laws[0], x, bits) / probe.predicted(laws[1], x, bits)
                    for x, _ in numbers
                ]
                margin = arb(1)
                if from_one is not None:
                    margin = abs(expected[1] / (1 if from_one else expected[0]) - 1)
                errors = [abs(r / e - 1) for r, e in zip(ratios, expected, strict=True)]
                errors = errors[1:] if from_one else errors
                agrees = all(error < margin.min(arb(1)) / 4 for error in errors)
        if not agrees:
            return None
        digits = 4
        if from_one and ratios[1].is_finite():
            digits = max(6, int(-0.3 * max(log2(ratios[1] - 1), -200)) + 3)
        values: list[Expr] = []
        for r, (x, _) in zip(ratios, numbers, strict=True):
            values += shown(r, digits) if r.is_finite() else S.Infinity, limit.variable, shown(x, 2)
        shows = f"{name} is {{}} where {{}} is {{}}, and {{}} where {{}} is {{}}."
        return Witness(probe.where(pair), say(shows, *values))

    for ells in probe.stages():
        lost = max((_lost(limit, probe, laws[0], part, ells[1]) for part in parts), default=0)
        bits = 44 + int(ells[1] / 4) + lost
        if (found := convincing([probe.at(pair, ell, bits) for ell in ells], bits)) is not None:
            return found
    far = probe.far_out(pair, laws, 44)
    return convincing(far, 44) if far else None


def value_witness(limit: Limit, expr: Expr, point: Point | None = None) -> Witness:
    """The true side alone, for a claim that has no value."""
    probe = limit.probe(point)
    x, (value,) = probe.at([expr], next(probe.stages())[0], 30)
    shows = "quadrature gives {} where {} is {}, and the formula has no real value."
    return Witness(probe.where([expr]), say(shows, shown(value), limit.variable, shown(x, 2)))


def _lost(limit: Limit, probe: Probe, difference: Law, part: Expr, ell: float) -> int:
    """The bits that cancel between the sides."""
    x = arb(-ell).exp()
    sizes = [log2(probe.predicted(law, x, 20)) for law in (limit.law(part), difference)]
    return int(min(max(sizes[0] - sizes[1], 0), 4000)) if all(map(math.isfinite, sizes)) else 0


def dependence_witness(
    limit: Limit, relation: Relation, constant: Expr, variable: Symbol
) -> Witness | None:
    """Two values of a variable at which the ratio of the sides follows a `constant` that varies."""
    first, pair = limit.probe(), list(relation.sides)
    values = [first.others[variable], 3 * first.others[variable]]
    second = first.with_value(variable, values[1])
    expected = [probe.constant(constant, 30) for probe in (first, second)]
    margin = abs(expected[1] - expected[0]) / 4
    for _, ell in first.stages():
        (x, a), (_, b) = (probe.at(pair, ell, 44 + int(ell / 4)) for probe in (first, second))
        ratios = [a[0] / a[1], b[0] / b[1]]
        if all(abs(r - e) < margin for r, e in zip(ratios, expected, strict=True)):
            where = first.where(pair)
            shows = say(
                f"the {relation.ratio_name} "
                "is {} for {} = {}, and {} for {} = {}, where {} is {}.",
                *(shown(ratios[0], 4), variable, values[0]),
                *(shown(ratios[1], 4), variable, values[1]),
                *(limit.variable, shown(x, 2)),
            )
            return Witness({s: v for s, v in where.items() if s != variable}, shows)
    return None


def some_solution(facts: RegimeFacts) -> Witness | None:
    probe, model = Probe(facts), facts.model
    try:
        beyond = facts.threshold * (1 + facts.side * S(10) ** -3)
    except Missing:
        beyond = S.Zero
    control = probe.constant(S(10) ** -2 if beyond == 0 else beyond, 60).mid()
    found = Branches(probe.equation, control, 128).solutions(20)
    where = probe.where([]) | {model.control: shown(control, 6)}
    if not found:
        return Witness(where, say("quadrature finds no solution but the trivial one."))
    return Witness(
        where, say("quadrature gives {} = {}.", model.order_parameter, shown(found[-1][0].exp(), 4))
    )
