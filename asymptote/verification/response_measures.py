"""The response to a field and the course in time, measured on the model as it is written.

* The susceptibility is a difference quotient of the solution in a small field.
* A mode e^(ωt) of the linearised rates exists where the rates, less ω times the state's departure
  from the solution, have a neutral direction. The relaxation time is −1/ω for the ω next to zero.
* The decay is tested by an implicit Euler step of the full rates, from t − √t to t. That step is
  a model of its own with the control 1/t, and so is the isotherm with the field as its control.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from flint import arb, ctx
from sympy import Expr, Rational, S, Symbol

from asymptote.critical.results import TIME, Law, Regime
from asymptote.model.charts import held_at
from asymptote.model.model import Model
from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.parameters.assumptions import substitute
from asymptote.series.growth import Growth
from asymptote.solving.equation import Equation

Measure = Callable[[arb, arb, int], arb]  # at ln Θ and a control, to so many bits
_RATE = Symbol("_omega")
_MOST_BITS = 8000


def _exact(ball: arb) -> Expr:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Rational(2) ** int(exponent)


def _stepped(model: Model, rate: Expr, before: Mapping[Symbol, Expr]) -> Model:
    """A step of length 1/rate, from the stationary state of the order parameters `before`."""
    start = {x: substitute(value, before) for x, value in model.stationary_state.items()}
    rates = {x: f - rate * (x - start[x]) for x, f in model.rates.items()}
    return replace(model, rates=rates, field=None, in_field={}, dynamics=False)


def at_threshold(model: Model, regime: Regime) -> Iterator[tuple[str, Model, Regime]]:
    """Each set of laws that holds at the threshold, with the model whose laws at zero they are."""
    chart = replace(regime.chart, place=S.Zero, side=1)
    at_zero = Regime((), "continuous", "above", S.Zero, chart=chart)
    if regime.isotherm and model.field is not None:
        driven = replace(held_at(model.driven, regime.threshold, model.field), dynamics=False)
        yield "isotherm", driven, replace(at_zero, laws=regime.isotherm)
    if all(x.name in regime.decay for x in model.self_consistency):
        inverse_time, before = Symbol("1/t"), {}
        step = inverse_time**S.Half
        for x in model.self_consistency:
            law = regime.decay[x.name]
            limit = law.amplitude if law.growth == Growth() else S.Zero
            before[x] = x + step * (law.departure or law).exponent * (x - limit)
        euler = held_at(_stepped(model, step, before), regime.threshold, inverse_time)
        yield "decay", euler, replace(at_zero, laws=regime.decay, is_numerical=True)


def _slope(equation: Equation, u: arb, control: arb, bits: int, working: int) -> arb:
    with ctx.workprec(working + 64):
        step = arb(2) ** -(bits + 4)
        here, there = (equation.residual(u + h, control, working) for h in (0, step))
        return (here + (there - here) / step).mid()


class Responses:
    """Near a solution, or near the trivial one if Θ is taken very small."""

    def __init__(self, equation: Equation, values: Mapping[Symbol, Expr]) -> None:
        self.equation, self.model, self.values = equation, equation.model, values
        self.found: dict[tuple[str, str, int], tuple[Equation, arb, arb, int]] = {}

    def _stiffness(self, u: arb, control: arb, bits: int) -> tuple[arb, int]:
        """∂F/∂Θ − 1, and the working precision that it takes."""
        working = 2 * bits + 24
        while working < _MOST_BITS:
            slope = _slope(self.equation, u, control, bits, working)
            if log2(slope) > 2 * bits + 8 - working:
                return slope, working
            working = working * 3 // 2 + 32
        raise NumericalFailure("the stiffness cannot be told from zero")

    def _in_field(self, u: arb, control: arb, bits: int) -> tuple[Equation, arb, arb, int]:
        key = str(u.mid().man_exp()), str(control.mid().man_exp()), bits
        if key not in self.found:
            slope, working = self._stiffness(u, control, bits)
            working += int(max(-log2(slope), 0) + 2 * max(-log2(control), 0))
            with ctx.workprec(working + 64):
                size = log2(u.exp() * slope * control.min(arb(1)))
                field = arb(2) ** (int(size) - bits - 4)
                driven = Equation(
                    self.model.driven, {**self.values, self.model.field: _exact(field)}
                )
                rise = driven.residual(u, control, working) - self.equation.residual(
                    u, control, working
                )
                if not sign(rise):
                    raise NumericalFailure("the field is not seen to move the solution")
                self.found[key] = driven, field, (u - rise / slope).mid(), working
        return self.found[key]

    def susceptibility(self, formula: Expr) -> Measure:
        def measure(u: arb, control: arb, bits: int) -> arb:
            driven, field, shifted, working = self._in_field(u, control, bits)
            bare = substitute(formula, {self.model.field: S.Zero})
            for extra in (0, int(1.5 * abs(float(u)))):  # a quantity of order one moves as Θ does
                before = self.equation.quantity(bare, u, control, working + extra)
                after = driven.quantity(formula, shifted, control, working + extra)
                with ctx.workprec(working + extra + 64):
                    found = (after - before) / field
                if found.rel_accuracy_bits() >= bits:
                    break
            return found

        return measure

    @cached_property
    def _linearised(self) -> Model:
        base = {x: Symbol(f"_base_{x}") for x in self.model.self_consistency}
        return _stepped(self.model, _RATE, base)

    def relaxation_time(self, u: arb, control: arb, bits: int) -> arb:
        slope, working = self._stiffness(u, control, bits)
        state = self.equation.state(u, control, working)
        base = {Symbol(f"_base_{x}"): _exact(state[x.name]) for x in self.model.self_consistency}
        with ctx.workprec(working + 64):
            last, rate = (arb(0), slope), (slope / 3).mid()
            for _ in range(12):
                mode = Equation(self._linearised, {**self.values, **base, _RATE: _exact(rate)})
                now = rate, _slope(mode, u, control, bits, working)
                rate = (now[0] - now[1] * (now[0] - last[0]) / (now[1] - last[1])).mid()
                if log2((rate - now[0]) * (rate - last[0]) / rate) < -bits:
                    return -1 / rate
                last = now
        raise NumericalFailure("no slow mode of the linearised rates is found")

    def measures(self, regime: Regime, side: str) -> dict[str, tuple[Law, Measure]]:
        driven = self.model.driven
        formulas = {x: x for x in driven.self_consistency} | dict(driven.observables)
        found = {
            f"{side} susceptibility of {name}": (law, self.susceptibility(formulas[Symbol(name)]))
            for name, law in regime.susceptibility.get(side, {}).items()
        }
        if side in regime.relaxation:
            found[f"{side} relaxation of {TIME}"] = regime.relaxation[side], self.relaxation_time
        return found
