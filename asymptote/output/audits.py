"""Judged claims as text, as JSON and as the rows of a report's table."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.relational import Relational

from asymptote.claims.results import Audit, Claim, Finding, Formula, Witness
from asymptote.output import equations
from asymptote.output.data import FORMAT, Json, Writer
from asymptote.output.escape import words
from asymptote.output.terminal import Page
from asymptote.output.values import value_of
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import RELATIONS, Domain
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.printer import Printer
from asymptote.syntax.text_printer import TextPrinter

_LATEX = {"=": "=", "≃": r"\simeq", "~": r"\sim", ":=": r"\equiv"}


def _last(claim: Claim, formula: Formula) -> list[Expr]:
    """In a law, the powers of the control follow the amplitude."""
    return (
        [claim.model.control]
        if formula.relations == ("≃",) and formula is not claim.read_as
        else []
    )


def _sides(printer: Printer, formula: Formula, last: list[Expr]) -> list[str]:
    first, *rest = formula.sides
    return [
        printer(first),
        *(printer(s) if s.is_Add else printer.signed_terms([s], last)[0] for s in rest),
    ]


def formula_text(printer: TextPrinter, formula: Formula, last: list[Expr] | None = None) -> str:
    signs = ["~=" if r == "≃" and not printer.unicode else r for r in formula.relations]
    first, *rest = _sides(printer, formula, last or [])
    chain = " ".join([first, *(f"{sign} {side}" for sign, side in zip(signs, rest, strict=True))])
    where = [
        *printer.conditions(formula.conditions),
        *(f"{printer(q)} -> {printer(t)}" for q, t in formula.limits),
    ]
    return chain + (" for " + ", ".join(where) if where else "") + " otherwise" * formula.otherwise


def _where_latex(printer: LatexPrinter, formula: Formula) -> list[str]:
    limits = [rf"{printer.flat(q)} \to {printer.flat(t)}" for q, t in formula.limits]
    return [*equations.conditions(printer, formula.conditions), *limits] + [
        r"\text{otherwise}"
    ] * formula.otherwise


def formula_latex(printer: LatexPrinter, formula: Formula, last: list[Expr] | None = None) -> str:
    first, *rest = _sides(printer, formula, last or [])
    chain = " ".join(
        [first, *(f"{_LATEX[r]} {side}" for r, side in zip(formula.relations, rest, strict=True))]
    )
    where = _where_latex(printer, formula)
    return chain + (
        r" \quad \text{for } " + r",\ ".join(where) if formula.conditions or formula.limits else ""
    )


def _number(formula: Formula | None, digits: int) -> str | None:
    return (
        None
        if formula is None or formula.sides[-1].has(sp.oo, sp.zoo) and formula.sides[-1].is_infinite
        else value_of(formula.sides[-1], digits)
    )


def _witness(page: Page, witness: Witness) -> str:
    point = ", ".join(f"{page.print(p)} = {page.print(v)}" for p, v in witness.point.items())
    said = page.prose(witness.shows)
    return f"At {point}, {said}" if point else said[:1].upper() + said[1:]


def _finding_lines(page: Page, claim: Claim, finding: Finding) -> Iterator[str]:
    if finding.constant is not None:
        value = None if finding.constant.is_Rational else value_of(finding.constant, 10)
        yield f"The constant is {page.print(finding.constant)}" + (f" = {value}" if value else "")
    if finding.says:
        yield page.prose(finding.says).strip()
    if finding.derived is not None:
        last, value = _last(claim, finding.derived), _number(finding.derived, 10)
        shown = formula_text(page.print, finding.derived, last)
        yield f"derived: {shown}" + (
            f" = {value}" if value and not finding.derived.sides[-1].is_Integer else ""
        )
        yield f"LaTeX:   {formula_latex(claim.model.latex_printer(), finding.derived, last)}"
    if finding.witness is not None:
        yield _witness(page, finding.witness)


def audit_text(audit: Audit, unicode: bool = True, width: int | None = None) -> str:
    lines: list[str] = []
    for claim in audit.claims:
        page = Page(claim.model.text_printer(unicode), width)
        page.say(
            ": ".join(filter(None, [claim.label, f"{claim.verdict} {claim.method or ''}".strip()]))
        )
        page.say(f"read as: {formula_text(page.print, claim.read_as)}", 2)
        for note in claim.notes:
            page.say(page.prose(note), 2)
        for number, reading in enumerate(claim.readings, 1):
            page.say(
                f"reading {number}, {reading.verdict}: {formula_text(page.print, reading.read_as)}",
                2,
            )
        if claim.holds_for:
            page.say(f"It holds only for {'; and for '.join(map(page.where, claim.holds_for))}.", 2)
        for finding in claim.findings:
            said = list(_finding_lines(page, claim, finding))
            apart = len(claim.findings) > 1 and (said or finding.verdict != claim.verdict)
            if apart:
                page.say(
                    ": ".join(filter(None, [page.where(finding.conditions), finding.verdict])), 2
                )
            for line in said:
                if line.startswith("LaTeX"):  # to be copied, so never broken
                    page.lines.append(" " * (4 if apart else 2) + line)
                else:
                    page.say(line, 4 if apart else 2, 2)
        lines += [str(page), ""]
    verdicts = [claim.verdict for claim in audit.claims]
    counts = [
        f"{verdicts.count(v)} {v}" for v in ("confirmed", "refuted", "undecided") if v in verdicts
    ]
    return "\n".join([*lines, ", ".join(counts)] if len(verdicts) > 1 else lines[:-1])


def _claim_json(claim: Claim) -> Json:
    writer = Writer(claim.model.text_printer(), claim.model.latex_printer())

    def formula(found: Formula | None) -> Json | None:
        if found is None:
            return None
        last = _last(claim, found)
        return {
            "text": formula_text(writer.text, found, last),
            "latex": formula_latex(writer.latex, found, last),
            "value": _number(found, 30),
        }

    def finding(f: Finding) -> Json:
        witness = f.witness and {
            "point": {p.name: writer.text(v) for p, v in f.witness.point.items()},
            "shows": writer.prose(f.witness.shows),
        }
        return {
            "condition": writer.conditions(f.conditions),
            "verdict": f.verdict,
            "says": writer.prose(f.says).strip(),
            "derived": formula(f.derived),
            "constant": writer.formula(f.constant),
            "witness": witness,
        }

    return {
        "label": claim.label,
        "source": claim.source,
        "verdict": claim.verdict,
        "method": claim.method,
        "read_as": formula(claim.read_as),
        "readings": [
            {"read_as": formula(r.read_as), "choices": list(r.choices), "verdict": r.verdict}
            for r in claim.readings
        ],
        "holds_for": [writer.conditions(conditions) for conditions in claim.holds_for],
        "notes": [writer.prose(note) for note in claim.notes],
        "findings": [finding(f) for f in claim.findings],
    }


def audit_json(audit: Audit) -> Json:
    return {
        "format": FORMAT,
        "verdict": audit.verdict,
        "claims": [_claim_json(c) for c in audit.claims],
    }


def _cell(printer: LatexPrinter, formula: Formula, last: list[Expr], limit: float) -> list[str]:
    """The lines of a table's cell. Each is mathematics that is shrunk if it must be."""
    first, *rest = formula.sides
    pieces: list[str] = []
    for relation, side in zip(formula.relations, rest, strict=True):
        own = equations.sum_pieces(printer, [side], limit - 2, last)
        pieces += [f"{_LATEX[relation]} " * bool(pieces) + own[0], *own[1:]]
    lines = [equations.aligned(printer(first), _LATEX[formula.relations[0]], pieces, limit)]
    return lines + (
        [r"\text{for } " + r",\ ".join(where)] if (where := _where_latex(printer, formula)) else []
    )


