"""Where a rate equation is said to hold: at one value of the control, or in some states only."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.setting import Setting
from asymptote.functions import KINKED
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.cases import explore
from asymptote.parameters.domain import Domain
from asymptote.syntax.language import avg


def _threshold(setting: Setting, domain: Domain) -> Expr | None:
    """None unless one formula gives it throughout."""

    def value(part: Domain) -> Expr | None:
        try:
            return RegimeFacts(setting.charted, part).threshold
        except Missing:
            return None

    first, *others = (case.outcome for case in explore(domain, value))
    return first if isinstance(first, Expr) and all(x == first for x in others) else None


def _solved(setting: Setting, domain: Domain, condition: Relational) -> dict[Symbol, Expr]:
    """The value that an equality gives to the control, the field or an order parameter."""
    model, form = setting.model, setting.written_out(condition.lhs - condition.rhs)
    if (
        setting.threshold in form.free_symbols
        and (place := _threshold(setting, domain)) is not None
    ):
        form = substitute(form, {setting.threshold: place})
    names = form.free_symbols - set(model.parameters)
    if len(names) != 1 or not names <= {model.control, model.field, *model.self_consistency}:
        return {}
    (name,), top = names, sp.numer(sp.together(form))
    slope = top.diff(name)
    if slope.has(name) or slope == 0:
        return {}
    return {name: -top.xreplace({name: S.Zero}) / slope}


@dataclass(frozen=True)
class RateConditions:
    """Each condition that is not on the parameters alone, with the value that it sets, if any."""

    setting: Setting
    values: dict[Relational, dict[Symbol, Expr]]

    @staticmethod
    def of(setting: Setting, domain: Domain, conditions: Sequence[Relational]) -> "RateConditions":
        values = {c: _solved(setting, domain, c) if c.rel_op == "==" else {} for c in conditions}
        return RateConditions(setting, values)

    def imposed(self, rate: Expr) -> Expr:
        for values in self.values.values():
            rate = substitute(rate, values)
        return rate

    def unmet(self, sides: sp.Tuple, is_exact: bool) -> Relational | None:
        """A condition under which the two sides may agree, though they differ in a test state.

        That state is generic, and its degrees are not the model's. An inequality cannot save an
        exact equation between analytic functions.
        """
        setting = self.setting
        for condition, values in self.values.items():
            is_of_state = setting.written_out(condition.lhs - condition.rhs).has(
                *setting.quantities
            )
            if condition.rel_op == "==":
                if is_of_state or not values or sides.has(avg):
                    return condition
            elif sides.has(*KINKED) or is_of_state and not is_exact:
                return condition
        return None
