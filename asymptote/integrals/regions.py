"""An integral or a sum to its series, by the method of regions.

At each scale k = y^(1/p) · x^(−s) the integrand is expanded in x at fixed y, and each coefficient
is integrated over the whole range of y as a finite part. The scale s = 0 is the bulk, and the
only one at which a sum differs from an integral. Adding the regions counts nothing twice, since
what two neighbours share is a sum of powers, whose finite part is zero. The exception is 1/y:
there the poles of the two regions cancel and leave ∫ dy/y between the two scales, a logarithm.

A region in which the integrand is exp(φ(y)/x^a) times powers is negligible beside the place where
φ is largest. If that lies at another scale, the region adds nothing. If it is a finite point, or
if the expansion fails at one, `SingularPoint` is raised, and the range is cut there.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import sympy as sp
from sympy import Add, Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart, Rest, unwrapped
from asymptote.algebra.polynomials import distribute, normal, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import KINKED, switches
from asymptote.integrals.scales import check_regular, next_crossing
from asymptote.integrals.singularities import (
    SingularPoint,
    require_no_zero,
    sign_between,
    vanishing_limits,
)
from asymptote.integrals.termwise import check_uniform, integrated
from asymptote.parameters.domain import Undecided
from asymptote.parameters.kinks import without_kinks
from asymptote.parameters.powers import power
from asymptote.series.arithmetic import Series, in_log, monomial, powers_of_log, top_in_log
from asymptote.series.ends import INFINITY, ORIGIN, deepening, divergent_part, reciprocal_term
from asymptote.series.expander import Expander

T = TypeVar("T")
_MOST_REGIONS = 8
SMALL = Symbol("_x", positive=True)  # x itself, in the place of a singular point


class Unbounded(Refusal):
    """The terms of an expansion cannot be integrated at one `end`."""

    def __init__(self, message: str, end: int = ORIGIN) -> None:
        super().__init__(message)
        self.end = end


@dataclass(frozen=True)
class Range:
    """∫ or Σ of `body` over a positive variable. Each limit is 0, ∞ or one power of x.

    If the range is `continued`, another one takes over at its upper limit.
    """

    body: Expr
    variable: Symbol
    low: Series | None
    high: Series | None
    discrete: bool
    continued: bool = False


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
    is_dropped: bool = False


def _limit(series: Series) -> tuple[Expr, Expr]:
    ((exponent, coefficient),) = series.terms.items()
    return normal(-exponent), coefficient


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


def _primitive_in_log(j: Expr, width: Expr) -> Expr:
    """The finite part of ∫ (ln y)^j dy/y, up to ln y = width · L."""
    if j == -1:
        return sp.log(width) + sp.log(LOG)
    return width ** (j + 1) * LOG ** (j + 1) / (j + 1)


class _Regions:
    def __init__(self, expander: Expander, span: Range, y: Symbol) -> None:
        self.expander, self.span, self.y = expander, span, y
        self.domain = expander.domain
        self.first, self.last = (limit and _limit(limit) for limit in (span.low, span.high))
        self.expanders: dict[Scale, Expander] = {}
        self.integrands: dict[Scale, Series] = {}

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

    @contextmanager
    def placing(self, scale: Scale) -> Iterator[None]:
        """Gives each singular point as a value of the variable, and not of y."""
        try:
            yield
        except SingularPoint as singular:
            sizes = [power(p, normal(1 / scale.power), self.domain) for p in singular.points]
            singular.points = [size * SMALL**-scale.size for size in sizes]
            raise

    def grant(self, scale: Scale, form: Expr) -> None:
        """Make known the sign that a function of y keeps throughout the region."""
        local, span = self.at(scale), (scale.y, *self.limits(scale))
        require_no_zero(form, *span, local.domain)
        sign = sign_between(form, *span, local.domain)
        self.expanders[scale] = local.within(local.domain.granting(form, sign))

    def settled(self, job: Callable[[Scale], T], scale: Scale) -> T:
        """The result of a job, which is granted each sign that it asks for."""
        asked = set()
        with self.placing(scale):
            while True:
                try:
                    return job(scale)
                except Undecided as question:
                    if scale.y not in symbols_of(question.form) or question.form in asked:
                        raise
                    asked.add(question.form)
                    self.grant(scale, question.form)

    def integrand(self, scale: Scale) -> Series:
        if scale in self.integrands:
            return self.integrands[scale]

        def attempt(depth: int) -> Series:
            if depth != self.at(scale).depth:
                self.expanders[scale] = self.at(scale).varied(depth=depth)
            return self.at(scale).of(self.span.body)

        depth = self.at(scale).depth
        series = deepening(attempt, depth, max(depth, 15))
        check_uniform([*series.terms, *series.remainder], scale.y, self.span.variable)
        terms = {e: self._with_kernels(g, scale.y) for e, g in series.terms.items()}
        series = replace(series, terms={e: g for e, g in terms.items() if g != 0})
        self.integrands[scale] = series.scaled(*scale.jacobian)
        return self.integrands[scale]

    def _with_kernels(self, g: Expr, y: Symbol) -> Expr:
        """An inner finite part is not uniform in y, so it is made an integral again."""
        if not any(y in symbols_of(inner) for inner in g.atoms(FinitePart)):
            return g
        return unwrapped(self.expander.resolve(g), y)

    def walk(self, start: Scale, end: int) -> list[Scale]:
        """The scales after `start`, on the way to one end of the range."""
        stop = self.last if end == INFINITY else self.first
        found = [start]
        while not (stop and found[-1].size == stop[0]):
            here = found[-1]
            crossing = self.settled(
                lambda s: next_crossing(self.at(s), self.span.body, self.span.variable, s.y, end),
                here,
            )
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

    def _rises_towards(self, scale: Scale, exponent: Series) -> int:
        """The end at which an exponent that depends on y is largest, if no finite point is."""
        y, (low, high) = scale.y, self.limits(scale)
        for switch in {s for c in exponent.terms.values() for s in switches(c) if s.has(y)}:
            self.grant(scale, switch)
        domain = self.at(scale).domain
        slopes = {e: without_kinks(c, domain).diff(y) for e, c in exponent.terms.items()}
        slope = top_in_log(self.expander.factor_out(Series(slopes))[0].coefficient)[1]
        require_no_zero(slope, y, low, high, domain, at_limits=False)
        end = sign_between(slope, y, low, high, domain)
        peak = high if end == INFINITY else low
        if peak in (0, S.Infinity):
            return end
        if (
            end == INFINITY
            and self.span.continued
            and not vanishing_limits(slope, y, 0, high, domain)
        ):
            return end
        raise SingularPoint("the terms are largest at a limit, and fall off exponentially", [peak])

    def _is_negligible(self, scale: Scale, integrand: Series, scales: list[Scale]) -> bool:
        """Whether an exponential leaves the region smaller than another, by more than any power."""
        local, exponent = self.at(scale), Series(integrand.exponential)
        if not exponent.terms:
            return not (integrand.terms or integrand.remainder)
        top = top_in_log(local.factor_out(exponent)[0].coefficient)[1]
        others = map(self.integrand, scales)
        if local.domain.signs(top) == {-1} and any(g.terms and not g.exponential for g in others):
            return True
        if not any(scale.y in symbols_of(c) for c in exponent.terms.values()):
            return False
        end = self._rises_towards(scale, exponent)
        if scale == scales[-1 if end == INFINITY else 0] and not (self.last and end == INFINITY):
            raise self._without_scale(end)
        return True

    def part(self, scale: Scale, scales: list[Scale]) -> RegionPart:
        integrand = self.integrand(scale)
        local, (low, high) = self.at(scale), self.limits(scale)
        discrete = self.span.discrete and scale.size == 0
        check_regular(local, self.span.body, scale.y, low, high, discrete)
        if self._is_negligible(scale, integrand, scales):
            is_outweighed = integrand.exponential or integrand.is_zero
            return RegionPart(
                scale, Series({}), Series({}, beyond=not is_outweighed), not integrand.is_zero
            )
        terms = {
            e: integrated(local, g, scale.y, low, high, discrete)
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
            scale, integrand, replace(integrand, terms=terms, remainder=tuple(remainder))
        )

    def _without_scale(self, end: int) -> Refusal:
        return Unbounded(
            f"the expansion diverges at {'large' if end == INFINITY else 'small'} "
            f"{self.span.variable}, and no scale that is a power of the small quantity cuts it off",
            end,
        )

    def _resolved(self, g: Expr) -> Expr:
        return self.expander.resolve(g) if powers_of_log(g) is None else g

    def check_open_end(self, part: RegionPart, end: int) -> None:
        """No region lies beyond the last to count what a finite part would drop there."""
        terms, y = part.integrand.terms, part.scale.y
        if self.last if end == INFINITY else self.first:
            return
        for exponent in self.domain.minimal(terms):
            if any(
                divergent_part(self.expander, g, y, end) != 0
                for g in in_log(self._resolved(terms[exponent])).values()
                if not g.has(Rest)
            ):
                raise self._without_scale(end)

    def overlap(self, inner: RegionPart, outer: RegionPart) -> Series:
        width = normal(inner.scale.power * (outer.scale.size - inner.scale.size))
        terms = {}
        for exponent in inner.integrand.terms.keys() & outer.integrand.terms.keys():
            g = inner.integrand.terms[exponent]
            terms[exponent] = Add(
                *[
                    distribute(a, LOG**n * _primitive_in_log(j, width))
                    for n, part in in_log(g).items()
                    for j, a in in_log(reciprocal_term(self.expander, part, inner.scale.y)).items()
                    if a != 0
                ]
            )
        terms = {e: c for e, c in terms.items() if c != 0}
        return Series(terms, exponential=inner.integrand.exponential)


def by_regions(expander: Expander, span: Range, y: Symbol) -> tuple[Series, list[RegionPart]]:
    """The series of the integral, and the regions that it is the sum of."""
    regions = _Regions(expander, span, y)
    anchor = regions.first or regions.last
    start = regions.scale(anchor[0] if anchor else S.Zero)
    scales = [*regions.walk(start, ORIGIN)[::-1], start, *regions.walk(start, INFINITY)]
    for scale in scales:
        regions.settled(regions.integrand, scale)
    parts = [regions.settled(partial(regions.part, scales=scales), scale) for scale in scales]
    regions.check_open_end(parts[0], ORIGIN)
    regions.check_open_end(parts[-1], INFINITY)
    logs = [regions.overlap(*pair) for pair in zip(parts, parts[1:], strict=False)]
    total = expander.add([*(part.integral for part in parts), *logs])
    if any(part.is_dropped for part in parts) and not (span.continued and total.is_zero):
        total = replace(total, beyond=True)
    return total, parts
