"""Claims in which nothing varies along the solution: values, and conditions for the threshold."""

from contextlib import suppress
from dataclasses import replace

from sympy import Expr, S

from asymptote.algebra.polynomials import normal
from asymptote.claims.calculus import showing
from asymptote.claims.comparison import exact
from asymptote.claims.comparison.asymptotic import holds_in, in_limit
from asymptote.claims.comparison.breaks import caveat
from asymptote.claims.comparison.orders import Limit
from asymptote.claims.kinds.stated_limits import Path, to_infinity, unstated_paths
from asymptote.claims.regime_facts import RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Finding, Formula
from asymptote.errors import Refusal
from asymptote.parameters.domain import Split
from asymptote.parameters.published import published
from asymptote.series.steps import equals, say
from asymptote.syntax.language import avg
from asymptote.syntax.latex.statements import Rounded
from asymptote.syntax.text_printer import text

_ROUGHLY = 10  # an ≈ between numbers without decimals is not refuted by one part in so many


def _refuse_loose_readings(facts: RegimeFacts, relation: Relation) -> None:
    """≈ and ∼ between constants that differ may still mean something true."""
    true, claimed = (exact.value_of(facts, side) for side in relation.sides)
    if true.is_infinite or claimed.is_infinite or relation.left.expr in facts.setting.exponents:
        return
    signs = facts.domain.signs
    if relation.operator == "~" and signs(true * claimed) == {1}:
        raise Refusal("it is not exact, and an order of magnitude is not judged")
    is_rough = true.is_number and claimed.is_number and not relation.right.printed.has(Rounded)
    slack = S.Half if claimed.is_Integer and 0 < claimed < _ROUGHLY / 2 else true / _ROUGHLY
    if is_rough and signs(slack**2 - (true - claimed) ** 2) == {1}:
        raise Refusal(f"it is {text(facts.tidy(true))}, and no precision is stated")
    if facts.model.degrees is None and (true - claimed).has(avg):
        uniform = published(true - claimed).replace(avg, lambda inner, *_: inner)
        if normal(uniform) == 0:
            raise Refusal("it is not exact, but holds where the degrees are nearly equal")
    for path in unstated_paths(facts, true):
        try:
            how = "holds" if in_limit(path.limit(facts), relation).verdict == "confirmed" else None
        except Split:
            continue
        except Refusal:
            how = "may hold"
        if how:
            raise Refusal(
                f"it is not exact, but {how} as {path.variable} -> {text(path.target)}; "
                "state the limit if that is meant"
            )


def _refuse_the_fold(facts: RegimeFacts, claimed: Expr | None) -> None:
    """At a discontinuous transition the fold may be meant, which lies on the stable side."""
    if not facts.is_discontinuous or facts.regime().folds:
        return
    if claimed is None or -1 in facts.domain.signs(facts.side * (claimed - facts.critical)):
        raise Refusal(
            f"the trivial solution loses stability at {text(facts.threshold)}, but the transition "
            "is discontinuous, and the fold may be meant, which is not derived"
        )


def between_constants(facts: RegimeFacts, relation: Relation) -> Finding:
    finding = exact.constants(facts, relation.left, relation.right, relation.operator)
    if finding.verdict != "refuted":
        return finding
    threshold, (left, right) = facts.setting.threshold, relation.sides
    if threshold in relation.symbols:
        _refuse_the_fold(facts, exact.value_of(facts, right) if left == threshold else None)
        means = relation.sides.atoms(avg) if left != threshold and facts.threshold == 0 else ()
        if any(exact.value_of(facts, mean).is_infinite for mean in means):
            raise Refusal("the threshold is zero here and a moment is infinite, so it has no value")
    if relation.operator != "=":
        _refuse_loose_readings(facts, relation)
    return finding


def _refuse_far_controls(facts: RegimeFacts, relation: Relation) -> None:
    control = facts.model.control
    for path in (Path(control, S.Zero), to_infinity(control)):
        if holds_in(path.limit(facts), relation) and path.stays_in(facts):
            raise Refusal(
                f"it fails at the threshold, but holds as {control} -> {text(path.target)}; "
                "state the limit if that is meant"
            )


def threshold_condition(
    facts: RegimeFacts, relation: Relation, limit: Limit | None = None
) -> Finding:
    """An equation in the control that is no identity says where the threshold is.

    It may say so for a `limit` of the parameters only.
    """
    control, threshold = facts.model.control, facts.setting.threshold
    left, right = relation.sides
    if relation.operator != "~":
        with suppress(Refusal):
            identity = exact.constants(facts, relation.left, relation.right, "=")
            if identity.verdict == "confirmed":
                return identity
    written_out = relation.mapped(lambda side: showing(facts.model, side, control))
    at_threshold = written_out.mapped(facts.setting.at_threshold)
    finding = in_limit(limit, at_threshold) if limit else between_constants(facts, at_threshold)
    if finding.verdict == "undecided":
        return finding
    if finding.verdict == "confirmed":
        on_both_sides = all(control in side.free_symbols for side in relation.sides)
        if on_both_sides and (threshold in relation.symbols or facts.threshold == 0):
            raise Refusal("it is no identity, though it holds at the threshold")
        if on_both_sides:  # it may hold over a stretch of the control
            caveat(exact.breaks_in_variables(facts, left - right))
        says = say("It is read as the condition for the threshold.")
        return replace(finding, says=says, is_beyond=True)
    if relation.operator == "≃" and not relation.limits:
        _refuse_far_controls(facts, relation)
    says = say("It is no identity, and does not hold for {} either.", equals(control, threshold))
    return replace(finding, says=says, derived=Formula((threshold, facts.threshold), ("=",)))