def _implied(condition: Relational, claim: Claim) -> bool:
    """Whether the claim's own conditions say as much."""
    own = [c for c in claim.read_as.conditions if c.free_symbols == condition.free_symbols]
    domain = Domain.assuming(sorted(condition.free_symbols, key=str), own)
    form = substitute(condition.lhs - condition.rhs, domain.solved)
    return bool(own) and domain.signs(form) <= RELATIONS[condition.rel_op]


def audit_rows(audit: Audit) -> list[dict[str, Any]]:
    rows = []
    for claim in audit.claims:
        printer = claim.model.latex_printer()
        values = claim.model.assumptions.values.items()
        given = [
            *(c for c in claim.model.assumptions.added_conditions if not _implied(c, claim)),
            *(sp.Eq(p, v, evaluate=False) for p, v in values),
        ]
        stated = Formula(
            claim.read_as.sides,
            claim.read_as.relations,
            (*given, *claim.read_as.conditions),
            claim.read_as.limits,
            claim.read_as.otherwise,
        )
        derived, remarks = [], [equations.prose(printer, note) for note in claim.notes]
        if claim.holds_for:
            ranges = [
                ", ".join(f"${c}$" for c in equations.conditions(printer, where))
                for where in claim.holds_for
            ]
            remarks.append(f"It holds only for {' and for '.join(ranges)}.")
        for finding in (f for f in claim.findings if f.verdict != "confirmed"):
            if finding.derived is not None:
                where = finding.conditions if len(claim.findings) > 1 else ()
                shown = Formula(finding.derived.sides, finding.derived.relations, where)
                derived += _cell(printer, shown, _last(claim, shown), 17)
                if value := _number(shown, 6):
                    derived.append(f"= {value}")
            if finding.witness is not None or finding.verdict == "undecided":
                remarks.append(equations.prose(printer, finding.says))
        rows.append(
            {
                "label": words(claim.label),
                "stated": _cell(printer, stated, [], 20),
                "verdict": claim.verdict,
                "derived": derived,
                "remarks": " ".join(remarks),
            }
        )
    return rows
