"""What an author leaves unsaid: that t and N are infinite, a cut-off large, a new letter free."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.claims.manuscript.definitions import undeclared
from asymptote.claims.manuscript.synonyms import CUTOFF, CUTOFFS, SIZE
from asymptote.claims.setting import Setting
from asymptote.parameters.assumptions import substitute
from asymptote.syntax.language import DEGREE
from asymptote.syntax.latex.operators import TIME, diff
from asymptote.syntax.latex.statements import Branch, StatedLimit, Statement

ENDLESS = {TIME, SIZE, *map(Symbol, CUTOFFS)}


@dataclass(frozen=True)
class Meant:
    """A statement as it is judged. The `strange` names are undeclared, and have no stated range.

    `large` is the model's largest degree, if it is taken to be large though that is not said.
    """

    setting: Setting
    statement: Statement
    strange: frozenset[Symbol] = frozenset()
    lost_a_condition: bool = False
    large: Symbol | None = None

    @property
    def branch(self) -> Branch:
        return self.statement.readings[0].branches[-1]

    @property
    def sides(self) -> sp.Tuple:
        """With the author's names written out."""
        return sp.Tuple(*(substitute(x.expr, self.setting.meanings) for x in self.branch.sides))

    def changed(self, change: Callable[[Branch], Branch]) -> "Meant":
        own = (replace(r, branches=tuple(map(change, r.branches))) for r in self.statement.readings)
        return replace(self, statement=replace(self.statement, readings=tuple(own)))


def _is_range_of_k(setting: Setting, condition: Relational) -> bool:
    ends = {S.Zero, S.One, *setting.vocabulary.degrees, *ENDLESS}
    is_bound = condition.rel_op != "==" and DEGREE in condition.args
    return is_bound and not ends.isdisjoint(condition.args)


def _with_own_conditions(meant: Meant) -> Meant:
    """Without the range of k, and without conditions on names that the formula lacks."""
    setting = meant.setting
    present = meant.sides.replace(diff, lambda f, _: f).free_symbols

    def matters(expr: Expr) -> bool:
        return undeclared(setting, expr) <= present and not _is_range_of_k(setting, expr)

    def is_kept(limit: StatedLimit) -> bool:
        return undeclared(setting, sp.Tuple(limit.quantity, limit.target)) <= present

    def change(branch: Branch) -> Branch:
        limits = tuple(filter(is_kept, branch.limits))
        has_ended = not limits and any(limit.quantity == TIME for limit in branch.limits)
        relations = tuple("=" if has_ended and x == "→" else x for x in branch.relations)
        conditions = tuple(filter(matters, branch.conditions))
        return replace(branch, conditions=conditions, limits=limits, relations=relations)

    lost = [x for x in meant.branch.limits if not is_kept(x) and not x.quantity.has(*ENDLESS)]
    is_lost = any(not matters(c) and DEGREE not in c.args for c in meant.branch.conditions)
    return replace(meant.changed(change), lost_a_condition=bool(lost) or is_lost)


def _at_large(meant: Meant, cutoff: Symbol, loose: tuple[str, ...]) -> Meant:
    """With one of the `loose` signs, it is meant for a large cut-off."""

    def change(branch: Branch) -> Branch:
        if branch.relations[0] not in loose:
            return branch
        limits = [x for x in branch.limits if not x.quantity.has(*ENDLESS, cutoff)]
        relations = ("≃",) if branch.relations == ("=",) else branch.relations
        return replace(
            branch, relations=relations, limits=(*limits, StatedLimit(cutoff, S.Infinity))
        )

    return meant.changed(change)


def _with_cutoff(meant: Meant, strange: set[Symbol], size: Expr | None) -> Meant | None:
    """The model is cut off at a largest degree. N is a power of that, up to a constant."""
    setting, degrees, cutoffs = meant.setting, meant.setting.model.degrees, strange - {SIZE}
    if degrees is None or degrees.table or len(cutoffs) > 1 or not cutoffs <= ENDLESS - {TIME}:
        return None
    high = degrees.high
    if high is S.Infinity:
        high = min(cutoffs, default=CUTOFF, key=str)
        model = replace(setting.model, degrees=replace(degrees, high=high))
        setting = setting.variant(high, model.with_parameters([high], sp.Gt(high, degrees.low)))
    if not high.is_Symbol or SIZE in strange and (size is None or meant.branch.relations != ("~",)):
        return None
    if size is not None:
        meanings = {**setting.meanings, SIZE: substitute(size, {CUTOFF: high})}
        setting = replace(setting, meanings=meanings)
    return _at_large(replace(meant, setting=setting), high, ("=", "≃", "~", "→"))


def as_meant(setting: Setting, statement: Statement, size: Expr | None) -> Meant:
    meant, model = _with_own_conditions(Meant(setting, statement)), setting.model
    symbols = meant.sides.replace(diff, lambda f, x: f if x == TIME else f * x).free_symbols
    strange = undeclared(setting, sp.Tuple(*symbols))
    is_constant = not symbols & setting.on_solution
    if not strange:
        high = model.degrees.high if model.degrees else None
        is_of_cutoff = high in symbols and is_constant and not meant.branch.limits
        if not is_of_cutoff:
            return meant
        meant = _at_large(meant, high, ("≃", "~", "→"))
        return replace(meant, large=high if meant.branch.limits else None)
    if is_constant and (found := _with_cutoff(meant, strange, size)):
        return found
    own = setting.variant(frozenset(strange), model.with_parameters(sorted(strange, key=str)))
    if is_constant and (model.control not in symbols or meant.sides.has(sp.Integral)):
        strange -= sp.Tuple(*meant.branch.conditions).free_symbols
    return replace(meant, setting=own, strange=frozenset(strange))
