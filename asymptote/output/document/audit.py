"""Judged claims, each with how it was read and what was found."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from asymptote.claims.results import Audit, Claim, Finding, Formula
from asymptote.output.document import tree as t
from asymptote.output.values import value_of

_RELATIONS = {"=": t.EQUALS, "≃": t.NEAR, "~": t.LIKE, ":=": t.Sign(" := ", r" \equiv ")}
_TO = t.Sign(" -> ", r" \to ")
_FOR = t.Sign(" for ", r" \quad \text{for } ")


def relation(claim: Claim, formula: Formula) -> t.Equation:
    """The chain of sides. In a derived law, the powers of the control follow the amplitude."""
    last = (
        [claim.model.control]
        if formula.relations == ("≃",) and formula is not claim.read_as
        else []
    )
    right: list[t.Part] = []
    for sign, side in zip(formula.relations, formula.sides[1:], strict=True):
        right += [_RELATIONS[sign], side if side.is_Add else t.Sum([side], variables=last)]
    return t.Equation(formula.sides[0], _RELATIONS[formula.relations[0]], t.Math(right[1:]))


def scope(formula: Formula, opening: t.Sign = _FOR) -> list[t.Part]:
    """Where the formula is said to hold."""
    limits = [t.Math([quantity, _TO, end], flat=True) for quantity, end in formula.limits]
    where = t.between(filter(None, [t.Conditions(formula.conditions), *limits]), t.COMMA)
    parts = [opening, *where] if where else []
    if formula.otherwise:
        parts.append(t.Sign(" otherwise", r",\ \text{otherwise}" if where else ""))
    return parts


def whole(claim: Claim, formula: Formula) -> t.Math:
    chain = relation(claim, formula)
    return t.Math([chain.left, chain.relation, chain.right, *scope(formula)])


def value_of_last(formula: Formula, digits: int) -> str | None:
    side = formula.sides[-1]
    return None if side.has(sp.oo, sp.zoo) and side.is_infinite else value_of(side, digits)


def holds_only(claim: Claim) -> t.Words:
    """Where a refuted claim is right after all."""
    ranges = t.joined(map(t.Conditions, claim.holds_for), "; and for ")
    return ("It holds only for ", ranges, ".") if claim.holds_for else ""


def _finding(claim: Claim, finding: Finding) -> Iterator[t.Block]:
    if (constant := finding.constant) is not None:
        value = None if constant.is_Rational else value_of(constant, 10)
        shown = t.Math([constant, t.EQUALS, t.number(value)]) if value else constant
        yield t.Paragraph(("The constant is ", shown), hang=2)
    if finding.says:
        yield t.Paragraph(finding.says, hang=2)
    if (derived := finding.derived) is not None:
        chain = relation(claim, derived)
        right = t.Math([chain.right, *scope(derived)])
        value = None if derived.sides[-1].is_Integer else value_of_last(derived, 10)
        yield replace(chain, right=right, lead="derived:", value=value, hang=2)
        source = t.Source(whole(claim, derived), claim.model)
        yield t.Paragraph(t.Variant(("LaTeX:   ", source)), hang=None)
    if (witness := finding.witness) is not None:
        at = t.assigned(witness.point, "at ")
        yield t.Paragraph(t.capitalised(t.joined([at, witness.shows])), hang=2)


def _claim(claim: Claim) -> t.Document:
    said: list[t.Words] = [("read as: ", whole(claim, claim.read_as)), *claim.notes]
    for number, reading in enumerate(claim.readings, 1):
        read_so = whole(replace(claim, read_as=reading.read_as), reading.read_as)
        said.append((f"reading {number}, {reading.verdict}: ", read_so))
    blocks: list[t.Block] = [t.Paragraph(x) for x in [*said, holds_only(claim)]]
    for finding in claim.findings:
        own = list(_finding(claim, finding))
        if len(claim.findings) > 1 and (own or finding.verdict != claim.verdict):
            heading = t.joined([t.Conditions(finding.conditions), finding.verdict], ": ")
            own = [t.Section(heading, own)]
        blocks += own
    heading = t.joined([claim.label, t.joined([claim.verdict, claim.method or ""], " ")], ": ")
    return t.Document([t.Section(heading, blocks), t.Gap()], claim.model)


def audit_document(audit: Audit) -> t.Document:
    blocks: list[t.Block] = [_claim(claim) for claim in audit.claims]
    verdicts = [claim.verdict for claim in audit.claims]
    if len(verdicts) > 1:
        kinds = [kind for kind in ("confirmed", "refuted", "undecided") if kind in verdicts]
        counts = t.joined(f"{verdicts.count(kind)} {kind}" for kind in kinds)
        blocks.append(t.Paragraph(counts, hang=None))
    return t.Document(blocks)
