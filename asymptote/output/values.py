"""What the formats share: decimal values, and the way that a law is put together for display."""

from collections.abc import Callable
from decimal import ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING

from mpmath.libmp import prec_to_dps
from sympy import Expr, Float, S, Symbol

from asymptote.model.degrees import Degrees
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, decimal, sign
from asymptote.numeric.evaluator import evaluate
from asymptote.solving.equation import with_degrees
from asymptote.syntax.functions import avg
from asymptote.syntax.names import fresh

if TYPE_CHECKING:
    from asymptote.critical.results import ClassRow, Law, Regime, Spectrum


def value_of(
    expr: Expr, digits: int, degrees: Degrees | None = None, pad: bool = False
) -> str | None:
    """The decimal value, to as many of the digits as are certain; None if it has none."""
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


def distance_symbol(model: Model) -> Symbol:
    return Symbol(fresh(["delta", "epsilon", "Delta", "tau"], model.taken))


def threshold_symbol(model: Model) -> Symbol:
    return Symbol(fresh([f"{model.control}_c"], model.names))


def variable(model: Model, regime: "Regime") -> Symbol:
    """What a law is written in: the control itself where the threshold is zero, and else δ."""
    return model.control if regime.threshold == 0 else distance_symbol(model)


def shown_amplitude(law: "Law") -> Expr:
    return law.amplitude if law.short_amplitude is None else law.short_amplitude


def correction_terms(law: "Law", x: Symbol) -> list[Expr]:
    """1 and the corrections that do not vanish, in order."""
    return [S.One, *(c.at(x) for c in law.corrections if c.coefficient != 0)]


def lower_bound(bound: Expr) -> Expr:
    """The bound as it is shown: if it is a long number, rounded down to six digits."""
    if bound.is_Rational or bound.free_symbols or bound == 0:
        return bound
    value = Decimal(value_of(bound, 12) or 0)
    return Float(str(Context(prec=6, rounding=ROUND_FLOOR).plus(value)), 6)


def some_classes(spectrum: "Spectrum") -> list["ClassRow"]:
    """All the classes, or 20 of them, spread from the first to the last."""
    last = len(spectrum.classes) - 1
    return [spectrum.classes[i] for i in sorted({round(j * last / 19) for j in range(20)})]


def class_entries(spectrum: "Spectrum", row: "ClassRow", show: Callable[[Expr], str]) -> list[str]:
    """The degree, that of the neighbours, and the amplitudes; ? for one that has no sure digit."""
    laws = [row.laws.get(name) for name in spectrum.quantities]
    amplitudes = [show(shown_amplitude(law)) if law else "?" for law in laws]
    return [show(row.degree), show(row.neighbour_degree), *amplitudes]


def kind_of(regime: "Regime") -> str:
    if regime.transition == "none":
        return "no transition"
    return "tricritical" if regime.tricritical else regime.transition
