"""A phase that a display names in words."""

import re

from sympy.core.relational import Relational

from asymptote.claims.manuscript.assertion import regimes_of
from asymptote.claims.setting import Setting
from asymptote.syntax.latex.statements import Statement

_PHASES = {
    1: r"(?<!non )\b(ordered|ferromagnetic|active|endemic|supercritical)\b",
    -1: r"\b(disordered|paramagnetic|absorbing|inactive|healthy|subcritical)\b",
}


def phase_in(words: str, setting: Setting, statement: Statement) -> Relational | None:
    """As a range of the control, for a formula on the solution that has none of its own."""
    named = {phase for phase, name in _PHASES.items() if re.search(name, words.lower())}
    branch, control = statement.readings[0].branches[-1], setting.model.control
    if not named or setting.model.network is not None:
        return None
    sides = [setting.written_out(side.expr) for side in branch.sides]
    if not any(side.has(*setting.on_solution, *setting.two_sided) for side in sides):
        return None
    if branch.otherwise or any(c.has(control) for c in branch.conditions):
        return None
    ordered = [case.outcome for case in regimes_of(setting) if case.outcome in (1, -1)]
    stated = {phase if side == 1 else -phase for phase in named for side in ordered}
    operator = ">" if stated == {1} else "<" if stated == {-1} else "!="
    return Relational(control, setting.threshold, operator, evaluate=False)
