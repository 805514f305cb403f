"""The rows of a report's table of claims: each formula as stated, and as derived."""

from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.relational import Relational

from asymptote.claims.results import Claim, Formula
from asymptote.output.document import tree as t
from asymptote.output.document.audit import (
    grounds,
    relation,
    remarks,
    scope,
    shortened,
    value_of_last,
)
from asymptote.output.printers.escape import words
from asymptote.output.printers.line_breaks import width
from asymptote.output.printers.mathematics import Typesetter, display, latex_of
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import RELATIONS, Domain

_COLUMN = 33.0  # ems
_FOR = t.Sign("for ", r"\text{for } ")


@dataclass(frozen=True)
class ClaimRow:
    """`stated` and `derived` are lines of mathematics, broken to fit their column."""

    label: str
    stated: list[str]
    verdict: str
    derived: list[str]
    remarks: str
    source: str = ""  # of what was not read


def _lines(claim: Claim, formula: Formula, where: Formula) -> list[str]:
    """Where the formula holds is said beside it, if there is room."""
    show = claim.model.latex_printer()
    lines = [display(relation(claim, formula), show, _COLUMN)]
    if where.conditions or where.limits:
        lines.append(latex_of(t.Math(scope(where, _FOR)), show))
    elif where.otherwise:
        lines.append(r"\text{otherwise}")
    return [joined] if width(joined := r" \qquad ".join(lines)) <= _COLUMN else lines


def _implied(condition: Relational, stated: Formula) -> bool:
    """Whether the formula's own conditions say as much."""
    own = [c for c in stated.conditions if c.free_symbols == condition.free_symbols]
    domain = Domain.assuming(sorted(condition.free_symbols, key=str), own)
    form = substitute(condition.lhs - condition.rhs, domain.solved)
    return bool(own) and domain.signs(form) <= RELATIONS[condition.rel_op]


def claim_row(claim: Claim) -> ClaimRow:
    label = claim.label if claim.place is None else f"line {claim.line}"
    said = Typesetter(claim.model.latex_printer(), words).words
    if (read := claim.read_as) is None:
        source = rf"\texttt{{\footnotesize {words(shortened(claim.source))}}}"
        why = said(t.joined((finding.says for finding in claim.findings), " "))
        return ClaimRow(words(label), [], claim.verdict, [], why, source)
    assumptions = claim.model.assumptions
    given = [c for c in assumptions.added_conditions if not _implied(c, read)]
    given += [sp.Eq(p, v, evaluate=False) for p, v in assumptions.values.items()]
    stated = _lines(claim, read, replace(read, conditions=(*given, *read.conditions)))
    derived, notes = [], remarks(claim)
    findings = grounds(claim) if claim.place else claim.findings
    for finding in (f for f in findings if f.verdict != "confirmed"):
        if finding.derived is not None:
            where = Formula((), (), finding.conditions if len(claim.findings) > 1 else ())
            derived += _lines(claim, finding.derived, where)
            if value := value_of_last(finding.derived, 6):
                derived.append(f"= {value}")
        if finding.witness is not None or finding.verdict == "undecided":
            notes.append(finding.says)
    return ClaimRow(words(label), stated, claim.verdict, derived, said(t.joined(notes, " ")))
