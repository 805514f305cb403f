"""What documents, tables and figures share: decimal values, and the names that they use."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mpmath.libmp import prec_to_dps
from sympy import Expr, Float, S, Symbol

from asymptote.model.degrees import Degrees, with_degrees
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, decimal, sign
from asymptote.numeric.evaluator import evaluate
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import avg
from asymptote.syntax.names import fresh

if TYPE_CHECKING:  # `solve` need not load the derivation
    from asymptote.critical.results import Law, Regime

MARKS = {"pass": "", "inconclusive": r"\dagger", "fail": r"\ddagger"}  # by verdict


def value_of(
    expr: Expr, digits: int, degrees: Degrees | None = None, pad: bool = False
) -> str | None:
    """The decimal value, to as many of the digits as are certain; None if it has none."""
    if expr.is_Number and expr.is_infinite:
        return "inf" if expr > 0 else "-inf"
    digits = min([digits, *(prec_to_dps(x._prec) for x in expr.atoms(Float))])
    if degrees is not None and not expr.free_symbols:
        expr = with_degrees(expr, degrees)
    if expr.free_symbols or expr.has(avg):
        return None
    try:
        ball = evaluate(expr, digits + 3)
    except NumericalFailure:
        return None
    known = min(digits, int(ball.rel_accuracy_bits() * 0.301) - 1)
    return "0" if not sign(ball) else decimal(ball, known, pad) if known > 0 else None


@dataclass(frozen=True)
class Symbols:
    """What a model's laws are written in."""

    control: Symbol
    threshold: Symbol
    distance: Symbol
    order: Symbol
    field: Symbol = Symbol("h")
    time: Symbol = Symbol("t")
    relaxation: Symbol = Symbol("tau")

    @classmethod
    def of(cls, model: Model) -> "Symbols":
        threshold = fresh([f"{model.control}_c"], model.names)
        distance = fresh(["delta", "epsilon", "Delta", "tau"], model.taken)
        time = fresh(["t", "s"], model.taken)
        relaxation = fresh(["tau", "tau_r", "t_r"], [*model.taken, distance])
        own = model.order_parameter, model.field or cls.field, Symbol(time), Symbol(relaxation)
        return cls(model.control, Symbol(threshold), Symbol(distance), *own)

    def variable(self, regime: "Regime") -> Symbol:
        """The control itself where the threshold is zero, and else δ."""
        return self.control if regime.threshold == 0 and regime.direction > 0 else self.distance

    def is_usual(self, regime: "Regime") -> bool:
        """Whether the laws are in the control itself, or in its distance from a threshold."""
        if regime.threshold is None or self.variable(regime) == self.control:
            return True
        return regime.transition != "limit" and regime.threshold is not S.Infinity

    def meaning(self, regime: "Regime") -> Expr:
        """Of δ, where it is not usual."""
        return regime.chart.distance(self.control)


def names_of(regime: "Regime", symbols: Symbols) -> dict[Expr, Symbol]:
    """The name of the threshold, if it has no closed form."""
    return {regime.threshold: symbols.threshold} if isinstance(regime.threshold, Implicit) else {}


def shown_amplitude(law: "Law") -> Expr:
    return law.amplitude if law.short_amplitude is None else law.short_amplitude


def kind_of(regime: "Regime") -> str:
    if regime.transition == "none":
        return "no transition"
    return "tricritical" if regime.tricritical else regime.transition
