"""From the findings in each regime to one verdict on an equation of a manuscript.

With no regime stated, it is conditional if it holds throughout one. Two kinds of agreement are
accidents, and do not count: 0 = 0 where a moment diverges, and that of a formula in γ at one γ.
Before an equation is refuted, the other things that its author may mean are tried.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, S
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS
from asymptote.claims.judge import witnessed
from asymptote.claims.kinds.identities import draws
from asymptote.claims.manuscript.assertion import Assertion, is_marginal, regimes_of
from asymptote.claims.manuscript.doubts import doubt_about
from asymptote.claims.manuscript.prose import Hint
from asymptote.claims.results import Claim, Finding, Verdict, unrefuted
from asymptote.critical.derivation import domains_of
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.series.steps import equals, say
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.operators import diff


def _as(claim: Claim, verdict: Verdict, *note: str | Expr) -> Claim:
    notes = (*claim.notes, note) if note else claim.notes
    return witnessed(replace(claim, verdict=verdict, notes=notes))


def _admits_order(assertion: Assertion, condition: Relational) -> bool:
    sides = {case.outcome for case in regimes_of(assertion.setting)}
    slope = (condition.lhs - condition.rhs).diff(assertion.setting.model.control)
    return any(s in sides and s * slope in RELATIONS[condition.rel_op] for s in (1, -1))


def _trivial(assertion: Assertion, claim: Claim) -> Claim | None:
    """Θ = 0 or u = 1, by itself or for the phase without order."""
    setting, control = assertion.setting.charted, assertion.setting.model.control
    left, right = assertion.relation.sides
    if left not in setting.quantities or not right.is_number or not assertion.relation.is_exact:
        return None
    field = assertion.setting.model.field
    in_field = [c for c in assertion.branch.conditions if field in c.free_symbols]
    if any(c.rel_op != "==" or {*c.args} != {field, S.Zero} for c in in_field):
        return None
    zero = dict.fromkeys(setting.model.self_consistency, S.Zero)
    if substitute(setting.stationary(left), zero) != right:
        return None
    for condition in (c for c in assertion.branch.conditions if c.has(control)):
        if {*condition.args} != setting.near_threshold or _admits_order(assertion, condition):
            return None
    if assertion.branch.otherwise:
        rivals = (c for b in assertion.statement.readings[0].branches for c in b.conditions)
        phases = [c for c in rivals if {*c.args} == setting.near_threshold]
        if phases and not any(_admits_order(assertion, c) for c in phases):
            return None
    finding = Finding("confirmed", say("It is the trivial solution."), "symbolically")
    return replace(claim, verdict="confirmed", method=finding.method, findings=(finding,))


def _at_full_occupation(assertion: Assertion, claim: Claim) -> Claim | None:
    """A relation between moments may be the condition for the threshold where the control is 1."""
    model, (left, right) = assertion.setting.charted.model, assertion.relation.sides
    if assertion.relation.symbols or not (left - right).has(avg) or len(model.self_consistency) > 1:
        return None
    order, domain = model.order_parameter, domains_of(model)[1]
    slope = model.stationary(model.self_consistency[order]).diff(order)
    gain = substitute(slope, {order: S.Zero, model.control: S.One}) - 1
    setting = assertion.setting
    for ratio in (left - right) / gain, (left - right) / gain / avg(DEGREE):
        with suppress(Refusal):
            first, *others = (draw.on("algebra", ratio) for draw in draws(setting, domain))
            if all(abs(x / first - 1) < 1e-12 for x in others):
                what = "a phase" if assertion.relation.operator in RELATIONS else "the threshold"
                findings = (Finding("confirmed", say(f"It is the condition for {what}.")),)
                where = ((equals(model.control, 1),),)
                return replace(claim, verdict="conditional", findings=findings, holds_for=where)
    return None


def _over_regimes(assertion: Assertion, claim: Claim) -> Claim | None:
    """None if it holds in no regime that counts, or fails in one that is stated."""
    others = [f for f in claim.findings if f.verdict != "confirmed"]
    right = [f for f in claim.findings if f.verdict == "confirmed" and assertion.counts(f, claim)]
    if not right:
        return None
    if all(is_marginal(f, claim) for f in others):
        edges = [c for f in others for c in f.conditions if c.rel_op == "=="]
        what = "fails" if claim.verdict == "refuted" else "is not decided"
        remark = say(f"It {what} only at {', and at '.join(['{}'] * len(edges))}.", *edges)
        return _as(replace(claim, method=right[0].method, holds_for=()), "confirmed", *remark)
    histories = [set(f.domain.history) for f in claim.findings if f.domain]
    cuts = set.union(*histories) - set.intersection(*histories)
    if any(form.free_symbols & assertion.stated for form, _ in cuts):
        return None
    is_whole = len(right) + len(others) == len(claim.findings)
    where = claim.holds_for if is_whole else [f.conditions for f in right]
    holds_for = tuple(conditions + right[0].only_if for conditions in where)
    is_open = any(f.verdict == "undecided" and assertion.counts(f, claim) for f in others)
    note = say("In some other regimes it is undecided.") if is_open else ()
    return _as(replace(claim, holds_for=holds_for), "conditional", *note)


def _hints(assertion: Assertion) -> Iterator[Hint]:
    """The model's marginal regimes, and the conditions in the text."""
    relation, model, prose = assertion.relation, assertion.setting.model, assertion.prose
    if not relation.sides.has(diff, *model.rates):
        for solved in (case.domain.solved for case in regimes_of(assertion.setting)):
            if solved and not set(solved) & (relation.symbols | assertion.stated):
                yield tuple(equals(p, value) for p, value in solved.items())
    for hint in dict.fromkeys([*prose.nearby, *prose.values]):
        fixed = {s for c in hint if c.rel_op == "==" for s in c.free_symbols}
        is_free = all(c.free_symbols <= set(model.parameters) for c in hint)
        if is_free and not fixed & relation.symbols:
            yield hint


