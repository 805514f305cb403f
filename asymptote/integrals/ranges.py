"""Brings an integral, a sum or an average to the form that the method of regions takes."""

from collections.abc import Callable

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart, positive
from asymptote.algebra.polynomials import factors, product, separate, symbols_of
from asymptote.errors import Refusal
from asymptote.integrals.regions import Range, RegionPart, by_regions, check_uniform, grouped
from asymptote.integrals.singularities import SingularPoint
from asymptote.parameters.assumptions import substitute
from asymptote.series.arithmetic import Series, in_log, monomial
from asymptote.series.expander import Expander
from asymptote.syntax.functions import avg, unpacked
from asymptote.syntax.names import fresh

_SHORT = 40
Recorder = Callable[[Expr, Expander, Series, list[RegionPart]], None]


def _under_the_sign(
    expander: Expander, body: Expr, y: Symbol, wrap: Callable[[Expr], Expr]
) -> Series:
    """The expansion where it is uniform in y: term by term."""
    series = expander.varied({s: v for s, v in expander.known.items() if s != y}).of(body)
    check_uniform(
        [*series.terms, *series.remainder, *series.exponential, *series.exponential.values()], y, y
    )
    terms = {
        e: Add(*[LOG**n * wrap(part) for n, part in in_log(g).items()])
        for e, g in series.terms.items()
    }
    return Series(terms, series.remainder, series.exponential, series.beyond)


def _moments(expander: Expander, g: Expr, k: Symbol) -> Expr:
    """⟨g⟩ as a combination of moments that hold nothing but k and the parameters."""
    found = []
    for factor, body in grouped(g, k, expander).items():
        constant, parts = factors(body)
        free, core = separate(product(parts), {k})
        found.append(factor * constant * free * avg(core))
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


def expand_total(expr: Expr, expander: Expander, record: Recorder) -> Series:
    if isinstance(expr, FinitePart):
        body, y, *rest = expr.args
        if any(map(expander.moves, rest)):
            return expander.of(expander.resolve(expr))
        return _under_the_sign(expander, body, y, lambda g: FinitePart(g, y, *rest))
    if isinstance(expr, avg):
        k = next(iter(symbols_of(expr.args[0]) - symbols_of(expr)), Symbol("k", positive=True))
        return _under_the_sign(expander, expr.args[0], k, lambda g: _moments(expander, g, k))
    body, variable, low, high = unpacked(expr)
    discrete = isinstance(expr, sp.Sum)
    if any(
        variable in symbols_of(t) and expander.moves(t) for t in body.atoms(sp.Integral, sp.Sum)
    ):
        lengths = [high - low for t in body.atoms(sp.Sum) for _, low, high in t.limits]
        if free := {s for n in lengths for s in n.free_symbols} & set(expander.domain.parameters):
            raise Refusal(
                f"the length of an inner sum depends on {min(map(str, free))}; give that a value"
            )
        raise Refusal(
            f"an inner integral depends on both {variable} and the small quantity, so its scales "
            "mix with those of the outer one; write the inner one in closed form"
        )

    def integral(f: Expr, a: Expr, b: Expr) -> Series:
        total = sp.Integral(f, (variable, a, b))
        return expand_total(total, expander, record) if a != b else Series({})

    def mapped(value: Expr) -> Expr:
        return substitute(body, {variable: value})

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
    if discrete and low == 0:
        rest = expand_total(sp.Sum(body, (variable, 1, high)), expander, record)
        return expander.add([expander.of(mapped(S.Zero)), rest])
    k = positive(variable)
    span = Range(mapped(k), k, _leading(expander, low), _leading(expander, high), discrete)
    y = _new_variable(expander, expr)
    try:
        series, parts = by_regions(expander, span, y)
    except SingularPoint as singular:
        if discrete or not singular.at_limit:
            raise
        # Measure the variable from each limit, so that the trouble lies at the origin.
        if high is S.Infinity:
            return integral(mapped(low + variable), S.Zero, high)
        half = (high - low) / 2
        sides = mapped(low + variable), mapped(high - variable)
        return expander.add([integral(side, S.Zero, half) for side in sides])
    record(expr, expander, series, parts)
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
