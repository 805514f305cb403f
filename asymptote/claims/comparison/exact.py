"""Claims of equality: between constants, or at every point of the stationary solution."""

from contextlib import suppress
from functools import partial

import sympy as sp
from flint import arb, ctx
from sympy import Expr, S

from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import normal
from asymptote.claims.comparison.breaks import Breaks, caveat, is_an_edge
from asymptote.claims.comparison.diagnosis import between_exponents, by_a_factor, same
from asymptote.claims.comparison.numbers import agree, may_hide_a_term, saturating_scale
from asymptote.claims.comparison.probe import Probe, shown
from asymptote.claims.comparison.rounding import within_rounding
from asymptote.claims.comparison.site_probe import probe_of
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.results import Finding, Formula, Method, Witness
from asymptote.errors import Refusal
from asymptote.functions import KINKED
from asymptote.numeric.balls import NotReal, NumericalFailure, Singular, log2, sign
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.parameters.samples import Point
from asymptote.series.steps import say
from asymptote.syntax.language import avg
from asymptote.syntax.latex.statements import Side
from asymptote.verification.points import spread_over

_BITS, _AGREEMENT = 80, 58  # of each side on the solution, and to which an identity must hold


def method_for(facts: RegimeFacts, first: Expr, second: Expr) -> Method:
    """Whether two formulas that agree at generic points also cancel by algebra."""
    with suppress(Refusal):
        ratio = S.One if first == second else facts.quotient(first, second)
        if ratio == 1 or facts.tidy(internal(first) - internal(second)) == 0:
            return "symbolically"
    return "numerically"


def value_of(facts: RegimeFacts, expr: Expr) -> Expr:
    value = facts.constants(facts.setting.stationary(expr))
    if value.has(S.NaN):
        raise Refusal("the formula is not defined here")
    return value if value.is_infinite else facts.integrator.prepared(value, set())


def breaks_in_variables(facts: RegimeFacts, difference: Expr) -> list[Expr]:
    """The regimes divide the parameters, and the test for zero takes each side of a kink."""
    difference = facts.setting.stationary(difference)
    if difference.free_symbols <= {*facts.domain.parameters, *facts.setting.critical_names}:
        return []
    difference = facts.resolved(facts.with_threshold(difference, lambda: facts.threshold))
    parts = Breaks(facts.setting, facts.domain).of(difference)
    return [part for part in parts if not isinstance(part, KINKED)]


def constants(facts: RegimeFacts, left: Side, right: Side, operator: str) -> Finding:
    """With no limit, ≃ can only mean =, and ∼ that the ratio is free of the right side."""
    true, claimed = value_of(facts, left.expr), value_of(facts, right.expr)
    if true.is_infinite or claimed.is_infinite:
        if true == claimed and not (left.expr.is_infinite or right.expr.is_infinite):
            raise Refusal("both sides are infinite here")
        if true == claimed:
            return Finding("confirmed", method="symbolically")
    elif same(facts.domain, true, claimed):
        says = caveat(breaks_in_variables(facts, left.expr - right.expr))
        return Finding("confirmed", says, method_for(facts, true, claimed))
    elif within_rounding(
        facts.domain,
        [left.printed, right.printed],
        lambda a, b: [value_of(facts, a) - value_of(facts, b)],
    ):
        return Finding("confirmed", say("It is right to its printed digits."), "numerically")
    elif operator == "~" and right.expr.free_symbols:
        ratio = facts.tidy(true / claimed)
        if ratio == 0 or ratio.free_symbols & unwrapped(claimed).free_symbols:
            raise Refusal(
                "the sides are not proportional, and no limit is stated in which they might be"
            )
        return Finding("confirmed", method="symbolically", constant=ratio)
    true, claimed = (v if v.is_infinite else facts.tidy(v) for v in (true, claimed))
    quantity = facts.setting.exponents.get(left.expr)
    if quantity is not None and not claimed.is_infinite:
        says = between_exponents(facts, claimed, true, quantity)
    elif claimed is S.ComplexInfinity:
        says = say("The formula is infinite here.")
    elif right.expr.is_Rational and true.is_number:
        says = ()
    else:
        says = by_a_factor(facts, claimed, true)
    witness = partial(_constants_differ, facts, left.expr, right.expr, true, claimed)
    derived = Formula((left.expr, true), ("=",))
    error = None if true == 0 or true.is_infinite or claimed.is_infinite else claimed / true
    return Finding("refuted", says, derived=derived, seek_witness=witness, error=error)


def _constants_differ(
    facts: RegimeFacts, left: Expr, right: Expr, true: Expr, claimed: Expr
) -> Witness | None:
    """The threshold and the exponents are measured here, and the averages taken by quadrature."""
    setting = facts.setting
    critical = left.has(*setting.critical_names)
    probe = probe_of(facts) if critical else Probe(facts)
    where = probe.where([left, right], False)
    if true.is_infinite:
        return Witness(where, say("the integrand's tail is not integrable."))
    expected = probe.constant(true, 60)
    gap = arb(1) if claimed.is_infinite else probe.constant(claimed - true, 20)
    bits = 24 + int(max(log2(expected) - log2(gap), 0)) if sign(gap) else 0
    if not 0 < bits < 400:
        return None
    limits = {
        x: facts.named(x) for x in (*setting.critical_values, *setting.beside_fold) if left.has(x)
    }
    measured = probe.critical_numbers(bits) if critical else {}
    value = probe.constant(substitute(setting.stationary(left), limits), bits, measured)
    with ctx.workprec(bits + 64):
        if not abs(value - probe.constant(true, bits)) < abs(gap) / 3:
            return None
    digits = max(6, int(0.3 * bits) - 3)
    shows = say("quadrature gives {}", shown(value, digits))
    if not claimed.is_infinite:
        shows += say(", and the formula gives {}", shown(probe.constant(claimed, bits), digits))
    return Witness(where, shows + say("."))


