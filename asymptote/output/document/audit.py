"""Judged claims, each with how it was read and what was found."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from asymptote.claims.results import Audit, Claim, Finding, Formula
from asymptote.output.document import tree as t
from asymptote.output.values import value_of

_TO = t.Sign(" -> ", r" \to ")
_RELATIONS = {
    "=": t.EQUALS,
    "≃": t.NEAR,
    "~": t.LIKE,
    ":=": t.Sign(" := ", r" \equiv "),
    "→": _TO,
    "<": t.Sign(" < ", " < "),
    ">": t.Sign(" > ", " > "),
    "<=": t.AT_MOST,
    ">=": t.AT_LEAST,
    "!=": t.Sign(" != ", r" \ne "),
}
_LONGEST_SOURCE = 160
_FOR = t.Sign(" for ", r" \quad \text{for } ")
_MOST_CORRECTED = 3  # regimes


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
    """Where a conditional claim is right, or a refuted one after all."""
    ranges = t.joined(map(t.Conditions, claim.holds_for), "; and for ")
    if not ranges or claim.verdict not in ("refuted", "conditional"):
        return ""
    return "It holds only for " if claim.verdict == "refuted" else "It holds for ", ranges, "."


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
    assert claim.read_as is not None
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


def grounds(claim: Claim) -> list[Finding]:
    """The findings that a referee would quote: one witness is enough, and so is one reason."""
    if claim.verdict == "refuted":
        refuted = [f for f in claim.findings if f.verdict == "refuted"]
        wide = [f for f in refuted if all(c.rel_op != "==" for c in f.conditions)]
        shown = [f for f in refuted if f.witness][-1:]
        for finding in wide[-_MOST_CORRECTED:]:  # the words may have named any of these regimes
            if not shown or all(finding.derived not in (None, x.derived) for x in shown):
                shown.append(finding)
        return shown
    if claim.verdict in ("confirmed", "conditional"):
        right = [f for f in claim.findings if f.verdict == "confirmed"]
        return [f for f in right if f.says and f.says[0] != "It is exact."][:1]
    return [f for f in claim.findings if f.verdict == claim.verdict and f.says][-1:]


def remarks(claim: Claim) -> list[t.Words]:
    inherited = f"It inherits the error at {claim.inherits}." if claim.inherits else ""
    return [x for x in (inherited, holds_only(claim), *claim.notes) if x]


def shortened(source: str) -> str:
    return source if len(source) < _LONGEST_SOURCE else source[:_LONGEST_SOURCE] + "..."


def _entry(claim: Claim) -> t.Document:
    """Its first line is one that editors follow."""
    blocks: list[t.Block] = [t.Paragraph(x) for x in remarks(claim)]
    if claim.read_as is not None and (
        claim.verdict == "refuted" or len({r.verdict for r in claim.readings}) > 1
    ):
        blocks.insert(0, t.Paragraph(("read as: ", whole(claim, claim.read_as))))
    for finding in grounds(claim):
        own = list(_finding(claim, replace(finding, constant=None)))
        is_local = len(claim.findings) > 1 and claim.verdict in ("refuted", "undecided")
        blocks += (
            [t.Section(("for ", t.Conditions(finding.conditions), ":"), own)]
            if is_local and finding.conditions
            else own
        )
    heading = t.Paragraph(f"{claim.place}: {claim.verdict}: {shortened(claim.source)}", hang=None)
    return t.Document([heading, t.Section("", blocks)], claim.model)


def tally(audit: Audit) -> str:
    """Of a manuscript, what is refuted or unread is counted even if there is none."""
    always = ("refuted", "unread") if audit.manuscript else ()
    return ", ".join(
        f"{n} {verdict}" for verdict, n in audit.counts.items() if n or verdict in always
    )


def audit_document(audit: Audit) -> t.Document:
    blocks: list[t.Block] = [(_entry if audit.manuscript else _claim)(c) for c in audit.claims]
    if audit.manuscript:
        blocks += [t.Gap(), *(t.Paragraph(note, hang=None) for note in audit.notes)]
    if audit.manuscript or len(audit.claims) > 1:
        blocks.append(t.Paragraph(tally(audit), hang=None))
    return t.Document(blocks)
