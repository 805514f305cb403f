"""The model as its author wrote it, with `[define]` written out."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr, Integral, S, Sum, Symbol
from sympy.core.relational import Relational

from asymptote.display import Displayed
from asymptote.errors import InputError
from asymptote.model.degrees import SAMPLE_DEGREES, Degrees
from asymptote.model.links import Classes, Network
from asymptote.model.process import Process
from asymptote.model.short_sums import written_out
from asymptote.model.stationary import stationary_state
from asymptote.parameters.assumptions import Assumptions, Values, substitute
from asymptote.syntax.language import DEGREE
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.names import latex_name, of_class
from asymptote.syntax.text_printer import TextPrinter
from asymptote.work import cached_in_turn, in_turn

_TABLES = ("self_consistency", "rates", "definitions", "observables", "process")


@dataclass(frozen=True)
class Model(Displayed):
    """A mean-field model. `load` makes one from its file; `narrow` fixes parameters.

    With a `network`, each class or node has its own order parameter. `notes` say what was read.
    `written` has each formula with its abbreviations left in, for display. With a `limit`, the
    laws are asked for as the control tends to a value, from above (+1) or below. With a `field`,
    the formulas are those at zero field, and `in_field` has each table of them as it was written.
    """

    name: str
    title: str
    control: Symbol
    assumptions: Assumptions
    degrees: Degrees | None
    self_consistency: Mapping[Symbol, Expr]
    rates: Mapping[Symbol, Expr] = dataclasses.field(default_factory=dict)
    definitions: Mapping[Symbol, Expr] = dataclasses.field(default_factory=dict)
    observables: Mapping[Symbol, Expr] = dataclasses.field(default_factory=dict)
    notation: Mapping[str, str] = dataclasses.field(default_factory=dict)
    network: Network | None = None
    notes: tuple[str, ...] = ()
    written: Mapping[Symbol, Expr] = dataclasses.field(default_factory=dict, repr=False)
    reserved: frozenset[str] = frozenset()  # what is taken by the models that stand beside it
    limit: tuple[Expr, int] | None = None
    field: Symbol | None = None
    in_field: Mapping[str, Any] = dataclasses.field(default_factory=dict, repr=False)
    dynamics: bool = False  # whether the laws in time are asked for
    process: Process = dataclasses.field(default_factory=dict)

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        """The parameters that are still free."""
        return tuple(p for p in self.assumptions.free if p != self.control)

    @property
    def integer_parameters(self) -> frozenset[Symbol]:
        """Those that bound whole degrees."""
        whole = [own for own in self.degrees.each if own.integer] if self.degrees else []
        return frozenset(end for own in whole for end in (own.low, own.high) if end.is_Symbol)

    @property
    def degree_symbols(self) -> tuple[Symbol, ...]:
        return tuple(own.variable for own in self.degrees.each) if self.degrees else (DEGREE,)

    @property
    def formulas(self) -> list[Expr]:
        """Those of the equations and of the degrees."""
        own = [*self.self_consistency.values(), *self.rates.values()]
        return [*own, *self.degrees.formulas] if self.degrees else own

    @property
    def widths(self) -> list[Expr]:
        """Of the ranges that move with the control. They must stay positive."""
        limits = [x[1:] for f in self.formulas for t in f.atoms(Integral, Sum) for x in t.limits]
        if self.degrees:
            limits += [(own.low, own.high) for own in self.degrees.each]
        known = {self.control, *self.parameters}
        return [b - a for a, b in limits if self.control in (b - a).free_symbols <= known]

    @property
    def order_parameter(self) -> Symbol:
        return next(iter(self.self_consistency))

    @property
    def conditions(self) -> tuple[Relational, ...]:
        return self.assumptions.conditions

    @cached_in_turn
    def stationary_state(self) -> Mapping[Symbol, Expr]:
        """Each variable of `[rates]` where the rates vanish."""
        return stationary_state(self.rates, self.self_consistency)

    def stationary(self, expr: Expr, tails: bool = False) -> Expr:
        """`expr` in the stationary state, with its short sums written out."""
        return written_out(substitute(expr, self.stationary_state), self.degrees, tails)

    @property
    def quantities(self) -> set[Symbol]:
        """What varies along the stationary solution, besides the control."""
        return {*self.self_consistency, *self.rates, *self.observables}

    def in_order_parameters(self, expr: Expr) -> Expr:
        """A formula of any of the quantities, in the stationary state."""
        return self.stationary(substitute(expr, self.observables))

    def in_states(self, expr: Expr) -> Expr:
        """With the averages that define them for the observables and the order parameters."""
        return substitute(substitute(expr, self.observables), self.self_consistency)

    @property
    def scalar_observables(self) -> dict[Symbol, Expr]:
        """The observables that are numbers, and not functions of the degree."""
        return {
            n: f
            for n, f in self.observables.items()
            if self.stationary(f).free_symbols.isdisjoint(self.degree_symbols)
        }

    @property
    def degree_quantities(self) -> dict[Symbol, Expr]:
        """The stationary state of a degree class, from `[rates]` or from `[define]`."""
        state = {name: self.stationary(value) for name, value in self.definitions.items()}
        wanted = set(self.self_consistency), set(self.degree_symbols)
        known = set(self.assumptions.symbols).union(*wanted)
        given = {
            name: x
            for name, x in state.items()
            if x.free_symbols <= known and all(x.free_symbols & own for own in wanted)
        }
        return dict(self.stationary_state) or given

    @property
    def class_quantities(self) -> dict[str, tuple[Expr, int]]:
        """The state of each named class, such as `rho_A`: its formula, and the class's index."""
        if not isinstance(self.network, Classes):
            return {}
        return {
            of_class(quantity.name, name): (formula, index)
            for quantity, formula in self.degree_quantities.items()
            for index, name in enumerate(self.network.names)
        }

    @in_turn
    def narrow(self, set: Values | None = None, assume: Iterable[object] = ()) -> "Model":
        """The model with values given to some parameters, and with more assumptions."""
        if self.field is not None:
            return self.driven.narrow(set, assume).at_zero_field(self.field)
        assumptions = self.assumptions.narrow(set or {}, assume)
        if self.control in assumptions.values:
            raise InputError(
                f"{self.control} is the control, which varies; only `solve` takes a value for it"
            )
        values = {p: v for p, v in assumptions.values.items() if p in self.assumptions.free}
        return replace(self.substituted(values), assumptions=assumptions)

    def with_parameters(self, symbols: Iterable[Symbol], *bounds: Relational) -> "Model":
        own = self.assumptions
        own = replace(own, symbols=(*own.symbols, *symbols), stated=(*own.stated, *bounds))
        return replace(self, assumptions=own)

    def at_zero_field(self, field: Symbol | None) -> "Model":
        """Unless the field has been given a value."""
        if field not in self.parameters:
            return self
        rest = self.assumptions.restricted({*self.assumptions.symbols} - {field})
        tables = {name: getattr(self, name) for name in _TABLES}
        bare = replace(self.substituted({field: S.Zero}), written=self.written)
        return replace(bare, assumptions=rest, field=field, in_field=tables)

    @property
    def driven(self) -> "Model":
        """The model with its field as a parameter."""
        if self.field is None:
            return self
        return replace(self.with_parameters([self.field]), field=None, in_field={}, **self.in_field)

    def substituted(self, values: Mapping[Symbol, Expr]) -> "Model":
        if not values:
            return self

        def each(formulas: Mapping[Any, Expr]) -> dict[Any, Expr]:
            return {name: substitute(f, values) for name, f in formulas.items()}

        return replace(
            self,
            degrees=self.degrees and self.degrees.substituted(values),
            network=self.network and self.network.substituted(values),
            self_consistency=each(self.self_consistency),
            rates=each(self.rates),
            definitions=each(self.definitions),
            observables=each(self.observables),
            written=each(self.written),
            process=each(self.process),
            limit=self.limit and (substitute(self.limit[0], values), self.limit[1]),
            in_field={name: each(table) for name, table in self.in_field.items()},
        )

    def on(self, degrees: Degrees, network: Network | None, notes: tuple[str, ...]) -> "Model":
        """The model on measured data, without the parameters that only its own degrees had."""
        if self.field is not None:
            return self.driven.on(degrees, network, notes).at_zero_field(self.field)
        if self.degree_symbols != (DEGREE,):
            raise InputError(
                f"measured degrees need a model with the one degree k, unlike {self.name}"
            )
        tables: list[Mapping[Any, Expr]] = [getattr(self, name) for name in _TABLES]
        used = {self.control}.union(*(f.free_symbols for t in tables for f in t.values()))
        own = self.degrees
        if own and own.integer and own.weight == 1 and own.high.free_symbols & used:
            raise InputError(
                f"in {self.name}, k counts the nodes up to {own.high}, so it takes no measured "
                "degrees; use a model in which k is the degree"
            )
        assumptions = self.assumptions.restricted(used)
        return replace(self, assumptions=assumptions, degrees=degrees, network=network, notes=notes)

    def control_value(self, given: object) -> Expr:
        value = self.assumptions.narrow({self.control: given}, ()).values.get(self.control)
        if value is None:
            raise InputError(f"the value of {self.control} must be a number")
        return value

    def with_sample_degrees(self) -> "Model":
        """The model, on a stand-in distribution if it has none, to test general moments."""
        return replace(self, degrees=self.degrees or SAMPLE_DEGREES)

    @in_turn
    def allows(self, values: Mapping[Symbol, Expr]) -> bool:
        try:
            self.assumptions.narrow(values, ())
        except InputError:
            return False
        return True

    @property
    def names(self) -> list[str]:
        """Every name of the model, in the order in which a product is written."""
        symbols = [self.control, *self.driven.assumptions.symbols, *self.degree_symbols]
        symbols += [DEGREE, *self.definitions]
        symbols += [*self.rates, *self.self_consistency, *self.observables]
        return list(dict.fromkeys(s.name for s in symbols))

    @property
    def taken(self) -> list[str]:
        """What a new symbol may not be called: a name, or anything that is typeset as one is."""
        shown = (self.notation.get(name) or latex_name(name) for name in self.names)
        spelled = (re.sub(r"[\\{} ]", "", latex).removeprefix("var") for latex in shown)
        formulas = (self.self_consistency, self.rates, self.observables)
        totals = {t for table in formulas for f in table.values() for t in f.atoms(Integral, Sum)}
        bound = sorted(x.name for total in totals for x in total.variables)
        return [*self.names, *spelled, *bound, *self.reserved]

    def text_printer(self, unicode: bool = False) -> TextPrinter:
        return TextPrinter([f"{self.control}_c", *self.names], unicode)

    def latex_printer(self) -> LatexPrinter:
        notation = dict(self.notation)
        if (written := notation.get(self.control.name)) is not None:
            index = f"{{{written}}}_c" if "_" in written else f"{written}_c"
            notation.setdefault(f"{self.control}_c", index)
        if (written := notation.get(self.order_parameter.name)) is not None:
            notation.setdefault(f"A_{self.order_parameter}", f"A_{{{written}}}")
        return LatexPrinter([f"{self.control}_c", *self.names], notation)
