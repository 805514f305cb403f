"""What a table holds, whatever its form: a row for each regime, or for each value of a sweep."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.critical.results import Law, Regime, Side
from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.numeric.balls import decimal
from asymptote.output.values import Symbols, kind_of, shown_amplitude, value_of
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.tidy import held_product, size
from asymptote.series.steps import Prose
from asymptote.solving.solutions import Solutions
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import suggestion
from asymptote.verification.common_regimes import common_regimes
from asymptote.verification.results import Verdict, Verification, overall

KINDS = ("threshold", "transition", "exponent", "amplitude", "law")


@dataclass(frozen=True)
class Column:
    """`model` indexes the table's models; it is None for a column that they all share."""

    kind: str
    quantity: str = ""
    model: int | None = 0


@dataclass(frozen=True)
class Cell:
    """factor · shape, a decimal `number`, or a `word`. A shape alone holds up to a factor."""

    factor: Expr | None = None
    shape: Expr = S.One
    number: str | None = None
    word: str = ""
    verdict: Verdict = "pass"
    side: Side | None = None

    @property
    def is_number(self) -> bool:
        return self.number is not None and self.shape == 1

    @property
    def formula(self) -> Expr:
        return self.shape if self.factor is None else held_product(self.factor, self.shape)


@dataclass(frozen=True)
class Row:
    conditions: tuple[Relational, ...]
    cells: tuple[Cell, ...]
    at: str = ""  # the value of the sweep
    unproved: tuple[Prose, ...] = ()


@dataclass(frozen=True)
class Content:
    models: tuple[Model, ...]
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    swept: Symbol | None = None
    decimals: bool = False  # whether a value stands in place of its formula

    def owner(self, column: Column) -> str:
        """The name of the column's model, where there is more than one that it could be."""
        several = len(self.models) > 1 and column.model is not None
        return self.models[column.model or 0].name if several else ""

    @property
    def verdict(self) -> Verdict:
        return overall(cell.verdict for row in self.rows for cell in row.cells)


def quantities_of(model: Model) -> list[str]:
    """The first is the one that a table or a plot shows by default."""
    return [*(n.name for n in model.scalar_observables), model.order_parameter.name]


def checked_quantity(model: Model, written: str, others: Sequence[str] = ()) -> str:
    name, known = canonical(written.strip()), [*quantities_of(model), *others]
    if name and name not in known:
        hint = suggestion(name, known) or f"; it has {', '.join(known)}"
        raise InputError(f"{model.name} has no quantity '{name}'{hint}")
    return name or known[0]


def columns_of(models: Sequence[Model], wanted: Sequence[str]) -> list[Column]:
    """Each entry is a kind, or kind:quantity."""
    found = []
    for entry in wanted:
        kind, _, quantity = (part.strip() for part in entry.partition(":"))
        if kind not in KINDS or (quantity and kind in KINDS[:2]):
            raise InputError(
                f"the column '{entry}' must be threshold or transition, or exponent, amplitude or "
                "law with an optional quantity, as in law:Theta"
            )
        for i, model in enumerate(models):
            per_degree = [n.name for n in model.degree_quantities if model.network is None]
            others = [*per_degree, *model.class_quantities]
            name = checked_quantity(model, quantity, others) if kind in KINDS[2:] else ""
            found.append(Column(kind, name, i))
    return list(dict.fromkeys(found))


def _cancelled(*products: Expr) -> Expr:
    """Their product, in which powers of one base are joined and all else stays as it is."""
    powers: dict[Expr, Expr] = {}
    others = []
    for factor in (f for product in products for f in sp.Mul.make_args(product)):
        base, exponent = factor.as_base_exp()
        if base.is_Symbol or (exponent.is_Integer and not factor.is_Rational):
            powers[base] = powers.get(base, S.Zero) + exponent
        else:
            others.append(factor)
    return held_product(*others, *(base**n for base, n in powers.items()))


def _amplitude(model: Model, regime: Regime, law: Law, with_threshold: bool) -> Expr:
    """In terms of the threshold, if that is in the table and makes it shorter."""
    short, critical = law.short_amplitude, Symbols.of(model).threshold
    if short is None or not with_threshold:
        return law.amplitude
    if len(regime.abbreviations) > 1:
        own = shown_amplitude(regime.laws[model.order_parameter.name])
        name = list(regime.abbreviations)[1]
        short = _cancelled(*(own if f == name else f for f in sp.Mul.make_args(short)))
    allowed = {*law.amplitude.free_symbols, *model.parameters, critical}
    return min(law.amplitude, short, key=size) if short.free_symbols <= allowed else law.amplitude


def _cell(
    verification: Verification, regime: Regime | None, column: Column, with_threshold: bool
) -> Cell:
    if regime is None:
        return Cell(word="not derived", verdict="inconclusive")
    model = verification.derivation.model
    law, checked_as = regime.law_of(column.quantity)
    verdict = verification.verdict_on(regime, checked_as)
    if column.kind == "threshold" and regime.threshold is not None:
        return Cell(regime.threshold, verdict=verdict)
    if column.kind == "transition" or regime.transition != "continuous":
        return Cell(word=kind_of(regime), verdict=verdict)
    if law is None:
        return Cell(word="not derived", verdict="inconclusive")
    shape = law.shape(Symbols.of(model).variable(regime))
    cell = partial(Cell, verdict=verdict, side=regime.side)
    if column.kind == "exponent":
        return cell(law.exponent) if law.is_power else cell(None, shape)
    amplitude = _amplitude(model, regime, law, with_threshold)
    return cell(amplitude, shape if column.kind == "law" else S.One)


