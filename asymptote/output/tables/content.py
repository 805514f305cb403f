"""What a table holds, whatever its form.

Each regime, or each value of a sweep, has a row for each of its thresholds and folds.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.placeholders import positive
from asymptote.algebra.polynomials import factored, size
from asymptote.critical.results import Law, Regime
from asymptote.model.model import Model
from asymptote.numeric.balls import decimal
from asymptote.output.document.tree import Words
from asymptote.output.places import Departure, Place, briefest, places_of, shared
from asymptote.output.tables.columns import Column, checked_quantity, quantities_of
from asymptote.output.values import Symbols, kind_of, shown_amplitude, value_of
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import held_product, internal, published
from asymptote.series.growth import Growth
from asymptote.series.steps import Prose
from asymptote.solving.solutions import Solutions
from asymptote.syntax.implicit import Implicit, Named
from asymptote.syntax.language import avg
from asymptote.verification.common_regimes import common_regimes
from asymptote.verification.results import Verdict, Verification, overall

DASH = "–"


@dataclass(frozen=True)
class Cell:
    """factor · shape, a decimal `number`, or a `word`. A shape alone holds up to a factor.

    It is the law of sign · (quantity − limit), in the `distance` δ. An exponent that leaves out
    a logarithm has the `whole` shape of its law.
    """

    factor: Expr | None = None
    shape: Expr = S.One
    number: str | None = None
    word: str = ""
    verdict: Verdict = "pass"
    distance: Expr | None = None
    limit: Expr = S.Zero
    sign: int = 1
    whole: Expr | None = None

    @property
    def is_number(self) -> bool:
        return self.number is not None and self.shape == 1 and self.whole is None

    @property
    def formula(self) -> Expr:
        return self.shape if self.factor is None else held_product(self.factor, self.shape)

    @property
    def has_law(self) -> bool:
        return self.distance is not None


@dataclass(frozen=True)
class Row:
    conditions: tuple[Relational, ...]
    cells: tuple[Cell, ...]
    at: str = ""  # the value of the sweep
    unproved: tuple[Prose, ...] = ()
    tag: str = ""  # which of its regime's places it is
    places: tuple[Place | None, ...] = ()  # by model
    notes: tuple[Words, ...] = ()
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)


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

    def is_decimal(self, cell: Cell) -> bool:
        """A root, or an average over measured degrees, says nothing without its value."""
        if cell.factor is None or cell.number is None:
            return False
        if self.swept is None and cell.factor.is_Integer:
            return False
        return self.decimals or cell.factor.has(avg, sp.Float, Implicit, Named)

    @property
    def verdict(self) -> Verdict:
        return overall(cell.verdict for row in self.rows for cell in row.cells)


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
    if len(regime.abbreviations) > 1 and not regime.chart.moves_order:
        own = shown_amplitude(regime.laws[(regime.chart.pivot or model.order_parameter).name])
        name = list(regime.abbreviations)[1]
        short = _cancelled(*(own if f == name else f for f in sp.Mul.make_args(short)))
    allowed = {*law.amplitude.free_symbols, *model.parameters, critical}
    return min(law.amplitude, short, key=size) if short.free_symbols <= allowed else law.amplitude


def _missing(regime: Regime, column: Column) -> Cell:
    """A response that does not exist, as on the far side of a zero threshold, has a dash."""
    causes = f"the {column.response}", "the response", "the disordered side"
    if column.response and not any(key.startswith(causes) for key in regime.unknown):
        return Cell(word=DASH)
    return Cell(word="not derived", verdict="inconclusive")


def _cell(
    verification: Verification, regime: Regime, place: Place, column: Column, with_threshold: bool
) -> Cell:
    model, own = verification.derivation.model, place.regime
    symbols = Symbols.of(model)
    law, checked_as = own.law_of(column.quantity)
    if column.response:
        law = own.responses.get(column.response, {}).get(column.quantity)
        checked_as = f"{column.response} of {column.quantity}"
    verdict = verification.verdict_on(regime, checked_as if law or not column.response else "")
    if column.kind == "threshold" and own.threshold is not None:
        return Cell(own.threshold, verdict=verdict)
    has_laws = own.transition in ("continuous", "limit") or (column.response and own.responses)
    if column.kind == "transition" or not has_laws:
        word = "fold" if place.fold else kind_of(own)
        return Cell(word=word, verdict=verification.verdict_on(regime, ""))
    if law is None:
        return _missing(own, column)
    if column.kind == "limit":
        return _limit(law, verdict, regime.domain)
    departure = Departure.of(law)
    law = departure.law
    small = {"isotherm": symbols.field, "decay": 1 / positive(symbols.time)}
    shape = law.shape(small.get(column.response, symbols.variable(own)))
    cell = partial(
        Cell,
        verdict=verdict,
        distance=place.distance(symbols),
        limit=departure.limit,
        sign=departure.sign,
    )
    if column.kind != "exponent":
        amplitude = _amplitude(model, own, law, with_threshold and not column.response)
        return cell(amplitude, shape if column.kind == "law" else S.One)
    if law.amplitude == 0:  # it vanishes identically, and so has no exponent
        return Cell(word=DASH)
    if column.response == "isotherm" and law.exponent == 0 or law.barrier != 0:
        return cell(None, shape)
    exponent = column.exponent(law.exponent)
    exponent = exponent if exponent == law.exponent else published(factored(internal(exponent)))
    if law.is_power:
        return cell(exponent)
    return cell(exponent, whole=shape) if column.brief else cell(None, shape)


def _limit(law: Law, verdict: Verdict, domain: Domain) -> Cell:
    """The quantity at the place itself: at a fold, the size of the jump."""
    if law.growth == Growth():
        return Cell(law.amplitude, verdict=verdict)
    lead = next(x for x in (law.barrier, law.exponent, -law.log_exponent) if x != 0)
    signs = domain.signs(internal(lead))
    if len(signs) > 1:
        return Cell(word="not derived", verdict="inconclusive")
    return Cell(S.Zero, verdict=verdict) if 1 in signs else Cell(word="infinite", verdict=verdict)


def _signed(cell: Cell) -> Cell:
    if cell.sign > 0 or cell.factor is None:
        return cell
    number = cell.number and f"-{cell.number}".removeprefix("--")
    return replace(cell, factor=held_product(S.NegativeOne, cell.factor), number=number, sign=1)


def _with_origins(content: Content) -> Content:
    """A short limit that a whole column shares goes into its heading, as 1 − u."""
    columns, rows = list(content.columns), [list(row.cells) for row in content.rows]
    for j, column in enumerate(columns):
        limit, sign = shared([(row[j].limit, row[j].sign) for row in rows if row[j].has_law])
        if limit != 0 and (limit.is_Rational or limit.is_Symbol):
            columns[j] = replace(column, limit=limit, sign=sign)
            for row in rows:
                row[j] = replace(row[j], limit=S.Zero, sign=1)
        elif column.kind == "amplitude":
            for row in rows:
                row[j] = _signed(row[j])
    own = (replace(row, cells=tuple(cells)) for row, cells in zip(content.rows, rows, strict=True))
    return replace(content, columns=tuple(columns), rows=tuple(own))


def _merged(content: Content) -> Content:
    """A column that is the same for all the models stands once, and first."""
    content, common, own = _with_origins(content), [], []
    for i, column in enumerate(content.columns):
        peers = [
            j for j, c in enumerate(content.columns) if replace(c, model=column.model) == column
        ]
        if len(peers) == len(content.models) > 1 and all(
            row.cells[j] == row.cells[i] for row in content.rows for j in peers
        ):
            if i == peers[0]:
                common.append((i, replace(column, model=None)))
        else:
            own.append((i, column))
    kept = common + sorted(own, key=lambda pair: pair[1].model or 0)
    rows = (replace(row, cells=tuple(row.cells[i] for i, _ in kept)) for row in content.rows)
    return replace(content, columns=tuple(c for _, c in kept), rows=tuple(rows))


def _with_value(cell: Cell, model: Model, digits: int, at: dict[Symbol, Expr]) -> Cell:
    if at:
        own = {n: x for n, x in vars(cell).items() if isinstance(x, Expr) and n != "distance"}
        cell = replace(cell, **{name: substitute(x, at) for name, x in own.items()})
    if cell.factor is None:
        return cell
    if cell.limit.has(Implicit, Named) and (limit := value_of(cell.limit, digits, model.degrees)):
        cell = replace(cell, limit=sp.Float(limit, digits))
    return replace(cell, number=value_of(cell.factor, digits, model.degrees, pad=True))


def _rows(
    verifications: Sequence[Verification],
    regimes: Sequence[Regime | None],
    columns: Sequence[Column],
    digits: int,
    at: dict[Symbol, Expr],
) -> Iterator[Row]:
    """One for each place that any of the models has."""
    places = [{p.tag: p for p in places_of(r)} if r else {} for r in regimes]
    tags = list(dict.fromkeys(tag for own in places for tag in own)) or ["threshold"]
    unproved = tuple(dict.fromkeys(x for regime in regimes if regime for x in regime.unproved))
    for tag in tags:
        here, cells = tuple(own.get(tag) for own in places), []
        is_tabled = not at and any(column.kind == "threshold" for column in columns)
        is_tabled &= len({p and p.regime.threshold for p in here}) == 1
        for column in columns:
            i = column.model or 0
            model, regime, place = verifications[i].derivation.model, regimes[i], here[i]
            if regime is None:
                cell = Cell(word="not derived", verdict="inconclusive")
            elif place is None:
                cell = Cell(word=DASH)
            else:
                short = is_tabled and bool(model.parameters)
                cell = _cell(verifications[i], regime, place, column, short)
            cells.append(_with_value(cell, model, digits, at))
        yield Row((), tuple(cells), "", unproved, "" if tags == ["threshold"] else tag, here)


def of_regimes(
    verifications: Sequence[Verification], columns: Sequence[Column], digits: int, decimals: bool
) -> Content:
    models = tuple(v.derivation.model for v in verifications)
    rows = [
        replace(row, conditions=conditions)
        for conditions, regimes in common_regimes([v.derivation for v in verifications])
        for row in _rows(verifications, [r and briefest(r) for r in regimes], columns, digits, {})
    ]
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
        at = {swept: value}
        regimes = [
            next((r for r in v.derivation.regimes if r.holds_at(at)), None) for v in verifications
        ]
        rows += [replace(x, at=label) for x in _rows(verifications, regimes, columns, digits, at)]
    models = tuple(v.derivation.model for v in points[0][1])
    return _merged(Content(models, tuple(columns), tuple(rows), swept, True))


def _vanishes(model: Model, quantity: str) -> bool:
    """Whether the quantity is evidently zero in the trivial solution, and that is a solution."""
    formulas = {x: x for x in model.self_consistency} | dict(model.observables)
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
