"""Short names for what is long or repeated in a table, each defined once under it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import count

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.linear import is_linear
from asymptote.algebra.polynomials import size
from asymptote.critical.results import as_written
from asymptote.output.abbreviations import Abbreviations, Definitions
from asymptote.output.document import tree as t
from asymptote.output.places import Place
from asymptote.output.tables.columns import Column
from asymptote.output.tables.content import Cell, Content, Row
from asymptote.output.values import Symbols, names_of
from asymptote.parameters.published import held_product
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.names import fresh


def _without_minus(expr: Expr) -> Expr:
    """1/(2 − η) for −1/(η − 2)."""
    coefficient, parts = expr.as_coeff_mul()
    if coefficient < 0:
        for part in parts:
            base, exponent = part.as_base_exp()
            if base.is_Add and exponent.is_odd and base.as_coeff_Add()[0] < 0:
                return held_product(
                    -coefficient, *((-base) ** exponent if p is part else p for p in parts)
                )
    return expr


def _rewritten(expr: Expr, swap: dict[Expr, Expr]) -> Expr:
    """The swap made in each rational part that it shortens, and the rest left as it stands."""
    if not expr.has(*swap):
        return expr
    if expr.is_rational_function() and size(short := sp.factor(expr.xreplace(swap))) < size(expr):
        return _without_minus(short)
    arguments = [_rewritten(arg, swap) for arg in expr.args]
    if arguments == list(expr.args) or isinstance(expr, sp.Integral | sp.Sum):
        return expr
    return expr.func(*arguments, evaluate=False)


def with_roots(content: Content) -> Content:
    """Names the thresholds and folds that have no closed form, their equations, and long limits."""
    taken = [name for model in content.models for name in model.taken]
    given: dict[Expr, Symbol] = {}

    def name_of(stem: str, formula: Expr, definitions: Definitions) -> Symbol:
        if formula not in given:
            given[formula] = Symbol(fresh([stem, *(f"{stem}_{n}" for n in range(2, 99))], taken))
            taken.append(given[formula].name)
        definitions[given[formula]] = formula
        return given[formula]

    def named(row: Row) -> Row:
        cells, notes, definitions = [], [], Definitions()
        for cell, column in zip(row.cells, content.columns, strict=True):
            place = row.places[column.model or 0] if row.places else None
            if place is None:
                cells.append(cell)
                continue
            symbols = Symbols.of(content.models[column.model or 0])
            names, equations = _numbers(place, symbols)
            short = _in_names(cell, names)
            if short != cell:
                sides = [name_of(*pair, definitions) for pair in equations.items()]
                notes.append(_solves(names, sides, place, symbols.control))
                if column.kind == "threshold" and isinstance(number := cell.factor, Implicit):
                    unknown = number.args[1] if place.fold else symbols.control
                    short = replace(short, factor=number.func(sides[0], unknown, *number.args[2:]))
            if column.kind == "law" and not short.limit.is_Atom:
                limit = name_of(f"{column.quantity}_{place.index}", short.limit, definitions)
                short = replace(short, limit=limit)
            cells.append(short)
        return replace(row, cells=tuple(cells), notes=tuple(notes), definitions=definitions)

    return replace(content, rows=tuple(map(named, content.rows)))


def with_abbreviations(content: Content) -> Content:
    """Names the integrals, sums and long brackets that the entries repeat."""

    def written(cell: Cell) -> bool:
        return cell.factor is not None and not content.is_decimal(cell)

    defined = {name: x for row in content.rows for name, x in row.definitions.items()}
    taken = [*(name for model in content.models for name in model.taken), *map(str, defined)]
    factors = dict.fromkeys(c.factor for row in content.rows for c in row.cells if written(c))
    names = Abbreviations(taken)
    short = names.learn([*factors, *defined.values()])

    def named(row: Row) -> Row:
        cells = tuple(replace(c, factor=short[c.factor]) if written(c) else c for c in row.cells)
        own = {name: short[x] for name, x in row.definitions.items()}
        used = [*own.values(), *(short[c.factor] for c in row.cells if written(c))]
        return replace(row, cells=cells, definitions=own | names.meanings(used))

    return replace(content, rows=tuple(map(named, content.rows)))


def _numbers(place: Place, symbols: Symbols) -> tuple[dict[Expr, Symbol], dict[str, Expr]]:
    """The name of each number that has no closed form, and the equations that they solve."""
    if place.fold is not None:
        names = {number: name for name, number in place.fold.numbers.items()}
        return names, {name.name: f for name, f in place.fold.equations.items()}
    names = names_of(place.regime, symbols)
    sides = (number.args[0].xreplace({number.args[1]: symbols.control}) for number in names)
    return names, dict(zip("G", sides, strict=False))


def _in_names(cell: Cell, names: Mapping[Expr, Symbol]) -> Cell:
    """A factor that has a value is shown as that."""
    parts = ["shape", "limit", "whole", *(["factor"] if cell.number is None else [])]
    return replace(cell, **{part: as_written(getattr(cell, part), names) for part in parts})


def _solves(
    names: Mapping[Expr, Symbol], sides: Sequence[Symbol], place: Place, control: Symbol
) -> t.Words:
    zero = t.Math(t.between([*sides, S.Zero], t.EQUALS))
    if place.fold is not None:
        return "two solutions of ", zero, " meet at ", t.joined(names.values())
    ((number, name),) = names.items()
    between = t.Math([number.args[2], " < ", control, " < ", number.args[3]])
    return name, " is the root of ", zero, " with ", between


def with_combination(content: Content) -> tuple[Content, Definitions]:
    """Names the ratio that the regimes are stated in, such as η = (γ − 1)/p."""
    sides = Counter(c.lhs for row in content.rows for c in row.conditions if c.rhs.is_Rational)
    ratios = [
        x for x, n in sides.most_common() if n > 2 and x.is_rational_function() and not is_linear(x)
    ]
    if not ratios:
        return content, {}
    taken = [name for model in content.models for name in model.taken]
    ratio, name = ratios[0], Symbol(fresh(["eta", "xi", "chi"], taken))
    top, bottom = sp.fraction(ratio)
    own = [
        p for p in sorted(top.free_symbols - bottom.free_symbols, key=str) if top.diff(p).is_number
    ]
    swap = {p: sp.expand(p + (name * bottom - top) / top.diff(p)) for p in own[:1]}

    def cell(old: Cell) -> Cell:
        factor = old.factor if old.factor is None else _rewritten(old.factor, swap)
        return replace(old, factor=factor, shape=_rewritten(old.shape, swap))

    def condition(old: Relational) -> Relational:
        return old.func(name, old.rhs, evaluate=False) if old.lhs == ratio else old

    rows = tuple(
        replace(
            row, conditions=tuple(map(condition, row.conditions)), cells=tuple(map(cell, row.cells))
        )
        for row in content.rows
    )
    return replace(content, rows=rows), {name: ratio}


def with_constants(
    content: Content, rows: Sequence[int], is_long: Callable[[Cell, Column], bool]
) -> tuple[list[Row], Definitions]:
    """Some of the rows, with a name in place of each long factor. Its index is the row's number."""
    taken = [name for model in content.models for name in model.taken]
    known = {name: x for n in rows for name, x in content.rows[n].definitions.items()}
    taken += [name.name for row in content.rows for name in row.definitions]
    stems = {name.split("_")[0] for name in taken}
    letters = (x * n for n in count(1) for x in "ABCDFGHJKLMPQRUVWXYZ" if x * n not in stems)
    names: dict[Expr, Symbol] = {}
    found = {n: list(content.rows[n].cells) for n in rows}
    columns = list(enumerate(content.columns))
    for j, column in sorted(columns, key=lambda pair: pair[1].kind not in ("amplitude", "law")):
        stem = ""
        for n, cells in found.items():
            factor = cells[j].factor
            if factor is not None and not factor.is_Atom and is_long(cells[j], column):
                if factor not in names:
                    stem = stem or next(letters)
                    names[factor] = Symbol(f"{stem}_{n + 1}" if len(content.rows) > 1 else stem)
                cells[j] = replace(cells[j], factor=names[factor])
    named = [replace(content.rows[n], cells=tuple(cells)) for n, cells in found.items()]
    return named, {name: factor for factor, name in names.items()} | known
