"""What tables, summaries and figures know of a regime: its places, and how a law departs there.

A place is a threshold, a fold or a limit. Each has laws of its own, in its own distance δ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Mul, S, Symbol

from asymptote.algebra.linear import is_linear
from asymptote.critical.results import Fold, Law, Regime
from asymptote.output.document import tree as t
from asymptote.output.values import Symbols
from asymptote.parameters.published import held_product
from asymptote.syntax.printer import is_negative, unsigned
from asymptote.verification.local import branches


@dataclass(frozen=True)
class Place:
    """`regime` has the place as its threshold. The `tag` tells it from the regime's others."""

    regime: Regime
    tag: str
    fold: Fold | None = None

    @property
    def index(self) -> str:
        return "f" if self.fold else "c"

    def name(self, symbols: Symbols) -> Symbol:
        if self.fold is None:
            return symbols.threshold
        return list(self.fold.numbers)[-1] if self.fold.numbers else Symbol(f"{symbols.control}_f")

    def distance(self, symbols: Symbols) -> Expr:
        """What δ stands for."""
        if not symbols.is_usual(self.regime):
            return symbols.meaning(self.regime)
        return self.regime.direction * (symbols.control - self.name(symbols))


def briefest(regime: Regime) -> Regime:
    """For one row of a table. Where no closed form holds throughout, it is in moments."""
    if not regime.cases or (general := regime.in_moments) is None:
        return regime
    return replace(regime, threshold=general.threshold, laws={**regime.laws, **general.laws})


def places_of(regime: Regime) -> list[Place]:
    """A regime with neither a threshold nor a fold stands for itself."""
    own = branches(regime)
    count = len(own) - len(regime.folds)

    def tag(word: str, number: int) -> str:
        return f"{word} {number}" if number > 1 else word

    found = [Place(each, tag("threshold", n)) for n, each in enumerate(own[:count], 1)]
    found += [
        Place(each, tag("fold", n), fold)
        for n, (each, fold) in enumerate(zip(own[count:], regime.folds, strict=True), 1)
    ]
    return found[1:] if regime.threshold is None and regime.folds else found


def _negated(short: Expr, full: Expr) -> Expr:
    """K_c − 1 for −(1 − K_c): a bracket with a name in it may have been turned to hide a minus."""
    if is_negative(short):
        return held_product(S.NegativeOne, short)
    for part in (parts := Mul.make_args(short)):
        base, exponent = part.as_base_exp()
        has_name = base.free_symbols - full.free_symbols
        if base.is_Add and exponent.is_odd and is_linear(base) and has_name:
            return held_product(*((-base) ** exponent if x is part else x for x in parts))
    return held_product(S.NegativeOne, short)


@dataclass(frozen=True)
class Departure:
    """sign · (quantity − limit) follows the `law`."""

    limit: Expr
    sign: int
    law: Law

    @classmethod
    def of(cls, law: Law, signed: bool = False) -> "Departure":
        """The sign is taken out of the amplitude, unless that is to stay `signed`."""
        own = law.departure
        if own is None:
            return cls(S.Zero, 1, law)
        if signed or not is_negative(own.amplitude):
            return cls(law.amplitude, 1, own)
        short = own.short_amplitude and _negated(own.short_amplitude, own.amplitude)
        own = replace(own, amplitude=unsigned(own.amplitude), short_amplitude=short)
        return cls(law.amplitude, -1, own)

    @property
    def is_plain(self) -> bool:
        return bool(self.limit.is_Rational or self.limit.is_Symbol)

    def named(self, name: str) -> "Departure":
        """With a name for its limit, unless that is as short."""
        return self if self.is_plain else replace(self, limit=Symbol(name))


def difference(quantity: t.Part, limit: Expr, sign: int) -> t.Part:
    """1 − u, or S − S_c."""
    if limit == 0:
        return quantity
    if sign < 0:
        return t.Math([limit, " - ", quantity])
    return t.Math([quantity, " + " if is_negative(limit) else " - ", unsigned(limit)])


def shared(origins: Sequence[tuple[Expr, int]]) -> tuple[Expr, int]:
    """The limit and the sign that a whole column has, so that its heading can say so."""
    return origins[0] if len(set(origins)) == 1 else (S.Zero, 1)
