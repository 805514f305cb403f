"""Formulas, regimes and checks as JSON, in the notation of one model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Symbol
from sympy.core.relational import Relational

from asymptote.critical.results import Fold
from asymptote.model.degrees import Degrees
from asymptote.numeric.balls import decimal
from asymptote.output.document.regime import LAWS
from asymptote.output.document.tree import Sum
from asymptote.output.json_format import Json
from asymptote.output.printers.mathematics import latex_of
from asymptote.output.printers.terminal import text_of
from asymptote.output.values import value_of
from asymptote.syntax.implicit import Named
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.text_printer import TextPrinter

if TYPE_CHECKING:
    from asymptote.critical.results import Regime
    from asymptote.model.model import Model
    from asymptote.parameters.cases import Refused
    from asymptote.series.steps import Prose, Step
    from asymptote.verification.results import Trial

_FOR_DISPLAY = ("short_amplitude", "cut_short")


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
