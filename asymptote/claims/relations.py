"""One relation between two sides: what it asserts, and the verdict in one regime."""

from dataclasses import dataclass, replace

import sympy as sp
from flint import arb
from sympy import Expr, S, Symbol

from asymptote.claims import exact
from asymptote.claims.asymptotic import Limit, split_remainder
from asymptote.claims.diagnosis import same
from asymptote.claims.probe import Probe, shown
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.results import Finding, Formula, Witness
from asymptote.claims.setting import Setting
from asymptote.critical.balance import Onset
from asymptote.errors import Refusal
from asymptote.series.expander import TOTALS
from asymptote.series.steps import say
from asymptote.solving.branches import Branches
from asymptote.syntax.latex import Approach, BigO, Side
from asymptote.syntax.text_printer import text
from asymptote.verification.points import point_in


@dataclass(frozen=True)
class Relation:
    """`left` is the side that is derived, and `right` what the author says of it."""

    left: Side
    operator: str
    right: Side
    limits: tuple[Approach, ...]
    as_written: Expr  # the left side, in the author's names

    @staticmethod
    def between(
        setting: Setting, first: Side, operator: str, second: Side, limits: tuple[Approach, ...]
    ) -> "Relation":
        def weight(side: Side) -> tuple[bool, ...]:
            expr = setting.written_out(side.expr)
            critical = expr in (setting.threshold, *setting.exponents)
            return not expr.has(BigO), expr.has(*setting.quantities), critical, not expr.is_number

        if weight(second) > weight(first):
            first, second = second, first
        left, right = (
            Side(setting.written_out(s.expr), setting.written_out(s.printed))
            for s in (first, second)
        )
        return Relation(left, "=" if operator == ":=" else operator, right, limits, first.expr)

    def _free_limit(self, setting: Setting, both: Expr) -> tuple[Symbol, Expr] | None:
        """The free variable that tends to a limit, and its value in terms of a small positive x."""
        model, symbols = setting.model, both.free_symbols
        on_solution = symbols & setting.quantities
        for limit in self.limits:
            q = limit.quantity
            in_model = q == model.control and (on_solution or symbols & {setting.distance})
            if (
                q.is_Symbol
                and q not in setting.quantities
                and q != setting.distance
                and not in_model
            ):
                return q, 1 / q if limit.target is S.Infinity else limit.target + q * (
                    -1 if limit.side == "-" else 1
                )
        if setting.small in symbols and not (setting.small == model.control and on_solution):
            return setting.small, setting.small
        if len(free := symbols & setting.free_variables) == 1:
            return (x := free.pop()), x
        orders = {s for o in both.atoms(BigO) for s in o.free_symbols} - set(model.parameters)
        order = model.order_parameter
        integrated = any(order in t.free_symbols for t in setting.stationary(both).atoms(*TOTALS))
        if (
            orders == {order}
            and integrated
            and on_solution <= {order, *model.rates}
            and not symbols & {setting.threshold}
        ):
            return order, order
        return None

    def _check_limits(self, facts: RegimeFacts) -> None:
        """On the stationary solution, the only limit that is derived is the threshold."""
        setting, control = facts.setting, facts.model.control
        if setting.small == control and facts.onset.value != 0:
            raise Refusal(f"{control} -> 0 is not the approach to the threshold here")
        for limit in self.limits:
            quantity, target = (setting.written_out(e) for e in (limit.quantity, limit.target))
            if quantity == control and not target.is_infinite:
                side = {"+": 1, "-": -1}.get(limit.side, facts.onset.side)
                fits = side == facts.onset.side and same(
                    facts, facts.constants(target), facts.threshold
                )
            else:
                rest = facts.law(quantity - target) if not target.is_infinite else None
                fits = rest is not None and (
                    rest.barrier != 0 or facts.domain.sign(rest.exponent) > 0
                )
            if not fits:
                raise Refusal(
                    f"{text(limit.quantity)} -> {text(limit.target)} "
                    "is not the approach to the threshold here"
                )

    @property
    def _symbols(self) -> set[Symbol]:
        return sp.Tuple(self.left.expr, self.right.expr).free_symbols

    def _check_other_limits(self, facts: RegimeFacts) -> None:
        """Where no branch leaves zero, a law is wrong only if it speaks of one that does."""
        setting, control = facts.setting, facts.model.control
        if setting.narrows_control:
            raise Refusal(f"no continuous transition lies where {control} is assumed to be")
        if self._symbols & {setting.threshold, setting.distance, *setting.exponents}:
            return
        claimed = split_remainder(self.right.expr)[0]
        if not claimed.has(*setting.quantities) and (point := point_in(facts.domain)) is not None:
            probe = Probe(facts, point)
            near, far = (
                probe.constant(claimed, 20, {control.name: arb(2) ** n}) for n in (-40, -20)
            )
            if abs(near) < 0.99 * abs(far):
                return
        raise Refusal("there is no continuous transition here, and no other limit is derived")

    def judge(self, facts: RegimeFacts) -> Finding:
        try:
            finding = self._judge(facts)
        except Missing as missing:
            self._check_other_limits(facts)
            return Finding(
                "refuted", missing.says, seek_witness=lambda: _some_solution(facts), is_slow=True
            )
        if facts.setting.threshold in self._symbols and isinstance(facts.outcome, Onset):
            note = say(
                " The transition is discontinuous, and {} is read as the point where the trivial "
                "solution loses stability, not as the fold.",
                facts.setting.threshold,
            )
            finding = replace(finding, says=finding.says + note)
        if finding.derived is not None and finding.derived.sides[0] == self.left.expr:
            sides = (self.as_written, *finding.derived.sides[1:])
            return replace(finding, derived=Formula(sides, finding.derived.relations))
        return finding

    def _judge(self, facts: RegimeFacts) -> Finding:
        setting, left, right = facts.setting, self.left, self.right
        both = sp.Tuple(left.expr, right.expr)
        has_remainder = both.has(BigO)
        free = self._free_limit(setting, both)
        if free is not None and (has_remainder or self.operator != "="):
            return self._in_a_variable(facts, *free)
        on_solution = both.free_symbols & {*setting.quantities, setting.distance}
        tending = facts.model.control in both.free_symbols and (
            has_remainder or self.operator != "="
        )
        if not (on_solution or tending):
            if has_remainder:
                raise Refusal(
                    "nothing is said to be small; name it with --small, or write the limit"
                )
            if self.limits and self.operator == "=" and free is None:
                self._check_limits(facts)
            return exact.constants(facts, left, right, self.operator)
        self._check_limits(facts)
        limit = Limit(facts, None)
        if has_remainder:
            return limit.remainder(left.expr, right.expr)
        if self.operator != "=" or self.limits:
            return limit.ratio(left, right, "~" if self.operator == "~" else "≃")
        finding = exact.on_the_solution(facts, left.expr, right.expr)
        if finding.verdict == "refuted":
            try:
                leading = limit.ratio(left, right, "≃")
                derived = Formula((left.expr, limit.written(limit.law(left.expr))), ("≃",))
            except (Refusal, Missing):
                return finding
            return replace(
                finding,
                says=say("It holds only to leading order, not exactly.")
                if leading.verdict == "confirmed"
                else leading.says,
                derived=derived,
            )
        return finding

    def _in_a_variable(self, facts: RegimeFacts, x: Symbol, value: Expr) -> Finding:
        if x in facts.domain.parameters or value != x:
            raise Refusal(
                f"only the limit of a variable that tends to zero is derived, and {x} is not one"
            )
        limit = Limit(facts, x)
        if self.left.expr.has(BigO) or self.right.expr.has(BigO):
            return limit.remainder(self.left.expr, self.right.expr)
        return limit.ratio(self.left, self.right, self.operator)


def _some_solution(facts: RegimeFacts) -> Witness | None:
    point = point_in(facts.domain)
    if point is None:
        return None
    probe, model = Probe(facts, point), facts.model
    try:
        beyond = facts.threshold * (1 + facts.onset.side * S(10) ** -3)
    except Missing:
        beyond = S.Zero
    control = probe.constant(S(10) ** -2 if beyond == 0 else beyond, 60).mid()
    found = Branches(probe.equation, control, 128).solutions(20)
    where = probe.where([], True) | {model.control: shown(control, 6)}
    if not found:
        return Witness(where, say("quadrature finds no solution but the trivial one."))
    return Witness(
        where, say("quadrature gives {} = {}.", model.order_parameter, shown(found[-1][0].exp(), 4))
    )
