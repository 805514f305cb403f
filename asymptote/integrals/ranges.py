"""Brings an integral, a sum or an average to the form that the method of regions takes.

The regions lie about the origin of the variable. So where the expansion fails at a finite point,
as at a peak, a step or a pole that is nearly met, the range is cut there, and each piece measures
its variable from that point. A stretch between two such points is halved.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import pairwise

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart, positive, unwrapped
from asymptote.algebra.polynomials import factors, product, separate, symbols_of
from asymptote.errors import Refusal
from asymptote.integrals.binomial_sums import BinomialSum
from asymptote.integrals.regions import (
    SMALL,
    Range,
    RegionPart,
    Unbounded,
    by_regions,
)
from asymptote.integrals.scales import check_arguments
from asymptote.integrals.singularities import SingularPoint, pole_forms, vanishing_limits
from asymptote.integrals.termwise import as_power_series, check_uniform, grouped, without_logs
from asymptote.parameters.assumptions import substitute
from asymptote.series.arithmetic import Series, monomial
from asymptote.series.ends import ORIGIN
from asymptote.series.expander import Expander
from asymptote.syntax.inner_integrals import as_kernel, inner_totals
from asymptote.syntax.language import avg, unpacked
from asymptote.syntax.names import fresh
from asymptote.syntax.text_printer import text

_SHORT = 40
_MOST_CUTS = 5  # within one another


@dataclass(frozen=True)
class Stretch:
    """A piece of a range, in which the old variable is `origin` ± the new, up to a `length`."""

    origin: Expr
    direction: int
    length: Expr
    continued: bool = False


@dataclass(frozen=True)
class Working:
    """How a total was expanded: by its `regions`, or as the sum of its `pieces`."""

    series: Series
    regions: tuple[RegionPart, ...] = ()
    pieces: tuple[Expr, ...] = ()
    points: tuple[Expr, ...] = ()


Recorder = Callable[[Expr, Expander, Working], None]


def _under_the_sign(
    expander: Expander, body: Expr, y: Symbol, wrap: Callable[[Expr], Expr]
) -> Series:
    """The expansion where it is uniform in y: term by term."""
    series = expander.varied({s: v for s, v in expander.known.items() if s != y}).of(body)
    check_uniform(
        [*series.terms, *series.remainder, *series.exponential, *series.exponential.values()], y, y
    )
    terms = {
        e: Add(*[logs * wrap(part) for logs, part in without_logs(g).items()])
        for e, g in series.terms.items()
    }
    return Series(terms, series.remainder, series.exponential, series.beyond)


def _at_fixed_values(
    expander: Expander, body: Expr, y: Symbol, low: Expr, high: Expr, discrete: Expr
) -> Series:
    """Of a total with no hubs. A first term at which the expansion is singular stands apart."""
    try:
        if discrete and low == 0:
            raise SingularPoint("a factor of the variable vanishes", [low])
        if inner_totals(body, y):
            check_arguments(expander, body, y, low, high)
    except SingularPoint as singular:
        if not discrete or low not in singular.points:
            raise
        first = expander.of(substitute(body, {y: low}))
        if low == high:
            return first
        return expander.add([first, _at_fixed_values(expander, body, y, low + 1, high, discrete)])
    return _under_the_sign(expander, body, y, lambda g: FinitePart(g, y, low, high, discrete))


def _moments(expander: Expander, g: Expr, k: Symbol, *bound: Symbol) -> Expr:
    """⟨g⟩ as a combination of moments that hold nothing but k and the parameters."""
    found = []
    if g.has(FinitePart):  # the parameters come out of an inner integral once it is done
        g = expander.resolve(g)
    for factor, body in grouped(g, k, expander).items():
        constant, parts = factors(body)
        free, core = separate(product(parts), {k})
        found.append(factor * constant * free * avg(core, *bound))
    return Add(*found)


def _new_variable(expander: Expander, expr: Expr) -> Symbol:
    used = [expr, *(c for series in expander.known.values() for c in series.terms.values())]
    taken = {s.name for e in used for s in e.atoms(Symbol)} | {
        p.name for p in expander.domain.parameters
    }
    return Symbol(fresh("yuvt", taken), positive=True)


def _direction(expander: Expander, limit: Expr) -> int:
    if limit == 0 or not expander.moves(limit):
        return expander.domain.sign(limit)
    return expander.domain.sign(expander.factor_out(expander.of(limit))[0].coefficient)


def _leading(expander: Expander, limit: Expr) -> Series | None:
    if limit == 0 or limit is S.Infinity:
        return None
    series = expander.of(limit)
    lead = expander.factor_out(series)[0]
    if series.exponential or LOG in symbols_of(lead.coefficient):
        raise Refusal("a limit of integration must behave as a power of the small quantity")
    return monomial(lead.coefficient, lead.exponent)


def _is_reversed(expander: Expander, low: Expr, high: Expr) -> bool:
    if low.is_infinite or high.is_infinite:
        return bool(low is S.Infinity or high is -S.Infinity)
    return _direction(expander, high - low) < 0


def _stretches(
    expander: Expander, points: list[Expr], low: Expr, high: Expr, continued: bool
) -> Iterator[Stretch]:
    def compare(a: Expr, b: Expr) -> int:
        return _direction(expander, a - b)

    inside = sorted(set(points) - {low, high}, key=cmp_to_key(compare))
    for a, b in pairwise([low, *inside, high]):
        if b not in points:
            yield Stretch(a, 1, b - a if b.is_finite is not False else b, continued)
        elif a not in points:
            yield Stretch(b, -1, b - a)
        else:
            yield from (Stretch(end, side, (b - a) / 2, True) for end, side in ((a, 1), (b, -1)))


def _in_pieces(
    expr: Expr,
    points: list[Expr],
    expander: Expander,
    record: Recorder,
    within: tuple[Stretch, ...],
) -> Series:
    """`within` are the stretches, one inside the other, that the integral is the last of."""
    body, k, low, high = unpacked(expr)
    ends = {_in_small(_leading(expander, end)): end for end in (low, high)}
    points = [ends.get(point, point) for point in points]
    x = next((s for s, v in expander.known.items() if v.terms == {1: 1} and not v.remainder), SMALL)
    points = [point.xreplace({SMALL: x}) for point in points]
    local = expander.varied({**expander.known, x: monomial(S.One, S.One)})
    origin, continued = ([low], within[-1].continued) if within else ([], False)
    pieces, found = [], []
    for stretch in _stretches(local, [*points, *origin], low, high, continued):
        moved = substitute(body, {k: stretch.origin + stretch.direction * positive(k)})
        pieces.append(sp.Integral(moved, (positive(k), 0, stretch.length)))
        try:
            found.append(expand_total(pieces[-1], local, record, (*within, stretch)))
        except Unbounded as unbounded:
            if unbounded.end != ORIGIN:
                raise
            place = S.Zero
            for outer in reversed([*within, stretch]):
                place = outer.origin + outer.direction * place
            raise Refusal(
                f"the integral diverges at {k} = {text(unwrapped(place))}, or its integrand rises "
                "there in a way that is not followed; write such a rise with exp"
            ) from None
    series = local.add(found)
    series = replace(series, beyond=series.beyond or any(part.is_zero for part in found))
    if pieces != [expr]:  # a range that is symmetric is its own mirror image
        record(expr, expander, Working(series, pieces=tuple(pieces), points=tuple(points)))
    return series


def _in_small(lead: Series | None) -> Expr | None:
    return lead and Add(*[c * SMALL**e for e, c in lead.terms.items()])


def _check_limits(expander: Expander, span: Range, limits: tuple[Expr, Expr]) -> None:
    """A limit that moves may tend to a pole that does not."""
    for limit, lead in zip(limits, (span.low, span.high), strict=True):
        if lead and S.Zero in lead.terms and expander.moves(limit):
            end = lead.terms[S.Zero]
            for form in pole_forms(span.body, expander.domain):
                if vanishing_limits(form, span.variable, end, end, expander.domain):
                    raise SingularPoint(f"a limit tends to a zero of {text(form)}", [end])


def _check_kernel(inner: Expr, variable: Symbol, expander: Expander) -> None:
    """A kernel changes its form only where its argument is of order one, as any function does."""
    _, _, low, high = unpacked(inner)
    kind = "sum" if isinstance(inner, sp.Sum) else "integral"
    if as_kernel(inner, {variable, *expander.known}) is None:
        raise Refusal(
            f"an inner {kind} depends on {variable} and the small quantity through more than one "
            "combination, so its scales mix with those of the outer one; write it in closed form"
        )


def expand_total(
    expr: Expr, expander: Expander, record: Recorder, within: tuple[Stretch, ...] = ()
) -> Series:
    if isinstance(expr, FinitePart):
        body, y, *rest = expr.args
        if any(map(expander.moves, rest)):
            return expander.of(expander.resolve(expr))
        return _at_fixed_values(expander, body, y, *rest)
    if isinstance(expr, avg):
        k = next(iter(symbols_of(expr.args[0]) - symbols_of(expr)), Symbol("k", positive=True))
        return _under_the_sign(
            expander, expr.args[0], k, lambda g: _moments(expander, g, k, *expr.args[1:])
        )
    body, variable, low, high = unpacked(expr)
    discrete = isinstance(expr, sp.Sum)
    if (cascade := BinomialSum.of(expr)) is not None:
        return cascade.series(expander)
    for inner in inner_totals(body, variable):
        if expander.moves(inner):
            _check_kernel(inner, variable, expander)

    def integral(f: Expr, a: Expr, b: Expr) -> Series:
        total = sp.Integral(f, (variable, a, b))
        return expand_total(total, expander, record) if a != b else Series({})

    def mapped(value: Expr) -> Expr:
        return substitute(body, {variable: value})

    def first_apart() -> Series:
        rest = expand_total(sp.Sum(body, (variable, low + 1, high)), expander, record)
        return expander.add([expander.of(mapped(low)), rest])

    is_short = discrete and (high - low).is_Integer and 0 <= high - low < _SHORT
    if is_short and any(expander.moves(p.base) and p.exp.has(variable) for p in body.atoms(sp.Pow)):
        return expander.add([expander.of(mapped(low + n)) for n in range(high - low + 1)])
    if not discrete and _is_reversed(expander, low, high):
        return integral(body, high, low).scaled(-S.One)
    if low != 0 and _direction(expander, low) < 0:
        if discrete:
            raise Refusal("a sum over negative indices is not expanded")
        top = high if high != 0 and _direction(expander, high) < 0 else S.Zero
        left = integral(mapped(-variable), -top, -low)
        return left if top != 0 else expander.add([left, integral(body, S.Zero, high)])
    if discrete and (series := as_power_series(expr, expander)) is not None:
        return series
    if discrete and low == 0:
        return first_apart()
    k = positive(variable)
    leads = _leading(expander, low), _leading(expander, high)
    span = Range(mapped(k), k, *leads, discrete, bool(within) and within[-1].continued)
    y = _new_variable(expander, expr)
    try:
        _check_limits(expander, span, (low, high))
        series, parts = by_regions(expander, span, y)
    except SingularPoint as singular:
        if discrete and low in singular.points and high is S.Infinity:
            return first_apart()
        if discrete or not singular.points or len(within) == _MOST_CUTS:
            raise
        return _in_pieces(expr, list(singular.points), expander, record, within)
    record(expr, expander, Working(series, tuple(parts)))
    slivers = [
        _sliver(expander, span, limit, lead, y).scaled(S(side))
        for limit, lead, side in ((low, span.low, -1), (high, span.high, 1))
        if lead is not None and expander.moves(limit)
    ]
    return expander.add([series, *slivers])


def _sliver(expander: Expander, span: Range, limit: Expr, lead: Series, t: Symbol) -> Series:
    """The integral from the leading term of a limit to the limit itself."""
    width = expander.add([expander.of(limit), lead.scaled(-S.One)])
    if width.is_zero:
        return width
    if span.discrete:
        raise Refusal("a limit of a sum must be a plain power of the small quantity")
    local = expander.varied(
        {**expander.known, span.variable: expander.add([lead, width.scaled(t)])}
    )
    mean = _under_the_sign(local, span.body, t, lambda g: FinitePart(g, t, S.Zero, S.One, S.Zero))
    return expander.multiply(mean, width)
