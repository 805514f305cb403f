"""What a derivation returns. Every formula is a SymPy expression in plain symbols."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.polynomials import factored
from asymptote.display import Displayed, Steps
from asymptote.errors import InputError
from asymptote.model.charts import Chart
from asymptote.model.model import Model
from asymptote.parameters.assumptions import Values, exact, holds, substitute
from asymptote.parameters.cases import Refused
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import held_product, internal, published
from asymptote.series.growth import Growth
from asymptote.series.steps import Prose, Step, log_of_inverse
from asymptote.syntax.language import avg
from asymptote.syntax.names import canonical, of_class
from asymptote.work import cached_in_turn, in_turn

Transition = Literal["continuous", "discontinuous", "none", "limit"]
Side = Literal["above", "below"]
FoldSearch = Literal["complete", "partial", "failed"]  # a partial one is on a grid, or not made
TIME = "tau"  # the name of a relaxation time


@dataclass(frozen=True)
class Correction:
    """coefficient · δ^exponent · ln(1/δ)^log_exponent · ln(ln(1/δ))^loglog_exponent.

    It is relative to the leading law. Those that differ by logarithms alone share a `rank`.
    """

    rank: int
    coefficient: Expr
    exponent: Expr
    log_exponent: Expr = S.Zero
    loglog_exponent: Expr = S.Zero

    def at(self, delta: Expr) -> Expr:
        log = log_of_inverse(delta)
        loglog = sp.log(log, evaluate=False) ** self.loglog_exponent
        return held_product(
            self.coefficient, delta**self.exponent * log**self.log_exponent * loglog
        )


@dataclass(frozen=True)
class Law:
    """amplitude · δ^exponent · ln(1/δ)^log_exponent · exp(−barrier/δ^barrier_exponent).

    `short_amplitude` is the amplitude in the regime's `abbreviations`, where that is shorter.
    `cut_short` says why there are fewer corrections than were asked for, if more may exist.
    A quantity with a limit other than zero has the law of its signed difference from that limit
    as its `departure`, unless it is constant, or `no_departure` says why not.
    """

    amplitude: Expr
    exponent: Expr
    log_exponent: Expr = S.Zero
    barrier: Expr = S.Zero
    barrier_exponent: Expr = S.Zero
    corrections: tuple[Correction, ...] = ()
    short_amplitude: Expr | None = None
    cut_short: str | None = None
    departure: "Law | None" = None
    no_departure: str | None = None

    @property
    def growth(self) -> Growth:
        return Growth(self.exponent, self.log_exponent, self.barrier, self.barrier_exponent)

    def replaced(self, values: Mapping[Expr, Expr]) -> "Law":
        """With other expressions for some in its coefficients and its exponents."""
        return as_written(self, values) if values else self

    @property
    def is_power(self) -> bool:
        return bool(self.log_exponent == 0 and self.barrier == 0)

    def shape(self, delta: Expr) -> Expr:
        """The leading law without its amplitude."""
        return self.growth.at(delta)

    def at(self, delta: Expr, rank: int | None = None) -> Expr:
        """The law at a distance from the threshold, with its corrections up to a rank."""
        kept = [c.at(delta) for c in self.corrections if rank is None or c.rank <= rank]
        return held_product(self.amplitude, self.shape(delta), sp.Add(1, *kept))

    @property
    def formulas(self) -> list[Expr]:
        own = [
            self.amplitude,
            self.exponent,
            self.log_exponent,
            self.barrier,
            self.barrier_exponent,
        ]
        own += self.departure.formulas if self.departure else []
        return own + [
            f
            for c in self.corrections
            for f in (c.coefficient, c.exponent, c.log_exponent, c.loglog_exponent)
        ]


def as_written(held: Any, values: Mapping[Expr, Expr]) -> Any:
    """Products are rebuilt as they stand, since SymPy would regroup what was tidied."""
    if isinstance(held, Law | Correction):
        return replace(held, **{n: as_written(x, values) for n, x in vars(held).items()})
    if isinstance(held, tuple):
        return tuple(as_written(x, values) for x in held)
    if not isinstance(held, sp.Basic) or not held.has(*values):
        return held
    if held in values:
        return values[held]
    arguments = as_written(held.args, values)
    if held.is_Mul:
        return held_product(*arguments)
    return held.func(*arguments, evaluate=False) if held.is_Pow else held.func(*arguments)


@dataclass(frozen=True)
class Fold:
    """Two solutions meet at the `control`, and lie on its `side`. The laws are the stable one's.

    If it has no closed form, they are also `written` in names. `numbers` gives the first two, which
    are its place, and `meanings` the others, in terms of those.
    """

    control: Expr
    side: Side
    laws: Mapping[str, Law]
    written: Mapping[str, Law] = field(default_factory=dict)
    numbers: Mapping[Symbol, Expr] = field(default_factory=dict)
    meanings: Mapping[Symbol, Expr] = field(default_factory=dict)
    equations: Mapping[Symbol, Expr] = field(default_factory=dict)  # G, and H if there are two
    chart: Chart = field(default_factory=Chart, repr=False, compare=False)  # of those equations


@dataclass(frozen=True)
class InMoments:
    """A threshold, and those leading laws whose moments converge, for any degrees."""

    threshold: Expr
    laws: Mapping[str, Law]


@dataclass(frozen=True)
class Working:
    """The derivation behind a regime. It is written out only when someone asks."""

    steps: Callable[[], tuple[Step, ...]] = tuple
    integrals: Callable[[], tuple[tuple[Expr, Expr], ...]] = tuple
    holds_where: tuple[Relational, ...] = ()  # if the steps were taken in a part of the regime
    in_moments: Callable[[], InMoments | None] | InMoments | None = None

    def moments(self) -> InMoments | None:
        return self.in_moments() if callable(self.in_moments) else self.in_moments

    def followed_by(self, other: "Working") -> "Working":
        return replace(self, steps=lambda: (*self.steps(), *other.steps()))

    @in_turn
    def __reduce__(self) -> tuple[Any, ...]:
        """A closure cannot be pickled, so the steps are written out."""
        written = partial(tuple, self.steps()), partial(tuple, self.integrals())
        return Working, (*written, self.holds_where, self.moments())


@dataclass(frozen=True)
class ClassRow:
    """A class of nodes: the mean degree of its neighbours, and the laws of its quantities."""

    name: str
    degree: Expr
    neighbour_degree: Expr
    laws: Mapping[str, Law]


@dataclass(frozen=True)
class Spectrum:
    """The largest eigenvalue of the connectivity matrix M, and what its vectors give.

    `bounds` are lower ones: the least row sum of M, and the root of that of M². On the small
    branch, the order parameter of each class or node is `field` · δ^`exponent`.
    """

    eigenvalue: Expr
    bounds: tuple[Expr, Expr]
    classes: tuple[ClassRow, ...]
    exponent: Expr
    field: Any = field(repr=False, compare=False)

    @property
    def quantities(self) -> dict[str, Law]:
        """One law of each quantity, for its shape. A class lacks those that rounding has hidden."""
        fullest = max(self.classes, key=lambda row: len(row.laws))
        return {**fullest.laws, **{n: law for row in self.classes for n, law in row.laws.items()}}


@dataclass(frozen=True)
class Regime(Displayed):
    """The transition where all the `conditions` hold.

    `laws` has the order parameter and the observables, and `degree_laws` the state of the degree
    class k. `unknown` gives the reason for each observable that has no law. On a boundary such
    as γ − ω = 2 the formulas do not mention the parameter that `eliminated` gives.
    `unproved` says what rests on samples. Where a closed form would have removable singularities,
    the formulas keep their integrals, and `cases` has the closed forms in each part. Those of
    the `generic_case` hold in every part, or have their limits there.
    """

    conditions: tuple[Relational, ...]
    transition: Transition
    side: Side | None = None
    threshold: Expr | None = None
    laws: Mapping[str, Law] = field(default_factory=dict)
    degree_laws: Mapping[str, Law] = field(default_factory=dict)
    unknown: Mapping[str, str] = field(default_factory=dict)
    tricritical: bool = False
    notes: tuple[Prose, ...] = ()
    eliminated: Mapping[Symbol, Expr] = field(default_factory=dict)
    abbreviations: Mapping[Symbol, Expr] = field(default_factory=dict)
    spectrum: Spectrum | None = None
    folds: tuple[Fold, ...] = ()
    fold_search: FoldSearch = field(default="partial", repr=False)
    other_thresholds: tuple["Regime", ...] = ()  # at larger controls, each with its own laws
    susceptibility: Mapping[str, Mapping[str, Law]] = field(default_factory=dict)  # by side
    isotherm: Mapping[str, Law] = field(default_factory=dict)  # δ is the field
    decay: Mapping[str, Law] = field(default_factory=dict)  # δ is 1/t
    relaxation: Mapping[str, Law] = field(default_factory=dict)  # by side
    matrix: tuple[tuple[Expr, ...], ...] = ()  # ∂F/∂x of several unknowns, at the trivial solution
    is_fold: bool = False  # it stands for one, in a verification
    is_numerical: bool = False  # there: its next term is not to be derived
    chart: Chart = field(default_factory=Chart, repr=False)
    trivial: str | None = None  # with no transition: stable, unstable or missing
    unproved: tuple[Prose, ...] = ()
    cases: tuple["Regime", ...] = ()
    generic_case: "Regime | None" = None
    domain: Domain = field(default_factory=Domain, repr=False, compare=False)
    working: Working = field(default_factory=Working, repr=False, compare=False)
    model: Model | None = field(default=None, repr=False, compare=False)  # to show it alone

    @cached_in_turn
    def steps(self) -> tuple[Step, ...]:
        return Steps(self.working.steps(), self.model)

    @cached_in_turn
    def in_moments(self) -> InMoments | None:
        return self.working.moments()

    @property
    def all_laws(self) -> dict[str, Law]:
        return {**self.laws, **self.degree_laws}

    @property
    def responses(self) -> dict[str, Mapping[str, Law]]:
        """The laws in a field and in time, each set under the name that it is verified by."""
        found = {f"{side} susceptibility": laws for side, laws in self.susceptibility.items()}
        found |= {"isotherm": self.isotherm, "decay": self.decay}
        found |= {f"{side} relaxation": {TIME: law} for side, law in self.relaxation.items()}
        return {name: laws for name, laws in found.items() if laws}

    @property
    def susceptibility_ratio(self) -> dict[str, Expr]:
        """The disordered amplitude over the ordered one, where both diverge alike."""
        ordered, other = (self.susceptibility.get(side, {}) for side in ("ordered", "disordered"))
        return {
            name: published(factored(internal(other[name].amplitude / law.amplitude)))
            for name, law in ordered.items()
            if name in other and law.growth == other[name].growth != Growth()
        }

    @property
    def direction(self) -> int:
        """The sign of control − threshold on the ordered side."""
        return -1 if self.side == "below" else 1

    def law_of(self, quantity: str) -> tuple[Law | None, str]:
        """The law of any quantity, that of one class too, and the name that it is verified by."""
        own = self.all_laws
        if self.spectrum and quantity not in own:
            for row in self.spectrum.classes:
                for name, law in row.laws.items():
                    if of_class(name, row.name) == quantity:
                        return law, f"{name} by class"
        return own.get(quantity), quantity

    @in_turn
    def holds_at(self, values: Values) -> bool:
        """Whether the conditions hold for these values; those on moments are taken to hold."""
        point = {Symbol(canonical(str(name))): exact(x, {}) for name, x in values.items()}
        conditions = [c for c in self.conditions if c.rhs is not S.Infinity and not c.has(avg)]
        if missing := {s for c in conditions for s in c.free_symbols} - set(point):
            raise InputError(f"the regime depends on {min(map(str, missing))}, which has no value")
        forms = ((substitute(c.lhs - c.rhs, point), c.rel_op) for c in conditions)
        return all(holds(form, operator) for form, operator in forms)

    @cached_in_turn
    def integrals(self) -> tuple[tuple[Expr, Expr], ...]:
        """The integrals over the hubs that enter the laws, each with its closed form."""
        return self.working.integrals()

    @property
    def formulas(self) -> list[Expr]:
        laws = list(self.all_laws.values())
        rows = self.spectrum.classes if self.spectrum else ()
        laws += [law for row in rows for law in row.laws.values()]
        laws += [law for own in self.responses.values() for law in own.values()]
        laws += [law for fold in self.folds for law in fold.laws.values()]
        return [
            S.Zero if self.threshold is None else self.threshold,
            *(f for law in laws for f in law.formulas),
            *(fold.control for fold in self.folds),
            *(f for other in self.other_thresholds for f in other.formulas),
        ]

    @property
    def defining(self) -> list[Expr]:
        """Its formulas; but a fold with no closed form, whose laws follow, by its equation."""
        implicit = [fold for fold in self.folds if fold.numbers]
        closed = replace(self, folds=tuple(fold for fold in self.folds if not fold.numbers))
        return [*closed.formulas, *(fold.control.args[0] for fold in implicit)]


@dataclass(frozen=True)
class Derivation(Displayed):
    model: Model
    terms: int
    regimes: tuple[Regime, ...]
    refused: tuple[Refused, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether every quantity has its law for all the parameters that the model allows."""
        return not self.refused and not any(
            each.unknown for regime in self.regimes for each in (regime, *regime.other_thresholds)
        )
