"""Claims about the stationary solution: at every control, or on the way to the threshold.

The approach to the threshold is the limit that is meant where none is stated. A claim that fails
there is not refuted while another usual reading makes it true.
"""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb
from sympy import Expr, S

from asymptote.algebra.linear import RELATIONS
from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import factored, normal
from asymptote.claims.comparison import exact
from asymptote.claims.comparison.asymptotic import holds_in, in_limit
from asymptote.claims.comparison.diagnosis import same, same_shape
from asymptote.claims.comparison.leading_order import ratio
from asymptote.claims.comparison.orders import ONE, Limit
from asymptote.claims.comparison.probe import INFINITIES, Probe
from asymptote.claims.comparison.terms import explicit
from asymptote.claims.comparison.witnesses import some_solution
from asymptote.claims.kinds.stated_limits import Path, to_infinity
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Formula
from asymptote.claims.sites import Site
from asymptote.errors import InputError, Refusal
from asymptote.model.limit_option import with_limit
from asymptote.model.model import Model
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.published import internal
from asymptote.series.steps import equals, say
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.statements import Rounded, StatedLimit, unrounded
from asymptote.syntax.text_printer import text


def check_approach(facts: RegimeFacts, approach: StatedLimit) -> None:
    """Refuses a limit that is not the approach to the threshold."""
    quantity, target = map(facts.setting.written_out, (approach.quantity, approach.target))
    if quantity == facts.model.control and target == facts.critical == S.Infinity:
        fits = True
    elif quantity == facts.model.control and not target.is_infinite:
        side = approach.direction or facts.side
        fits = side == facts.side and same(facts.domain, facts.constants(target), facts.threshold)
    else:
        fits = Limit(facts).vanishes(facts.setting.gap(approach))
    if not fits:
        raise Refusal(
            f"{text(approach.quantity)} -> {text(approach.target)} "
            "is not the approach to the threshold here"
        )


def _with_exact_threshold(facts: RegimeFacts, relation: Relation) -> Relation:
    """In λ − 0.43, a decimal to which the threshold rounds stands for it."""
    control, printed = facts.model.control, relation.printed
    sums = [s for s in printed.atoms(sp.Add) if s.free_symbols == {control} and s.has(Rounded)]
    if not sums or facts.threshold.free_symbols or facts.threshold in (0, sp.oo, -sp.oo):
        return relation
    named = facts.setting.threshold or facts.threshold
    swaps = {}
    for total in sums:
        for decimal in total.atoms(Rounded):
            if total.xreplace({decimal: control}) == 0:
                value, half = decimal.args
                if facts.domain.signs(half**2 - (facts.critical - value) ** 2) == {1}:
                    swaps[total] = total.xreplace({decimal: named})
    swapped = relation.mapped(lambda e: e.xreplace(swaps))
    left, right = (replace(x, expr=unrounded(x.printed)) for x in (swapped.left, swapped.right))
    return replace(relation, left=left, right=right)


def in_another_limit(facts: RegimeFacts, target: Expr, side: str = "") -> RegimeFacts:
    """The facts as the control tends to a value, by the laws of `--limit`."""
    control = facts.model.control
    try:
        limit = with_limit(facts.model, {control.name: text(target) + side}).limit
    except InputError:
        raise Refusal(f"the assumptions do not let {control} tend to {text(target)}") from None
    assert limit is not None
    if not (laws := facts.regime(limit=limit).all_laws):
        raise Refusal(f"as {control} tends to {text(target)}, there is no order")
    return facts.at(facts.once(limit, lambda: Site("this limit", control, *limit, laws)))


def other_target(facts: RegimeFacts, approach: StatedLimit) -> Expr | None:
    """Where a stated limit takes the control, if that is not the threshold."""
    control, gap = facts.model.control, facts.setting.gap(approach)
    if facts.has_control_in_degrees and not gap.free_symbols & facts.setting.on_solution:
        gap = unwrapped(exact.value_of(facts, gap)) if gap.has(avg) else gap
    if approach.quantity == control:
        target = facts.constants(facts.setting.written_out(approach.target))
    elif gap.free_symbols & facts.setting.on_solution:
        return None
    elif not normal(gap * control).has(control) or not normal(gap / control).has(control):
        target = S.Zero if normal(gap * control).has(control) else S.Infinity
    else:
        return None
    with suppress(Missing):
        for site in (None, *facts.other_sites):
            place = facts.at(site).critical
            is_finite = not (place.is_infinite or target.is_infinite)
            if place == target or is_finite and same(facts.domain, place, target):
                return None
    return target


def _far_end(facts: RegimeFacts) -> Expr:
    """Of the control's range, on the ordered side."""
    bounds = facts.domain.bounds(facts.model.control)
    if facts.side > 0:
        return S.Infinity if bounds.high is None else sp.Rational(bounds.high)
    return sp.Rational(bounds.low or 0)