def _merged(content: Content) -> Content:
    """A column that is the same for all the models stands once, and first."""
    shared, own = [], []
    for i, column in enumerate(content.columns):
        peers = [
            j for j, c in enumerate(content.columns) if replace(c, model=column.model) == column
        ]
        if len(peers) == len(content.models) > 1 and all(
            row.cells[j] == row.cells[i] for row in content.rows for j in peers
        ):
            if i == peers[0]:
                shared.append((i, replace(column, model=None)))
        else:
            own.append((i, column))
    kept = shared + sorted(own, key=lambda pair: pair[1].model or 0)
    rows = (replace(row, cells=tuple(row.cells[i] for i, _ in kept)) for row in content.rows)
    return replace(content, columns=tuple(c for _, c in kept), rows=tuple(rows))


def _with_value(cell: Cell, model: Model, digits: int, at: dict[Symbol, Expr]) -> Cell:
    if cell.factor is None:
        return cell
    number = value_of(substitute(cell.factor, at), digits, model.degrees, pad=True)
    return replace(cell, number=number)


def _unproved(regimes: Iterable[Regime | None]) -> tuple[Prose, ...]:
    return tuple(dict.fromkeys(x for regime in regimes if regime for x in regime.unproved))


def of_regimes(
    verifications: Sequence[Verification], columns: Sequence[Column], digits: int, decimals: bool
) -> Content:
    models = tuple(v.derivation.model for v in verifications)
    with_threshold = any(column.kind == "threshold" for column in columns)
    rows = []
    for conditions, regimes in common_regimes([v.derivation for v in verifications]):
        cells, one_threshold = [], len({r and r.threshold for r in regimes}) == 1
        for column in columns:
            i = column.model or 0
            short = with_threshold and one_threshold and bool(models[i].parameters)
            cell = _cell(verifications[i], regimes[i], column, short)
            cells.append(_with_value(cell, models[i], digits, {}))
        rows.append(Row(conditions, tuple(cells), unproved=_unproved(regimes)))
    return _merged(Content(models, tuple(columns), tuple(rows), None, decimals))


def _labels(points: Sequence[Expr], digits: int) -> list[str]:
    """The values of a sweep, with as many decimals as the longest has."""
    shown = [value_of(x, 10) or "" for x in points]
    endless = [sp.Rational(x) != point for x, point in zip(shown, points, strict=True)]
    short = [value_of(x, max(digits, 3), pad=True) or "" for x in points]
    if any(endless) and len(set(short)) == len(set(points)):
        return short
    if any("e" in x for x in shown):
        return shown
    places = max(len(x.partition(".")[2]) for x in shown)
    return shown if any(endless) else [f"{Decimal(x):.{places}f}" for x in shown]


def of_sweep(
    swept: Symbol,
    points: Sequence[tuple[Expr, Sequence[Verification]]],
    columns: Sequence[Column],
    digits: int,
) -> Content:
    """Each point has a value of the parameter, and the models' verifications that cover it."""
    rows = []
    for (value, verifications), label in zip(
        points, _labels([x for x, _ in points], digits), strict=True
    ):
        cells, regimes = [], []
        for column in columns:
            verification, at = verifications[column.model or 0], {swept: value}
            derivation = verification.derivation
            regime = next((r for r in derivation.regimes if r.holds_at(at)), None)
            regimes.append(regime)
            cell = _with_value(
                _cell(verification, regime, column, False), derivation.model, digits, at
            )
            factor = cell.factor if cell.factor is None else substitute(cell.factor, at)
            cells.append(replace(cell, factor=factor, shape=substitute(cell.shape, at)))
        rows.append(Row((), tuple(cells), label, _unproved(regimes)))
    models = tuple(v.derivation.model for v in points[0][1])
    return _merged(Content(models, tuple(columns), tuple(rows), swept, True))


def _vanishes(model: Model, quantity: str) -> bool:
    """Whether the quantity is evidently zero in the trivial solution, and that is a solution."""
    formulas = {model.order_parameter: model.order_parameter, **model.observables}
    own = [f for name, f in formulas.items() if name.name == quantity]
    zero = dict.fromkeys(model.self_consistency, S.Zero)
    at_zero = (model.stationary(f).xreplace(zero) for f in (*own, *model.self_consistency.values()))
    return bool(own) and all(f == 0 for f in at_zero)


def of_solutions(found: Sequence[Solutions], wanted: Sequence[str]) -> Content:
    """The largest stable solution at each control."""
    models = tuple(solutions.model for solutions in found)
    columns = [
        Column("value", checked_quantity(model, name, list(model.class_quantities)), i)
        for i, model in enumerate(models)
        for name in wanted or quantities_of(model)
    ]
    rows = []
    for n, label in enumerate(
        _labels([point.control for point in found[0].points], found[0].digits)
    ):
        cells = []
        for column in columns:
            solutions = found[column.model or 0]
            there = solutions.points[n].solutions
            stable = next((s for s in there if s.stable), None)
            if solutions.points[n].failure:
                cells.append(Cell(word="no value", verdict="inconclusive"))
            elif not there and _vanishes(solutions.model, column.quantity):
                cells.append(Cell(S.Zero, number="0"))
            elif stable is None:
                cells.append(Cell(word="none stable" if there else "none above 0"))
            elif column.quantity not in stable.values:
                cells.append(Cell(word="no value", verdict="inconclusive"))
            else:
                number = decimal(stable[column.quantity], solutions.digits, pad=True)
                cells.append(Cell(sp.Float(number, solutions.digits), number=number))
        rows.append(Row((), tuple(cells), label))
    return Content(models, tuple(columns), tuple(rows), models[0].control, True)
