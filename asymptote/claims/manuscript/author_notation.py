"""The author's notation, as far as the manuscript has been read."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import permutations

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from asymptote.claims.judge import is_identity
from asymptote.claims.manuscript import synonyms
from asymptote.claims.manuscript.definitions import (
    definitions,
    departure,
    normalisation,
    undeclared,
    with_definition,
    with_ratio,
    without,
)
from asymptote.claims.manuscript.prose import Hint, Prose
from asymptote.claims.manuscript.scopes import Scoped, scope_of
from asymptote.claims.setting import Setting
from asymptote.errors import AsymptoteError, Refusal
from asymptote.series.steps import Prose as Sentence
from asymptote.series.steps import say
from asymptote.syntax.language import avg
from asymptote.syntax.latex.documents.chains import Chain, conditions_in, head_of, names_in
from asymptote.syntax.latex.operators import P
from asymptote.syntax.latex.source import Row
from asymptote.syntax.latex.statements import Branch

_VARIABLES = set("ijlnqsuxy")  # what the running text sets them to is no definition
_UNITS = {"mu", "nu", "delta", "gamma", "J", "k_B"}


@dataclass
class AuthorNotation:
    """`defined_in` has the section and the chapter of each definition, and `used` the model's names
    that have occurred. `size` is N as a power of the cut-off. `scoped` has the definitions of a
    name that state a condition, the one in force last."""

    setting: Setting
    prose: Prose
    defined_in: dict[str, tuple[int, int]] = field(default_factory=dict)
    used: set[Expr] = field(default_factory=set)
    doubted: set[str] = field(default_factory=set)
    size: Expr | None = None
    scoped: dict[str, list[Scoped]] = field(default_factory=dict)

    @property
    def doubts(self) -> dict[str, str]:
        """The names of another model, and letters of an earlier chapter that may be in new use."""
        meanings = self.setting.meanings
        old = [n for n, (_, chapter) in self.defined_in.items() if chapter != self.prose.chapter]
        letters = {x.name for x, value in meanings.items() if not value.has(avg, sp.Integral)}
        doubted = letters.intersection(old) | self.doubted
        return {name: f"{name} may have another meaning here." for name in doubted}

    def spell(self, chain: Chain) -> set[str]:
        """The chain's names, as written. Any that is sure to be one of the model's is learnt."""
        rows = chain.row, *chain.conditions
        written = {name for row in rows for name in names_in(row, self.setting.reader)}
        self.setting = synonyms.with_names(self.setting, synonyms.sure(self.setting, written))
        for name, value in synonyms.at_threshold(self.setting, written).items():
            self.setting = with_definition(self.setting, Symbol(name), value)
        self.used |= {x for name, x in self.setting.vocabulary.names.items() if name in written}
        return written

    def _readings(self, written: set[str]) -> Iterator[tuple[Setting, list[Sentence]]]:
        setting, control = self.setting, self.setting.model.control
        for spelled in synonyms.matches(setting, written, self.used):
            notes = [say("{} is read as {}.", Symbol(name), x) for name, x in spelled.items()]
            yield synonyms.with_names(setting, spelled), notes
        setting = synonyms.with_names(setting, synonyms.like_quantities(setting, written))
        unknown = synonyms.unknown(setting, written)
        if len(unknown) == 2 and control.name not in written and "_" not in "".join(unknown):
            for a, b in permutations(map(Symbol, unknown)):
                yield with_ratio(setting, a, b), [say("{} is read as {}.", a / b, control)]

    def match(self, chain: Chain, written: set[str]) -> list[Sentence]:
        """Learns the one way, if any, to read unknown names that gives an equation of the model."""
        if "k" not in "".join(written):
            return []
        found = []
        for setting, notes in self._readings(written):
            for link in range(len(chain.signs)):
                with suppress(AsymptoteError):
                    branch = chain.link(setting.reader, link, link + 1).first_branch
                    if is_identity(setting, branch, of_the_model=True):
                        found.append((setting, notes))
                        break
        if len(found) != 1:
            return []
        self.setting, notes = found[0]
        self.spell(chain)
        return notes

    def enter(self, chain: Chain, written: set[str]) -> list[Row]:
        """Gives each name its meaning in the chain's regime. Returns the conditions it lacks."""
        lacking: list[Row] = []
        for name in sorted(written & set(self.scoped)):
            setting, cases = self.setting, self.scoped[name]
            covering = [case for case in cases if case.covers(setting, chain)]
            fitting = covering[-1:] or [case for case in cases if case.meets(setting, chain)]
            if not fitting and self.restated(chain) == name:
                self.setting = without(setting, name)
                continue
            if len(fitting) != 1:
                raise Refusal(f"no single definition of {name} covers its regime")
            (case,) = fitting
            cases.sort(key=lambda other: other is case)
            self.setting = with_definition(without(setting, name), case.head, case.value)
            lacking += [] if covering else case.rows
        return lacking

    def _scope(self, chain: Chain, defined: dict[int, tuple[Expr, Expr]]) -> None:
        """A definition has the conditions of those that it uses, too."""
        used = names_in(chain.row, self.setting.reader) - {x.name for x, _ in defined.values()}
        rows = scope_of(self.setting, chain)
        rows += [
            row for name in sorted(used & set(self.scoped)) for row in self.scoped[name][-1].rows
        ]
        for head, value in defined.values():
            earlier = self.scoped.pop(head.name, [])
            if rows:
                self.scoped[head.name] = [*earlier, Scoped(head, value, rows)]

    def define(self, chain: Chain) -> dict[int, tuple[Expr, Expr]]:
        here = {n for n, (section, _) in self.defined_in.items() if section == self.prose.sections}
        kept = {name: x for name, x in self.setting.meanings.items() if name.name in here}
        setting, defined = definitions(self.setting, chain, self.scoped)
        if defined:
            self._scope(chain, defined)
        kept |= setting.meanings  # a function of φ does not undo the meaning that φ has here
        provisional = setting.vocabulary.provisional - {name.name for name in kept}
        self.setting = replace(setting, meanings=kept).with_vocabulary(provisional=provisional)
        for head, _ in defined.values():
            self.defined_in[head.name] = self.prose.sections, self.prose.chapter
            if self.prose.other_subject(self.setting.model):
                self.doubted.add(head.name)
        return defined

    def restated(self, chain: Chain) -> str | None:
        """The author's name that the chain starts with, as a definition of it would."""
        head = head_of(chain.sides[0], self.setting.reader)
        if head is None or chain.signs[0].text not in ("=", ":="):
            return None
        return head.name if head.name in self.defined_in else None

    def defines_anew(self, chain: Chain, name: str) -> bool:
        return 0 in definitions(without(self.setting, name), chain)[1]

    def forget(self, name: str) -> None:
        self.setting = without(self.setting, name)
        self.doubted.add(name)
        del self.defined_in[name]
        self.scoped.pop(name, None)

    def hint(self, chain: Chain) -> Hint | None:
        """The chain as conditions, if it only bounds or sets parameters by numbers."""
        found = conditions_in(chain.row, self.setting.reader) or []
        own = [c for c in found if isinstance(c, Relational) and any(x.is_number for x in c.args)]
        with suppress(AsymptoteError):
            own = [c.func(*map(self.setting.written_out, c.args), evaluate=False) for c in own]
            parameters = {*self.setting.model.assumptions.symbols} - {self.setting.model.control}
            is_plain = all(c.free_symbols and c.free_symbols <= parameters for c in own)
            if own and len(own) == len(found) and is_plain:
                return None if sp.Tuple(*own).has(avg, sp.Integral, sp.Sum) else tuple(own)
        return None

    def is_condition(self, chain: Chain) -> bool:
        """Whether, after a formula, it says where that holds: γ = 3, or T = T_c."""
        found = conditions_in(chain.row, self.setting.reader) or []
        places = self.setting.near_threshold, {self.setting.model.field, sp.S.Zero}
        is_place = len(found) == 1 and isinstance(found[0], sp.Eq) and {*found[0].args} in places
        return not chain.is_consequence and (is_place or self.hint(chain) is not None)

    def _set_by(self, branch: Branch) -> str | None:
        setting, (left, right) = self.setting, (side.expr for side in branch.sides)
        control, is_equal = setting.model.control, branch.relations == ("=",)
        is_density = isinstance(left, P) and branch.relations[0] in ("=", "≃")
        if is_density and (found := normalisation(setting, left, right)):
            self.setting = with_definition(setting, *found)
            return f"it makes {found[0]} the normalisation"
        ratio = sp.fraction(right if left == control else left)
        if is_equal and control in (left, right) and {*ratio} == undeclared(setting, left - right):
            self.setting = with_ratio(setting, *ratio)
            return f"it makes 1/{ratio[1]} the unit of time"
        if is_equal and right == 1 and str(left) in _UNITS and undeclared(setting, left):
            self.prose.units.add(left.name)
        if is_equal and (found := departure(setting, left, right)):
            self.setting = with_definition(setting, *found)
            self.defined_in[found[0].name] = self.prose.sections, self.prose.chapter
            return f"it defines {found[0]}"
        base, power = right.as_independent(synonyms.SIZE, as_Add=False)[1].as_base_exp()
        is_cutoff = str(left) in synonyms.CUTOFFS or left in setting.vocabulary.degrees[1:]
        if is_cutoff and base == synonyms.SIZE and branch.relations[0] in ("=", "≃", "~"):
            self.size = synonyms.CUTOFF ** (1 / power)
            return "it says how the cut-off grows"
        return None

    def set_by(self, chain: Chain) -> str | None:
        """What the chain sets, if it is no definition of a name: a range, a constant, a cut-off."""
        if hint := self.hint(chain):
            self.prose.hint(hint)
            return "it is a condition on the parameters"
        with suppress(AsymptoteError):
            if len(chain.signs) == 1:
                return self._set_by(chain.link(self.setting.reader, 0, 1).first_branch)
        return None

    def from_text(self, chain: Chain) -> None:
        """Of a formula in the running text, only a definition or a value is taken."""
        written = self.spell(chain)
        if self.set_by(chain) or chain.conditions:
            return
        head = head_of(chain.sides[0], self.setting.reader)
        is_exponent = str(head) == "beta" and self.setting.model.control.name not in written
        if (
            head is None
            or is_exponent
            or head.name in synonyms.like_quantities(self.setting, written)
        ):
            return
        first = replace(chain, sides=chain.sides[:2], signs=chain.signs[:1])
        if str(head) not in _VARIABLES:
            self.define(first)
        elif self._is_complement(first):
            self.define(first)
            self.doubted.add(head.name)

    def _is_complement(self, chain: Chain) -> bool:
        """As q = 1 − p is, for a parameter p."""
        found = definitions(self.setting, chain)[1]
        return 0 in found and 1 - found[0][1] in self.setting.model.assumptions.symbols
