"""The JSON of `check`."""

from asymptote.claims.results import Audit, Claim, Finding, Formula
from asymptote.output.document.audit import value_of_last, whole
from asymptote.output.json_format import FORMAT, Json
from asymptote.output.json_format.writer import Writer
from asymptote.output.printers.mathematics import latex_of
from asymptote.output.printers.terminal import text_of


def _claim_json(claim: Claim) -> Json:
    writer = Writer.of(claim.model)

    def formula(found: Formula | None) -> Json | None:
        if found is None:
            return None
        shown = whole(claim, found)
        return {
            "text": text_of(shown, writer.text),
            "latex": latex_of(shown, writer.latex),
            "value": value_of_last(found, 30),
        }

    def finding(f: Finding) -> Json:
        witness = f.witness and {
            "point": writer.point(f.witness.point),
            "shows": text_of(f.witness.shows, writer.text),
        }
        return writer.part(f, "verdict") | {
            "says": text_of(f.says, writer.text).strip(),
            "derived": formula(f.derived),
            "constant": writer.json(f.constant),
            "witness": witness,
        }

    own = writer.fields(claim, "label", "source", "line", "place", "verdict", "method", "inherits")
    return own | {
        "read_as": formula(claim.read_as),
        "readings": [
            {"read_as": formula(r.read_as), "choices": list(r.choices), "verdict": r.verdict}
            for r in claim.readings
        ],
        "holds_for": writer.json(claim.holds_for),
        "notes": writer.sentences(claim.notes),
        "findings": [finding(f) for f in claim.findings],
    }


def audit_json(audit: Audit) -> Json:
    return {
        "format": FORMAT,
        "verdict": audit.verdict,
        "counts": audit.counts,
        "notes": list(audit.notes),
        "claims": [_claim_json(c) for c in audit.claims],
    }
