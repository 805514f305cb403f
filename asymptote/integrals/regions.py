"""An integral or a sum to its series, by the method of regions.

At each scale k = y^(1/p) · x^(−s) the integrand is expanded in x at fixed y, and each coefficient
is integrated over the whole range of y as a finite part. The scale s = 0 is the bulk, and the
only one at which a sum differs from an integral. Adding the regions counts nothing twice, since
what two neighbours share is a sum of powers, whose finite part is zero. The exception is 1/y:
there the poles of the two regions cancel and leave ∫ dy/y between the two scales, a logarithm.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart
from asymptote.algebra.polynomials import distribute, normal, separate, summands, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import KINKED
from asymptote.integrals.scales import check_regular, next_crossing
from asymptote.series.arithmetic import Series, in_log, monomial
from asymptote.series.ends import INFINITY, ORIGIN, deepening, divergent_part, reciprocal_term
from asymptote.series.expander import Expander

_MOST_REGIONS = 8


@dataclass(frozen=True)
class Range:
    """∫ or Σ of `body` over a positive variable. Each limit is 0, ∞ or one power of x."""

    body: Expr
    variable: Symbol
    low: Series | None
    high: Series | None
    discrete: bool


@dataclass(frozen=True)
class Scale:
    """The variable is y^(1/power) · x^(−size)."""

    size: Expr
    power: Expr
    y: Symbol

    @property
    def variable(self) -> Series:
        return monomial(self.y ** normal(1 / self.power), -self.size)

    @property
    def jacobian(self) -> tuple[Expr, Expr]:
        return self.y ** normal(1 / self.power - 1) / self.power, -self.size


@dataclass(frozen=True)
class RegionPart:
    """One region: the integrand's series there, with its Jacobian, and the integral's."""

    scale: Scale
    integrand: Series
    integral: Series


def _limit(series: Series) -> tuple[Expr, Expr]:
    ((exponent, coefficient),) = series.terms.items()
    return normal(-exponent), coefficient


def check_uniform(parts: Iterable[Expr], y: Symbol, variable: Symbol) -> None:
    """An order that depends on the variable cannot be taken out from under the sign."""
    if any(y in symbols_of(part) for part in parts):
        raise Refusal(
            f"{variable} stands in the exponent of the small quantity, so the terms of the "
            "expansion have no fixed order; a generating function of u is expanded in x = 1 - u"
        )


def grouped(g: Expr, y: Symbol, expander: Expander) -> dict[Expr, Expr]:
    """g as Σ factor · body, where a body holds y and the parameters, and a factor the rest."""
    fixed = {y, *expander.domain.parameters}
    groups: dict[Expr, list[Expr]] = {}
    for term in summands(g):
        free, _ = separate(term, {y})
        factor = separate(free, symbols_of(free) - fixed)[1]
        groups.setdefault(factor, []).append(term / factor)
    return {factor: Add(*terms) for factor, terms in groups.items()}


def _integrated(
    expander: Expander, g: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool
) -> Expr:
    if low == 0 and high is S.Infinity and not discrete:
        bodies = {LOG**n: body for n, body in in_log(g).items()}
    else:
        bodies = {
            LOG**n * factor: body
            for n, part in in_log(g).items()
            for factor, body in grouped(part, y, expander).items()
        }
    return Add(*[f * FinitePart(b, y, low, high, S(int(discrete))) for f, b in bodies.items()])


def _end_terms(
    integrand: Series, scale: Scale, low: Expr, high: Expr, count: int
) -> Iterator[tuple[Expr, Expr]]:
    """The orders and the coefficients by which a sum between whole limits exceeds the integral."""
    for exponent, g in integrand.terms.items():
        for n in range(1, count):
            weight = sp.bernoulli(n) / sp.factorial(n)  # B₁ = 1/2
            for end, side in ((high, 1), (low, 1 if n == 1 else -1)):
                if end not in (0, S.Infinity) and weight != 0:
                    yield (
                        normal(exponent + n * scale.size),
                        side * weight * g.xreplace({scale.y: end}),
                    )
            g = g.diff(scale.y)


class _Regions:
    def __init__(self, expander: Expander, span: Range, y: Symbol) -> None:
        self.expander, self.span, self.y = expander, span, y
        self.domain = expander.domain
        self.first, self.last = (limit and _limit(limit) for limit in (span.low, span.high))
        self.expanders: dict[Scale, Expander] = {}

    def scale(self, size: Expr, p: Expr = S.One) -> Scale:
        at_limit = any(limit and limit[0] == size for limit in (self.first, self.last))
        if size == 0:
            return Scale(size, S.One, self.span.variable)
        return Scale(size, S.One if at_limit else p, self.y)

    def at(self, scale: Scale) -> Expander:
        if scale not in self.expanders:
            known = {s: v for s, v in self.expander.known.items() if s != self.span.variable}
            depth = self.expander.depth
            if scale.size != 0:
                known[self.span.variable] = scale.variable
                if self.first and self.first[0] == 0:  # the hubs start at a higher order
                    depth = max(depth - 1, 1)
            self.expanders[scale] = self.expander.varied(known, depth)
        return self.expanders[scale]

    def integrand(self, scale: Scale) -> Series:
        def attempt(depth: int) -> Series:
            if depth != self.at(scale).depth:
                self.expanders[scale] = self.at(scale).varied(depth=depth)
            return self.at(scale).of(self.span.body)

        depth = self.at(scale).depth
        series = deepening(attempt, depth, max(depth, 15))
        check_uniform([*series.terms, *series.remainder], scale.y, self.span.variable)
        return series.scaled(*scale.jacobian)

    def walk(self, start: Scale, end: int) -> list[Scale]:
        """The scales after `start`, on the way to one end of the range."""
        stop = self.last if end == INFINITY else self.first
        found = [start]
        while not (stop and found[-1].size == stop[0]):
            here = found[-1]
            crossing = next_crossing(self.at(here), self.span.body, here.y, end)
            options = {stop[0]: S.One} if stop else {}
            if self.span.discrete and self.domain.below(end * here.size, S.Zero):
                options[S.Zero] = S.One
            if crossing is not None:
                step = crossing.order / (crossing.degree * here.power)
                options[normal(here.size + end * step)] = normal(here.power * crossing.degree)
            if not options:
                break
            size = normal(end * self.domain.least(normal(end * size) for size in options))
            found.append(self.scale(size, options[size]))
            if len(found) > _MOST_REGIONS:
                raise Refusal(f"the integrand has more than {_MOST_REGIONS} scales")
        return found[1:]

    def limits(self, scale: Scale) -> tuple[Expr, Expr]:
        low = self.first[1] if self.first and self.first[0] == scale.size else S.Zero
        high = self.last[1] if self.last and self.last[0] == scale.size else S.Infinity
        return low, high

    def part(self, scale: Scale) -> RegionPart:
        local, integrand = self.at(scale), self.integrand(scale)
        low, high = self.limits(scale)
        discrete = self.span.discrete and scale.size == 0
        check_regular(local, self.span.body, scale.y, low, high, discrete)
        if local.is_negligible(integrand):
            return RegionPart(scale, Series({}), Series({}, beyond=not integrand.is_zero))
        if local.compare_growth(integrand, Series({})):
            raise Refusal("the integrand grows faster than every power at one of its scales")
        terms = {
            e: _integrated(local, g, scale.y, low, high, discrete)
            for e, g in integrand.terms.items()
        }
        remainder = list(integrand.remainder)
        if self.span.discrete and not discrete:  # Euler–Maclaurin terms at a limit, or at a kink
            kinked = any(g.has(*KINKED) for g in integrand.terms.values())
            gap = 1 if (low, high) != (0, S.Infinity) else 2 if kinked else 0
            whole = scale.size.is_Integer and all(
                x.is_Integer or x.is_infinite for x in (low, high)
            )
            if gap and whole and not kinked:
                gap = local.depth + 1
                for order, value in _end_terms(integrand, scale, low, high, gap):
                    terms[order] = terms.get(order, S.Zero) + value
            remainder += [normal(e + gap * scale.size) for e in local.lows(integrand) if gap]
        return RegionPart(
            scale, integrand, Series(terms, tuple(remainder), beyond=integrand.beyond)
        )

    def check_open_end(self, part: RegionPart, end: int) -> None:
        """No region lies beyond the last to count what a finite part would drop there."""
        terms, y = part.integrand.terms, part.scale.y
        for exponent in (
            self.domain.minimal(terms) if not (self.last if end == INFINITY else self.first) else ()
        ):
            if any(
                divergent_part(self.expander, g, y, end) != 0
                for g in in_log(terms[exponent]).values()
            ):
                raise Refusal(
                    f"the expansion diverges at {'large' if end == INFINITY else 'small'} "
                    f"{self.span.variable}, and no scale that is a power of the small quantity "
                    "cuts it off"
                )

    def overlap(self, inner: RegionPart, outer: RegionPart) -> Series:
        width = normal(inner.scale.power * (outer.scale.size - inner.scale.size))
        terms = {}
        for exponent in inner.integrand.terms.keys() & outer.integrand.terms.keys():
            terms[exponent] = Add(
                *[
                    distribute(a, width ** (j + 1) * LOG ** (n + j + 1) / (j + 1))
                    for n, g in in_log(inner.integrand.terms[exponent]).items()
                    for j, a in in_log(reciprocal_term(self.expander, g, inner.scale.y)).items()
                ]
            )
        return Series({e: c for e, c in terms.items() if c != 0})


def by_regions(expander: Expander, span: Range, y: Symbol) -> tuple[Series, list[RegionPart]]:
    """The series of the integral, and the regions that it is the sum of."""
    regions = _Regions(expander, span, y)
    anchor = regions.first or regions.last
    start = regions.scale(anchor[0] if anchor else S.Zero)
    scales = [*regions.walk(start, ORIGIN)[::-1], start, *regions.walk(start, INFINITY)]
    parts = [regions.part(scale) for scale in scales]
    regions.check_open_end(parts[0], ORIGIN)
    regions.check_open_end(parts[-1], INFINITY)
    logs = [regions.overlap(*pair) for pair in zip(parts, parts[1:], strict=False)]
    return expander.add([*(part.integral for part in parts), *logs]), parts
