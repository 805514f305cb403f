"""The zeros of a coefficient that has no closed form for them, each as a `root`.

Between two turning points a function has a zero exactly where its signs at the ends differ, and
those signs may split the regime. That there are no other turning points is proved, or else seen
at samples and recorded as a doubt. With numbers for all the parameters, the range is scanned.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from flint import arb, ctx
from sympy import Expr, Integral, Mul, Pow, Rational, S, Sum, Symbol, default_sort_key, numer
from sympy import Function as Call

from asymptote.algebra.linear import NONZERO, simple_fraction
from asymptote.algebra.placeholders import LOG, Positive, unwrapped
from asymptote.algebra.polynomials import collect, factored, size, symbols_of
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.integrals.integrator import Integrator
from asymptote.numeric import evalf
from asymptote.numeric.balls import NumericalFailure, decimal, sign
from asymptote.numeric.curves import GRID, Axis, scan
from asymptote.numeric.evaluator import Evaluator
from asymptote.numeric.implicit import axis_of
from asymptote.numeric.roots import Function, Sample, crossings, with_extrema
from asymptote.parameters.published import internal
from asymptote.parameters.samples import Point, with_sample_degrees
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import Series, Term, monomial, top_in_log
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import avg
from asymptote.syntax.names import fresh
from asymptote.syntax.text_printer import text

_ATOM = Symbol("_atom")
_SAMPLES = 3
_COARSE = GRID[2:-2:2]


def neat_between(low: arb, high: arb) -> Expr:
    ends = sorted(Fraction(decimal(x, 40)) for x in (low, high))
    return Rational(simple_fraction(*ends))


def term_at_end(f: Expr, x: Symbol, end: Expr, side: int, integrator: Integrator) -> Term | None:
    """The leading term of f as x tends to an end of its range, from above if `side` is 1."""
    if end.is_infinite:
        path = monomial(S.One, -S.One)
    else:
        path = Series({S.Zero: end, S.One: S(side)} if end != 0 else {S.One: S(side)})
    return integrator.expansion(f, {x: path}, 1).term(0)


class ImplicitZeros:
    """Of f, as x runs from low to high."""

    def __init__(self, f: Expr, x: Symbol, low: Expr, high: Expr, integrator: Integrator) -> None:
        self.f, self.x, self.low, self.high = f, x, low, high
        self.integrator, self.domain = integrator, integrator.domain

    def _numbers(self, point: Point) -> tuple[Function, Axis, Evaluator]:
        evaluator = Evaluator({s: v for s, v in point.items() if s != self.x})
        f, low, high = map(with_sample_degrees, (self.f, self.low, self.high))
        axis = axis_of(evaluator, low, high, 128, {})
        along = axis.along(lambda x, bits, trust: evaluator.ball(f, bits, {self.x.name: x}, trust))
        return along, axis, evaluator

    def _scans(self) -> Iterator[list[Sample]]:
        for point in self.domain.samples.points(_SAMPLES):
            yield scan(self._numbers(point)[0], _COARSE)

    def _root(self, low: Expr, high: Expr) -> Expr:
        tidy = Tidier(self.domain)
        taken = {s.name for e in (self.f, low, high) for s in e.atoms(Symbol)}
        bound = Symbol(fresh("ztsxy", taken | {p.name for p in self.domain.parameters}))
        x = Symbol(self.x.name)
        parts = [part for part in Mul.make_args(tidy(self.f)) if part.has(x)]
        kept = [part for part in parts if part.is_Add]
        f = (kept[0] if len(kept) == 1 else Mul(*parts)).xreplace({x: bound})
        return evalf.root(f, bound, *(e if e.is_infinite else tidy(e) for e in (low, high)))

    def _scanned(self) -> list[Expr]:
        """Each zero between neat numbers that set it apart from the others."""
        f, axis, evaluator = self._numbers({})
        with ctx.workprec(200):
            narrow = evaluator.features(self.f, self.x, [axis.at(arb(u)) for u in GRID], {})
            grid = sorted([*map(arb, GRID), *map(axis.place, narrow)])
            places = [u.mid() for u, _ in crossings(f, with_extrema(f, scan(f, grid), 100), 16)]
            gaps = [(b - a).min(arb(1)) / 2 for a, b in pairwise([arb(-1e9), *places, arb(1e9)])]
            return [
                self._root(
                    neat_between(axis.at(u - before), axis.at(u - before / 8)),
                    neat_between(axis.at(u + after / 8), axis.at(u + after)),
                )
                for u, (before, after) in zip(places, pairwise(gaps), strict=True)
            ]

    def _sign_at_end(self, end: Expr, side: int) -> int:
        try:
            lead = term_at_end(self.f, self.x, end, side, self.integrator)
        except Refusal:
            lead = None
        if lead is not None and lead.coefficient.is_polynomial(LOG):
            return self.domain.sign(top_in_log(lead.coefficient)[1])
        seen = {sign(samples[0 if side > 0 else -1][1]) for samples in self._scans() if samples}
        if len(seen) != 1:
            raise Refusal(f"the sign of {text(unwrapped(self.f))} at {text(end)} cannot be decided")
        self.domain.doubt("{} has one sign as {} tends to {}.", self.f, self.x, end)
        return seen.pop()

    def _is_seen_to_turn(self) -> bool:
        steps = [{sign(b[1] - a[1]) for a, b in pairwise(samples)} for samples in self._scans()]
        if not steps or not all(steps):
            raise NumericalFailure(f"{text(unwrapped(self.f))} cannot be evaluated")
        return any(seen >= NONZERO for seen in steps)

    def all(self, turning_points: Callable[[Expr], list[Expr]] | None) -> list[Expr]:
        """`turning_points` gives the zeros of the slope, unless this is a slope itself."""
        f, x, domain = self.f, self.x, self.domain
        slope = factored(derivative(f, x))
        turns: list[Expr] = []
        if domain.signs(slope) >= NONZERO:
            domain.doubt("{} has no other zero in {}.", f, x)
            is_number = symbols_of(f) == {x} and not f.has(avg)
            if is_number and not symbols_of(self.low) | symbols_of(self.high):
                if found := self._scanned():
                    return found
            elif self._is_seen_to_turn():
                if turning_points is None:
                    raise Refusal(
                        f"{text(unwrapped(f))} turns more than once as {x} varies; give the "
                        "parameters values"
                    )
                turns = turning_points(slope)
        signs = [domain.sign(f.xreplace({x: internal(turn)})) for turn in turns]
        signs = [self._sign_at_end(self.low, 1), *signs, self._sign_at_end(self.high, -1)]
        if 0 in signs:
            raise Refusal(f"{text(unwrapped(f))} has a double zero in {x}")
        stretches = zip(pairwise([self.low, *turns, self.high]), pairwise(signs), strict=True)
        return [self._root(*ends) for ends, (before, after) in stretches if before != after]


def shortened(expr: Expr, equation: Expr) -> Expr:
    """At a root, with one of the functions or powers in its equation eliminated, if that helps."""
    options = [factored(expr)]
    for atom in sorted(equation.atoms(Call, Pow, Integral, Sum), key=default_sort_key):
        base, exponent = atom.as_base_exp()
        if (
            not base.has(Implicit)
            or isinstance(atom, Implicit | Positive)
            or (atom.is_Pow and exponent.is_Integer)
        ):
            continue

        def without(f: Expr, value: Expr, base: Expr = base, exponent: Expr = exponent) -> Expr:
            kin = {p for p in f.atoms(Pow) if p.base == base and not exponent.is_Integer}
            whole = {p: base ** (p.exp - exponent) for p in kin if (p.exp - exponent).is_Integer}
            return f.xreplace({base**exponent: value} | {p: x * value for p, x in whole.items()})

        line = collect(numer(factored(without(equation, _ATOM))), _ATOM)
        if line and set(line) == {0, 1}:
            options.append(factored(without(expr, -line[0] / line[1])))
    return min(options, key=_length)


def _length(expr: Expr) -> int:
    return size(expr.xreplace(dict.fromkeys(expr.atoms(Implicit), _ATOM)))
