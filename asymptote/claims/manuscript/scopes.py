"""Where a definition that states a condition may be used."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from sympy import Expr
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS
from asymptote.claims.judge import narrowed
from asymptote.claims.setting import Setting
from asymptote.critical.derivation import domains_of
from asymptote.errors import AsymptoteError
from asymptote.syntax.latex.documents.chains import Chain, conditions_in
from asymptote.syntax.latex.source import Row


def conditions_of(setting: Setting, rows: Sequence[Row]) -> list[Relational]:
    """Those on the parameters and the control."""
    known, found = {*setting.model.parameters, *setting.near_threshold}, []
    for condition in (c for row in rows for c in conditions_in(row, setting.reader) or ()):
        with suppress(AsymptoteError):
            if isinstance(condition, Relational):
                symbols = setting.written_out(condition.lhs - condition.rhs).free_symbols
                found += [condition] if symbols <= known else []
    return found


def scope_of(setting: Setting, chain: Chain) -> list[Row]:
    return [row for row in (*chain.conditions, *chain.shared) if conditions_of(setting, [row])]


@dataclass(frozen=True)
class Scoped:
    """A definition, with the conditions under which it was made."""

    head: Expr
    value: Expr
    rows: list[Row]

    def covers(self, setting: Setting, chain: Chain) -> bool:
        stated = conditions_of(setting, scope_of(setting, chain))
        domain = narrowed(setting, domains_of(setting.model)[1], stated)[0]

        def is_implied(condition: Relational) -> bool:
            if domain is None or condition in stated or condition.reversed in stated:
                return True
            form = setting.written_out(condition.lhs - condition.rhs)
            is_plain = not narrowed(setting, domain, [condition])[1]
            return is_plain and domain.signs(form) <= RELATIONS[condition.rel_op]

        return all(map(is_implied, conditions_of(setting, self.rows)))

    def meets(self, setting: Setting, chain: Chain) -> bool:
        """Two different conditions on the control are taken to exclude each other."""
        start, rows = domains_of(setting.model)[1], scope_of(setting, chain)
        domain, own = narrowed(setting, start, conditions_of(setting, self.rows))
        if domain is None:
            return False
        domain, stated = narrowed(setting, domain, conditions_of(setting, rows))
        return domain is not None and (not own or {*stated} <= {*own})