def _holds_far_away(facts: RegimeFacts, relation: Relation) -> bool:
    """Deep in the ordered phase. A formula that vanishes at the threshold is no mere plateau."""
    vanishes = Limit(facts).vanishes(relation.right.expr)
    if vanishes and relation.sides.has(avg):
        return False
    try:
        far = Limit(in_another_limit(facts, _far_end(facts)))
        is_plateau = far.order(far.law(relation.left.expr), ONE) == 0
        return not (vanishes and is_plateau) and ratio(far, relation).verdict == "confirmed"
    except Refusal as refusal:
        if vanishes or relation.operator == "~":
            return False
        raise Refusal(
            f"it fails at the threshold, and is not decided far from it: {refusal}"
        ) from None


def _may_be_for_large_parameters(facts: RegimeFacts, formula: Expr) -> bool:
    """Where the control is bounded, only the parameters lead far from the threshold. A formula
    with a factor such as p − 1/c is a critical law, even if that is not the threshold."""
    if _far_end(facts) in (0, S.Infinity) or not facts.domain.parameters:
        return False
    bases = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(formula)]
    slopes = [base.diff(facts.model.control) for base in bases if base.is_Add]
    is_law = any(x != 0 and not x.has(facts.model.control) for x in slopes)
    is_plateau = formula.diff(facts.model.control) == 1  # p − 1/c itself, with no amplitude
    return (is_plateau or not is_law) and not Limit(facts).vanishes(formula)


def _other_reading(facts: RegimeFacts, relation: Relation) -> Finding | None:
    """The verdict on a claim that fails at the threshold, if it holds in another sense."""
    setting, control, order = facts.setting, facts.model.control, facts.model.order_parameter
    left, right = relation.sides
    if relation.has_remainder or right == 0:
        return None
    if setting.written_model.order_parameter in right.free_symbols:
        if holds_in(Limit(facts, order), relation):
            says = say("It holds as {} tends to zero at a fixed {}.", order, control)
            if relation.operator == "~":
                return Finding("undecided", says + say(" On the solution it does not."))
            return Finding("confirmed", says, "symbolically")

        def at_threshold(expr: Expr) -> Expr:
            return substitute(setting.stationary(expr), {control: facts.critical})

        is_frozen = facts.threshold != 0 and not relation.symbols & {control, setting.distance}
        if is_frozen and holds_in(Limit(facts, order, at_threshold), relation):
            says = say("It holds as an expansion in {} at the threshold itself, ", order)
            return Finding("undecided", says + say("but not on the solution."))
    if relation.limits or relation.symbols & setting.critical_names:
        return None
    paths = [to_infinity(DEGREE)] if DEGREE in setting.stationary(left).free_symbols else []
    if not relation.symbols & setting.quantities:
        paths += [Path(control, S.Zero), to_infinity(control)]
    for path in paths:
        if holds_in(path.limit(facts), relation):
            says = say("It holds as {} tends to {}, ", path.variable, path.target)
            return Finding("undecided", says + say("but not at the threshold; state the limit."))
    if relation.operator == "~" and right.free_symbols and control not in right.free_symbols:
        return None
    if right.has(*setting.quantities) and Limit(facts).vanishes(right):
        return None
    if relation.operator == "≃" and _may_be_for_large_parameters(facts, right):
        says = say("It fails at the threshold, but may be meant far from it; state the limit.")
        return Finding("undecided", says)
    if relation.operator != "→" and _holds_far_away(facts, relation):
        says = say("It fails at the threshold, but holds far from it; state the limit.")
        return Finding("undecided", says)
    return None


def near_threshold(facts: RegimeFacts, relation: Relation) -> Finding:
    relation = _with_exact_threshold(facts, relation)
    try:
        finding = in_limit(Limit(facts), relation)
    except Refusal:
        if (other := _other_reading(facts, relation)) and other.verdict == "confirmed":
            return other
        with suppress(Refusal):
            identity = exact.on_the_solution(facts, *map(explicit, relation.sides))
            if identity.verdict == "confirmed":
                return identity
        raise
    if finding.verdict == "refuted":
        return _other_reading(facts, relation) or finding
    return finding


def _own_equation(model: Model, left: Expr, right: Expr) -> Formula | None:
    """The model's equation for the left side, or its simplest form, if that is attempted."""
    equations = {**model.stationary_state, **model.self_consistency, **model.observables}
    unknowns = [*model.self_consistency, *model.rates]
    if not right.has(*unknowns):
        return None
    if left not in equations:
        is_algebra = left.has(*unknowns) and not left.has(avg, *model.observables)
        simplest = factored(model.stationary(left)) if is_algebra else left
        return Formula((left, simplest), ("=",)) if simplest != left else None
    if left not in model.rates and not right.has(avg):
        return None
    formula = equations[left] if right.has(*model.rates) else model.stationary(equations[left])
    return Formula((left, formula), ("=",))


