"""Results as the JSON of docs/reference.md."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Symbol
from sympy.core.relational import Relational

from asymptote.claims.results import Audit, Claim, Finding, Formula
from asymptote.critical.results import Fold
from asymptote.model.degrees import Degrees
from asymptote.numeric.balls import decimal
from asymptote.output.document.audit import value_of_last, whole
from asymptote.output.document.regime import LAWS
from asymptote.output.document.tree import Sum
from asymptote.output.printers.mathematics import latex_of
from asymptote.output.printers.terminal import text_of
from asymptote.output.values import value_of
from asymptote.syntax.implicit import Named
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.text_printer import TextPrinter

if TYPE_CHECKING:
    from asymptote.critical.results import Derivation, Regime
    from asymptote.model.model import Model
    from asymptote.parameters.cases import Refused
    from asymptote.series.steps import Prose, Step
    from asymptote.simulation.results import Estimate, Simulation
    from asymptote.solving.solutions import Point, Solutions, Threshold
    from asymptote.verification.results import Trial, Verification
    from asymptote.verification.scaling import Scaling
    from asymptote.verification.series_trial import CheckedSeries

FORMAT = 1
_FOR_DISPLAY = ("short_amplitude", "cut_short")
Json = dict[str, Any]


class Writer:
    def __init__(
        self, text: TextPrinter, latex: LatexPrinter, degrees: Degrees | None = None
    ) -> None:
        self.text, self.latex, self.degrees = text, latex, degrees

    @staticmethod
    def of(model: "Model", degrees: Degrees | None = None) -> "Writer":
        return Writer(model.text_printer(), model.latex_printer(), degrees)

    def json(self, held: Any) -> Any:
        """A condition, a formula, or a mapping, sequence or record of them, such as a law."""
        if isinstance(held, Relational):
            return self.text(held)
        if isinstance(held, Expr):
            value = value_of(held, 30, self.degrees)
            return {"text": self.text(held), "latex": self.latex(held), "value": value}
        if isinstance(held, Mapping):
            return {name: self.json(own) for name, own in held.items()}
        if isinstance(held, tuple | list):
            return [self.json(own) for own in held]
        if isinstance(held, Fold):
            named = {x.name: x.value for x in held.numbers.values() if isinstance(x, Named)}
            return self.fields(held, "control", "side", "laws") | {"where": self.json(named)}
        if is_dataclass(held):
            names = [f.name for f in fields(held) if getattr(held, f.name) not in (None, ())]
            return self.fields(held, *(name for name in names if name not in _FOR_DISPLAY))
        return held

    def series(self, terms: Sequence[Expr], x: Symbol) -> Json:
        """A formula whose terms stay in their order."""
        ordered = Sum(terms, variables=[x])
        value = value_of(Add(*terms), 30, self.degrees)
        text, latex = text_of(ordered, self.text), latex_of(ordered, self.latex)
        return {"text": text, "latex": latex, "value": value}

    def fields(self, record: Any, *names: str) -> Json:
        return {name: self.json(getattr(record, name)) for name in names}

    def part(self, record: Any, *names: str) -> Json:
        """The same, for a record that holds under conditions."""
        return {"condition": self.json(record.conditions)} | self.fields(record, *names)

    def sentences(self, sentences: Iterable["Prose"]) -> list[str]:
        return [text_of(sentence, self.text) for sentence in sentences]

    def refused(self, refused: Iterable["Refused"]) -> list[Json]:
        return [self.part(part, "reason") for part in refused]

    def step(self, step: "Step") -> Json:
        said = {"kind": step.kind, "says": text_of(step.says, self.text)}
        return said | self.fields(step, "left", "right", "remainder")

    def regime(self, regime: "Regime", steps: bool) -> Json:
        integrals = [{"integral": x, "closed_form": y} for x, y in regime.integrals]
        found = self.part(regime, "transition", "side", "threshold", *LAWS, "tricritical") | {
            "integrals": self.json(integrals),
            "unknown": dict(regime.unknown),
            "notes": self.sentences(regime.notes),
            "unproved": self.sentences(regime.unproved),
        }
        found |= self.fields(regime, "susceptibility_ratio")
        found["other_thresholds"] = [self.regime(other, False) for other in regime.other_thresholds]
        found["in_moments"] = regime.in_moments and self.fields(
            regime.in_moments, "threshold", "laws"
        )
        found["cases"] = [self.regime(case, False) for case in regime.cases]
        if (spectrum := regime.spectrum) is not None:
            found["eigenvalue"] = self.json(spectrum.eigenvalue)
            found["lower_bounds"] = self.json(spectrum.bounds)
            found["classes"] = self.json(spectrum.classes)
        return found | {"steps": [self.step(s) for s in regime.steps]} if steps else found

    def point(self, point: Mapping[Symbol, Expr]) -> Json:
        return {name.name: self.text(value) for name, value in point.items()}

    def _where(self, trial: "Trial") -> Json:
        return self.part(trial) | {"point": self.point(trial.point)}

    def checks(self, trials: Iterable["Trial"]) -> list[Json]:
        return [
            self._where(trial)
            | self.fields(check, "quantity", "terms", "verdict", "digits")
            | {"depth": _short(check.depth)}
            | self.fields(check, "rate", "predicted_rate", "note")
            for trial in trials
            for check in trial.checks
        ]

    def windows(self, trials: Iterable["Trial"]) -> list[Json]:
        return [
            self._where(trial)
            | {
                "quantity": w.quantity,
                "within_1_percent": _short(w.one_percent),
                "within_10_percent": _short(w.ten_percent),
            }
            for trial in trials
            for w in trial.windows
        ]


def _short(number: Expr | None) -> str | None:
    return None if number is None else decimal(number, 2)


def derivation_json(derivation: "Derivation", steps: bool = False) -> Json:
    model = derivation.model
    writer = Writer.of(model, model.degrees)
    return {
        "format": FORMAT,
        "control": model.control.name,
        "read": list(model.notes),
        "regimes": [writer.regime(regime, steps) for regime in derivation.regimes],
        "refused": writer.refused(derivation.refused),
    }


def verification_json(verification: "Verification") -> Json:
    model = verification.derivation.model
    writer = Writer.of(model)
    return {
        "format": FORMAT,
        "verdict": verification.verdict,
        "read": list(model.notes),
        "checks": writer.checks(verification.trials),
        "windows": writer.windows(verification.trials),
        "refused": writer.refused(verification.derivation.refused),
    }


def solutions_json(found: "Solutions") -> Json:
    def numbers(values: Mapping[str, Expr]) -> Json:
        return {name: decimal(value, found.digits, pad=True) for name, value in values.items()}

    def control(point: "Point | Threshold") -> Json:
        return {found.model.control.name: value_of(point.control, max(found.digits, 15))}

    return {
        "format": FORMAT,
        "digits": found.digits,
        "read": list(found.model.notes),
        "points": [
            control(p)
            | {"solutions": [numbers(s.values) | {"stable": s.stable} for s in p.solutions]}
            | ({"failure": p.failure} if p.failure else {})
            for p in found.points
        ],
        "unknown": dict(found.unknown),
        "folds": [control(p) | numbers(p.solutions[0].values) for p in found.folds],
        "peaks": [control(p) | numbers(p.solutions[0].values) for p in found.peaks],
        "thresholds": [
            control(t) | {"side": t.side, "vanishing": list(t.vanishing)} for t in found.thresholds
        ],
        "unproved": list(found.unproved),
    }


def simulation_json(found: "Simulation") -> Json:
    def estimate(held: "Estimate") -> Json:
        return dict(zip(("mean", "error"), held.digits(), strict=True))

    def estimates(held: Mapping[str, "Estimate"]) -> Json:
        return {name: estimate(own) for name, own in held.items()}

    threshold = found.threshold
    return {
        "format": FORMAT,
        "read": list(found.model.notes),
        "seed": found.seed,
        "mismatch": found.mismatch,
        "points": [
            {
                found.model.control.name: value_of(p.control, 15),
                "states": estimates(p.states),
                "by_degree": [
                    {"degree": k, "nodes": found.nodes[k], "states": estimates(own)}
                    for k, own in p.by_degree.items()
                ],
                "quantities": estimates(p.quantities),
                "kind": p.kind,
                "settled": p.settled,
                "events": p.events,
            }
            for p in found.points
        ],
        "threshold": threshold
        and estimate(threshold) | {"method": threshold.method, "settled": threshold.settled},
    }


def _expansions(found: "CheckedSeries | Scaling", x: Symbol, writer: Writer, steps: bool) -> Json:
    regimes = [
        writer.part(regime)
        | {"series": writer.series(regime.terms, x)}
        | writer.fields(regime, "terms", "remainder", "exact")
        | {"unproved": writer.sentences(regime.unproved)}
        | ({"steps": [writer.step(s) for s in regime.steps]} if steps else {})
        for regime in found.regimes
    ]
    return {
        "regimes": regimes,
        "refused": writer.refused(found.refused),
        "verdict": found.verdict,
        "checks": writer.checks(found.trials),
    }


def series_json(found: "CheckedSeries", steps: bool = False) -> Json:
    writer = Writer(TextPrinter(), LatexPrinter())
    heading = {"format": FORMAT, "small": found.small.name}
    return heading | _expansions(found, found.small, writer, steps)


def scaling_json(found: "Scaling") -> Json:
    writer = Writer.of(found.model)
    heading = {"format": FORMAT, "size": found.size.name} | writer.fields(found, "threshold")
    return heading | _expansions(found, found.size, writer, False)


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