def _hides(probe: Probe, gap: Expr, *solution: arb) -> bool:
    """On a solution, or else in the probe's own state."""

    def value(part: Expr) -> arb:
        if solution:
            return probe.equation.quantity(probe.formula(part), solution[0], solution[1], 8)
        return probe.constant(probe.formula(part), 8)

    gap = probe.setting.stationary(gap)
    return may_hide_a_term(gap, probe.model.degree_symbols, value, _AGREEMENT)


def _for_any_order(facts: RegimeFacts, left: Expr, right: Expr) -> bool:
    """Whether it holds off the solution too, as the value of an integral does."""
    if (left - right).has(*facts.setting.critical_names):
        return False
    if facts.model.degrees is None or (left - right).has(*KINKED):
        return False
    with suppress(NumericalFailure):
        for point in (points := spread_over(facts.domain)):
            probe = Probe(facts, point)
            if saturating_scale(probe.equation) > 1 and (left - right).has(*facts.model.quantities):
                return False
            a, b = (probe.constant(probe.formula(side), _BITS) for side in (left, right))
            if a.contains(0) or not agree(a, b, _AGREEMENT) or _hides(probe, left - right):
                return False
        facts.problem.formula(facts.setting.stationary(left))  # it converges throughout
        facts.problem.formula(facts.setting.stationary(right))
        return bool(points)
    return False


def _following(facts: RegimeFacts, point: Point) -> Probe:
    with suppress(Missing):
        return probe_of(facts, point)
    return Probe(facts, point)


def _breaks_on_solution(facts: RegimeFacts, *formulas: Expr) -> list[Expr]:
    """Beyond a jump, the solution may lie on either side of the threshold."""
    ordered = S.One
    with suppress(Missing, Refusal):
        if not facts.is_discontinuous and facts.threshold.is_finite is not False:
            ordered = facts.side * (facts.model.control - facts.threshold)
    breaks = Breaks(facts.setting, facts.domain, ordered)
    placed = (facts.with_threshold(f, lambda: facts.threshold) for f in formulas)
    return [part for f in placed for part in breaks.of(facts.resolved(f))]


def _by_samples(tried: str, breaks: list[Expr]) -> Finding:
    limited = caveat(breaks)
    says = say(f"It holds to 17 digits {tried} tried." + (" " if limited else ""))
    return Finding("confirmed", says + limited, "numerically")


def _counterexample(
    probe: Probe, left: Expr, right: Expr, log_order: arb, control: arb
) -> Witness | None:
    """None if the sides agree on this solution."""
    model = probe.facts.model
    where = probe.where([left, right]) | {model.control: shown(control, 10)}

    def value(expr: Expr, shift: float = 0) -> arb:
        return probe.equation.quantity(probe.formula(expr), log_order + shift, control, _BITS)

    with ctx.workprec(4 * _BITS):
        try:
            a, b = value(left), value(right)
        except (NotReal, Singular):
            shows = "quadrature gives {} = {}, where the formula has no value."
            return Witness(where, say(shows, model.order_parameter, shown(log_order.exp())))
        if agree(a, b, _AGREEMENT, lambda: value(left - right, -1 / 16)):
            return None
        digits = max(6, int(0.3 * (max(log2(a), log2(b)) - log2(a - b))) + 3)
    shows = "quadrature gives {}, and the formula gives {}."
    return Witness(where, say(shows, shown(a, digits), shown(b, digits)))


def on_the_solution(facts: RegimeFacts, left: Expr, right: Expr) -> Finding:
    """An identity that needs the self-consistency equation is tested on solutions of it."""
    setting = facts.setting
    difference = setting.stationary(left - right)
    if not difference.has(sp.Integral, sp.Sum) and normal(difference) == 0:
        return Finding("confirmed", method="symbolically")
    breaks = _breaks_on_solution(facts, difference)
    is_total = difference.has(avg, sp.Integral, sp.Sum) and all(map(is_an_edge, breaks))
    if is_total and _for_any_order(facts, left, right):
        return _by_samples("at every point", breaks)
    equations = [setting.stationary(f) for f in facts.model.self_consistency.values()]
    breaks += [x for x in _breaks_on_solution(facts, *equations) if not is_an_edge(x)]
    is_smooth = sp.Tuple(difference, *equations).has(avg) and not breaks
    tested = []
    for point in spread_over(facts.domain):
        probe = _following(facts, point)
        for solution in probe.solutions(_BITS + 20, is_smooth):
            if witness := _counterexample(probe, left, right, *solution):
                return Finding("refuted", witness=witness)
            tested.append((probe, solution))
    if not tested:
        raise NumericalFailure("there is no stationary solution on which to test it")
    if all(_hides(probe, left - right, *solution) for probe, solution in tested):
        raise Refusal("it holds to 17 digits, but a part of it may be too small to show in them")
    return _by_samples("on every solution", breaks)