def _under_a_hint(assertion: Assertion, claim: Claim) -> Claim | None:
    for hint in _hints(assertion):
        there = assertion.again(*hint)
        if there is None or there.verdict != "confirmed":
            continue
        if not all(map(assertion.is_degenerate, there.findings)):
            return _as(replace(claim, findings=there.findings, holds_for=(hint,)), "conditional")
    return None


def _not_ruled_out(assertion: Assertion, claim: Claim) -> Claim | None:
    """It may hold as an approximation, or in a regime where it is undecided."""
    left = [f for f in claim.findings if f.verdict == "undecided" or assertion.is_loose(f)]
    left = [f for f in left if assertion.counts(f, claim)]
    if loose := [f for f in left if assertion.is_loose(f)]:
        verdict: Verdict = "conditional" if assertion.prose.approximates else "undecided"
        where = tuple(f.conditions for f in loose)
        claim = replace(claim, findings=unrefuted(loose), holds_for=where)
        return _as(claim, verdict, "It holds only as an approximation; write ≃ for =.")
    if left and claim.verdict == "refuted" and not assertion.stated:
        claim = replace(claim, findings=tuple(left))
        return _as(claim, "undecided", "It fails in the other regimes.")
    return None


def settled(assertion: Assertion, claim: Claim) -> Claim:
    if claim.verdict == "confirmed":
        phase = claim.findings[0].only_if
        return _as(replace(claim, holds_for=(phase,)), "conditional") if phase else witnessed(claim)
    if assertion.setting.model.network is None:
        for step in _trivial, _at_full_occupation, _over_regimes, _under_a_hint, _not_ruled_out:
            if (found := step(assertion, claim)) is not None:
                return found
    claim = replace(claim, holds_for=claim.holds_for if assertion.stated else ())
    if claim.verdict == "refuted" and (doubt := doubt_about(assertion, claim)):
        claim = replace(claim, findings=unrefuted(claim.findings))
        return _as(claim, "undecided", f"It does not hold for the model. {doubt}")
    return witnessed(claim)