def _trivial_value(facts: RegimeFacts, quantity: Expr) -> Expr:
    zero = dict.fromkeys(facts.model.self_consistency, S.Zero)
    return substitute(facts.setting.stationary(quantity), zero)


def at_every_control(facts: RegimeFacts, relation: Relation) -> Finding:
    left, right = relation.sides
    finding = exact.on_the_solution(facts, left, right)
    if finding.verdict != "refuted":
        return finding
    if left in facts.setting.on_solution and right in (0, _trivial_value(facts, left)):
        raise Refusal(f"{text(equals(left, right))} holds at the threshold, but not beyond it")
    own = _own_equation(facts.setting.written_model, left, right)
    order = facts.model.order_parameter
    if own is not None and not facts.setting.stationary(right).is_polynomial(order):
        return replace(finding, derived=own)
    limit = Limit(facts)
    try:
        leading = in_limit(limit, replace(relation, operator="≃"))
        if right.is_number and right != 0 and limit.vanishes(left - right):
            leading = Finding("confirmed")
        derived = own or limit.derived(left)
    except (Refusal, Missing):
        return finding
    nearby = say(" That is near the threshold.") if leading.error is not None else ()
    finding = replace(finding, says=leading.says + nearby, derived=derived, error=leading.error)
    if leading.verdict == "confirmed":
        says = say("It holds only to leading order, not exactly.")
        return replace(finding, says=says, is_approximate=True)
    return finding


def _after_threshold(facts: RegimeFacts, relation: Relation, path: Path) -> Finding:
    """The threshold is approached first, and then the amplitudes are compared along the path."""
    finding = near_threshold(facts, relation)
    if finding.verdict == "confirmed":
        return finding
    limit, (true, claimed) = path.limit(facts), map(facts.law, map(explicit, relation.sides))

    def amplitude(expr: Expr) -> Expr:
        law = facts.law(expr)
        order = Limit(facts).order(law, true)
        if order < 0:
            raise Refusal("in two limits at once, only a leading law is judged")
        return limit.prepared(internal(law.amplitude)) if order == 0 else S.Zero

    if same_shape(facts.domain, true, claimed) and not relation.has_remainder:
        finding = replace(in_limit(replace(limit, prepared=amplitude), relation), derived=None)
        if finding.verdict != "refuted" or relation.symbols & facts.setting.critical_names:
            return finding
    raise Refusal(
        f"it fails on the way to the threshold, and the solution as {path.variable} -> "
        f"{text(path.target)} is not derived"
    )


def along_path(facts: RegimeFacts, relation: Relation, path: Path) -> Finding:
    """A parameter moves after δ has vanished. A variable may also move at a fixed solution."""
    if path.variable in facts.domain.parameters:
        finding = _after_threshold(facts, relation, path)
        first = say((" " if finding.says else "") + "The threshold is approached first.")
        return replace(finding, says=finding.says + first)
    finding = in_limit(path.limit(facts), relation)
    if finding.verdict == "refuted" and not path.at_fixed_solution:
        with suppress(Refusal):
            if _after_threshold(facts, relation, path).verdict == "confirmed":
                says = say("It holds only if the threshold is approached before {} ", path.variable)
                return Finding("undecided", says + say("tends to {}.", path.target))
    return finding


def without_transition(facts: RegimeFacts, relation: Relation, missing: Missing) -> Finding:
    """Where no branch leaves zero, a law is wrong only if it speaks of one that does."""
    setting, control = facts.setting, facts.model.control
    if setting.narrows_control:
        raise Refusal(f"no continuous transition lies where {control} is assumed to be")
    is_bounded = facts.domain.bounds(control).high is not None
    if is_bounded and not relation.symbols & {*setting.on_solution, *setting.exponents}:
        raise Refusal(f"there is no transition in the range of {control}, but one may lie beyond")
    if relation.operator in RELATIONS:
        raise Refusal("there is no continuous transition here")
    if not relation.symbols & setting.critical_names:
        claimed, vanishes = explicit(relation.right.expr), False
        if not (claimed.has(*setting.quantities) or claimed in INFINITIES):
            probe = Probe(facts)
            near, far = (
                probe.constant(claimed, 20, {control.name: arb(2) ** n}) for n in (-40, -20)
            )
            vanishes = abs(near) < 0.99 * abs(far)
        if not vanishes:
            raise Refusal("there is no continuous transition here, and no other limit is derived")
    return Finding("refuted", missing.says, seek_witness=lambda: some_solution(facts), is_slow=True)
