"""The names that a claim may use, and what they stand for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from asymptote.claims.calculus import worked_out
from asymptote.critical import trivial
from asymptote.critical.derivation import domains_of
from asymptote.errors import InputError, Refusal
from asymptote.model.model import Model
from asymptote.parameters.assumptions import Values, as_texts, declared, substitute
from asymptote.parameters.domain import Split
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.operators import TIME
from asymptote.syntax.latex.reader import Reader
from asymptote.syntax.latex.statements import StatedLimit, Statement, Vocabulary
from asymptote.syntax.names import canonical
from asymptote.syntax.text_printer import text


@dataclass(frozen=True)
class Setting:
    """A model, with the author's own parameters and definitions.

    λ_c, λ_f, δ = |λ − λ_c|, β and a small ε are on offer wherever their names are free. `small`
    makes a name a free variable that tends to zero, even if it is the model's order parameter.
    `memory` keeps what has been derived of the model, for the next claim.
    """

    model: Model
    vocabulary: Vocabulary
    meanings: Mapping[Symbol, Expr] = field(default_factory=dict)
    small: Symbol | None = None
    memory: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)
    unit_of_rate: Symbol | None = None  # the μ that the author has where the model has 1
    author: "Setting | None" = None  # the setting of which this one is `charted`
    is_at_fold: bool = False  # then λ_f and ρ_f take the parts of λ_c and ρ_c

    @staticmethod
    def around(
        model: Model, values: Values, assume: Iterable[object], small: str | None
    ) -> "Setting":
        """`values` and `assume` may bring parameters that the model does not have."""
        conditions = as_texts(assume)
        named = [*declared({}, conditions).symbols, *(Symbol(canonical(str(x))) for x in values)]
        own = [s for s in named if s.name not in model.names]
        model = model.with_parameters(own).narrow(values, conditions)
        if model.field in named:
            raise InputError(f"the field {model.field} takes a value, but no other condition")
        x = Symbol(canonical(small)) if small else None
        names = [*model.names, *model.class_quantities, *([x.name] if x else [])]
        quantities = [*model.self_consistency, *model.observables]
        offered = [
            f"{model.control}_c",
            "delta",
            "epsilon",
            "beta",
            *(f"beta_{q}" for q in quantities),
            *(f"{q}_c" for q in quantities),
            *(f"{x}_f" for x in (model.control, *quantities)),
            *(["chi", *(f"chi_{q}" for q in quantities)] if model.field else []),
            *(["tau", TIME.name] if model.rates else []),
        ]
        offered = [name for name in offered if name not in names]
        notation = dict(model.latex_printer().notation)
        formulas = {**model.definitions, **model.observables}
        of_class = {n for n, f in formulas.items() if f.free_symbols & {DEGREE, *model.rates}}
        varying = [n for n, f in formulas.items() if f.has(*quantities, *model.rates)]
        dependent = {s.name for s in (*quantities, *model.rates, *varying)}
        functions = {
            n.name: sp.Lambda(DEGREE, f)
            for n, f in model.definitions.items()
            if DEGREE in f.free_symbols and "_" not in n.name
        }
        degrees = model.degrees
        named_degrees = degrees.each if degrees and model.degree_symbols != (DEGREE,) else ()
        vocabulary = Vocabulary(
            {n: Symbol(n) for n in names + offered},
            notation,
            functions,
            frozenset(offered),
            dependent=frozenset(dependent | {f"{model.control}_c"}),
            per_degree=frozenset(s.name for s in (*of_class, *model.rates)),
            degrees=(degrees.low, degrees.high) if degrees else (),
            named_degrees={d.variable.name: (d.low, d.high) for d in named_degrees},
            degrees_in=_degrees_in(model) if named_degrees else {},
            is_correlated=model.network is not None,
        )
        return Setting(model, vocabulary, {}, x)

    def with_model(self, model: Model) -> "Setting":
        return replace(self, model=model, memory={})

    def with_vocabulary(self, **changes: Any) -> "Setting":
        return replace(self, vocabulary=replace(self.vocabulary, **changes))

    def variant(self, key: object, model: Model) -> "Setting":
        """With another model, of which the derivation is kept too."""
        model, memory = self.memory.setdefault(("variant", key), (model, {}))
        return replace(self, model=model, memory=memory)

    @property
    def reader(self) -> Reader:
        return Reader(self.vocabulary)

    @cached_property
    def charted(self) -> "Setting":
        """Seen from a trivial solution such as u = 1. The order parameter is then named (1 - u)."""
        if "charted" not in self.memory:
            self.memory["charted"] = _from_trivial_solution(self.model), {}
        model, memory = self.memory["charted"]
        if model is self.model:
            return self
        return replace(self, model=model, memory=memory, author=self)

    def defining(self, statement: Statement) -> "Setting":
        """The setting after a statement that defines a name."""
        if len(statement.readings) > 1 or len(statement.readings[0].branches) > 1:
            choices = "; ".join(c for reading in statement.readings for c in reading.choices)
            raise InputError(
                f"{statement.place}: a definition must have one meaning; add brackets. {choices}"
            )
        head, value = (side.expr for side in statement.first_branch.sides[:2])
        meanings = dict(self.meanings)
        if head.is_Symbol:
            meanings[head] = self.written_out(value)
        return replace(self, vocabulary=self.vocabulary.extended(statement), meanings=meanings)

    @property
    def written_model(self) -> Model:
        """As its file has it, before it is `charted`."""
        return (self.author or self).model

    def offered(self, name: str) -> Symbol | None:
        return Symbol(name) if name in self.vocabulary.provisional else None

    def _marked(self, mark: str, names: Iterable[Symbol]) -> dict[Symbol, Symbol]:
        return {Symbol(f"{x}_{mark}"): x for x in names if self.offered(f"{x}_{mark}")}

    @cached_property
    def threshold(self) -> Symbol | None:
        return self.offered(f"{self.model.control}_{'f' if self.is_at_fold else 'c'}")

    @cached_property
    def fold_names(self) -> set[Symbol]:
        return set(self._marked("f", [self.model.control, *self._with_laws]))

    @cached_property
    def beside_fold(self) -> dict[Symbol, Symbol]:
        """In a claim about a fold, λ_c and ρ_c are values at the first threshold."""
        return self._marked("c", [self.model.control, *self._with_laws] if self.is_at_fold else [])

    def for_names(self, formula: sp.Basic) -> "Setting":
        """Seen from the fold, if the formula names that."""
        if not substitute(formula, self.meanings).has(*self.fold_names):
            return self
        return replace(self, is_at_fold=True)

    @cached_property
    def distance(self) -> Symbol | None:
        return self.offered("delta")

    @cached_property
    def narrows_control(self) -> bool:
        """Whether the claim is made for some values of the control only."""
        return any(c.has(self.model.control) for c in self.model.assumptions.added)

    @cached_property
    def exponents(self) -> dict[Symbol, Symbol]:
        """Each name of an exponent, with its quantity. β alone is that of the first observable."""
        return self._indexed("beta", self._with_laws[0])

    @property
    def _with_laws(self) -> list[Symbol]:
        return [*self.written_model.observables, *self.written_model.self_consistency]

    def _indexed(self, letter: str, plain: Symbol) -> dict[Symbol, Symbol]:
        names = {letter: plain} | {f"{letter}_{q}": q for q in self._with_laws}
        return {Symbol(name): q for name, q in names.items() if self.offered(name)}

    @cached_property
    def critical_values(self) -> dict[Symbol, Symbol]:
        """ρ_c is the value of ρ at the transition."""
        return self._marked("f" if self.is_at_fold else "c", self._with_laws)

    @cached_property
    def susceptibilities(self) -> dict[Symbol, Symbol]:
        """χ alone is that of the first observable that is an average, or else of the order."""
        model = self.written_model
        means = [q for q, f in model.observables.items() if f.has(avg)]
        return self._indexed("chi", [*means, model.order_parameter][0])

    @cached_property
    def two_sided(self) -> set[Symbol]:
        """The χ and the τ, which have a law on each side of the threshold."""
        return {*self.susceptibilities, self.offered("tau")} - {None}

    @cached_property
    def of_responses(self) -> set[Symbol]:
        """The field, the time, and the names of the responses to them."""
        return {*self.two_sided, self.model.field, self.offered(TIME.name)} - {None}

    @cached_property
    def free_variables(self) -> set[Symbol]:
        """ε, and the variables of the author's functions."""
        return {*map(Symbol, self.vocabulary.provisional)} - self.critical_names - self.of_responses

    @cached_property
    def quantities(self) -> set[Symbol]:
        return self.model.quantities - {self.small}

    @cached_property
    def on_solution(self) -> set[Symbol]:
        """The names that have a meaning on the stationary solution only."""
        return {*self.quantities, self.distance} - {None}

    @cached_property
    def critical_names(self) -> set[Symbol]:
        """The names that have a meaning only where there is a transition."""
        values = {*self.critical_values, *self.fold_names, *self.beside_fold}
        return {self.threshold, self.distance, *self.exponents, *values} - {None}

    @cached_property
    def near_threshold(self) -> set[Symbol]:
        """The control and its threshold."""
        return {self.model.control, self.threshold} - {None}

    def written_out(self, expr: Expr) -> Expr:
        """`expr` without defined names, and with the values that are set."""
        if others := [q for q in self.model.degree_symbols if q != DEGREE]:
            expr = expr.replace(avg, lambda summand, *_: avg(summand, *others))
        expr = worked_out(self.model, substitute(expr, {**self.meanings, **self.model.definitions}))
        return substitute(expr, self.model.assumptions.values)

    def gap(self, approach: StatedLimit) -> Expr:
        """What tends to zero in a limit."""
        if approach.target.is_infinite:
            return self.written_out(sp.sign(approach.target) / approach.quantity)
        return self.written_out(approach.quantity - approach.target)

    def at_threshold(self, expr: Expr) -> Expr:
        """`expr` with the name of the threshold for the control."""
        control = self.model.control
        if self.threshold is None:
            raise Refusal(f"it is no identity, and {control}_c is not free to name the threshold")
        return substitute(self.written_out(expr), {control: self.threshold})

    def stationary(self, expr: Expr) -> Expr:
        return self.model.in_order_parameters(expr)


def _degrees_in(model: Model) -> dict[str, frozenset[str]]:
    rates = dict.fromkeys(model.rates, sp.Tuple(*model.rates.values()))
    formulas = {**model.definitions, **model.observables, **rates}
    found = {q: {q.name} for q in model.degree_symbols}
    for _ in formulas:  # one may be written in another
        for name, formula in formulas.items():
            found[name] = set().union(*(found.get(s, ()) for s in formula.free_symbols))
    return {name.name: frozenset(held) for name, held in found.items()}


def _from_trivial_solution(model: Model) -> Model:
    try:
        chart = trivial.charts(model, domains_of(model)[1])[0]
    except (Refusal, Split):
        return model
    if not chart.moves_order or model.network is not None:
        return model
    moved, departure = chart.of(model), chart.departure(model.order_parameter)
    name = Symbol(f"({text(departure)})")
    moved = moved.substituted({moved.order_parameter: name})
    notation = {**model.notation, name.name: f"({model.latex_printer()(departure)})"}
    equation = {name: moved.self_consistency[moved.order_parameter]}
    return replace(moved, self_consistency=equation, notation=notation)
