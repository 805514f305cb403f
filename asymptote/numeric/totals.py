"""One integral or sum in an evaluation: its range, where that is cut, and the rule that sums it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from asymptote.functions import branch_points
from asymptote.numeric.balls import NumericalFailure, Undefined, log2, sign
from asymptote.numeric.operations import Operation, form_of, has_totals, names_of, operation_of
from asymptote.numeric.quadrature import Quadrature
from asymptote.numeric.roots import crossings, with_extrema
from asymptote.numeric.sums import SHORT, Summation

if TYPE_CHECKING:
    from asymptote.numeric.evaluator import Frame

GUARD = 40  # bits of arithmetic beyond those asked for


def whole_part(x: arb) -> int:
    if x.rad() > 0.25:
        raise NumericalFailure("a limit of a sum lies too near a step to tell on which side")
    return int((x.mid() + 2.0**-40).floor().mid().unique_fmpz())


class Total:
    """An integral or a sum, cut at the kinks and the narrow features of its integrand."""

    def __init__(self, frame: "Frame", total: Operation) -> None:
        self.frame, self.owner, self.expr = frame, frame.owner, total.expr
        self.form = form = form_of(total)
        self.body, self.name = form.body, form.variable.name
        self.precision = 4 * frame.bits + 200
        with ctx.workprec(self.precision):
            self.ends = [frame.at_precision(end) for end in form.ends]
        self.identity = total, total.names.intersection(frame.moving)
        if self.identity not in (reaches := self.owner.reaches):
            fixed = self._sizes([x for x in form.symbols if x.symbol not in frame.moving])
            largest = min(self._largest(form.numbers), 2000)
            reaches[self.identity] = 8 + 1.5 * sum(map(abs, fixed)) + largest
        sizes = self._sizes([x for x in form.symbols if x.symbol in frame.moving])
        self.reach = reaches[self.identity] + 1.5 * sum(map(abs, sizes))
        self.key = tuple(map(round, sizes))

    def _sizes(self, scales: Sequence[Operation]) -> list[float]:
        """log₂ of those that are not zero."""
        return list(filter(math.isfinite, map(log2, map(self.frame.value, scales))))

    def _largest(self, scales: Sequence[Operation]) -> float:
        """The most bits by which one of them differs from 1."""
        return max(map(abs, self._sizes(scales)), default=0)

    def value(self) -> arb:
        low, high = self.ends
        if low.is_nan() or high.is_nan():
            raise Undefined("a limit of integration has no value")
        if (factor := self.frame.value(self.form.factor)).is_zero():
            return factor
        if isinstance(self.expr, sp.Sum):
            total = self._sum()
        else:
            if high < low:
                self.ends, factor = [high, low], -factor
            total = self._integral([self.ends[0], *self.cuts(), self.ends[1]])
        return factor * total

    @staticmethod
    def _label(points: list[arb]) -> tuple[Any, ...]:
        return tuple(p.mid().man_exp() if p.is_finite() else sign(p) for p in points)

    def _integral(self, points: list[arb]) -> arb:
        known, frame = self.owner.quadratures, self.frame
        key = self.identity, self._label(points), self.precision
        if key not in known:
            if len(known) > 128:
                known.clear()
            with ctx.workprec(self.precision):
                singular = [self._is_branch_point(points[i]) for i in (0, -1)]
                fresh = Quadrature(points, singular, has_totals(self.body))
            # Integrands over the same range share their nodes, and the parts that they both hold.
            shared = self.name, *key[1:], *singular, fresh.is_costly, frozenset(frame.moving)
            known[key] = known.setdefault(shared, fresh)
        exponents = [value for name, value in frame.moving.items() if name in self.form.exponents]
        kind = self.identity, self.key
        f = frame.integrand(self.form.weighted, self.name)
        return known[key].integral(f, frame.bits, self.reach, kind, frame.trust, exponents)

    def _is_branch_point(self, end: arb) -> bool:
        """Whether a root or a logarithm in the integrand may be singular at an end."""
        if end.is_zero() or not end.is_finite():
            return False
        forms = [
            f
            for f in branch_points(self.body)
            if self.name in names_of(f) and names_of(f) <= names_of(self.body) and not has_totals(f)
        ]
        values = (self.frame.lenient(form, self.name, [end], {})[0] for form in forms)
        return any(value.contains(0) for value in values)

    def _sum(self) -> arb:
        low, high = self.ends
        if not low.is_finite():
            raise NumericalFailure("a sum must start at a finite index")

        def whole(x: arb) -> int:
            with ctx.workprec(self.precision + max(0, int(max(log2(x), 0)))):
                return whole_part(x)

        def integral(first: int, last: int | None) -> arb:
            return self._integral([arb(first), arb.pos_inf() if last is None else arb(last)])

        f = self.frame.integrand(self.form.terms, self.name)
        summation = self.owner.summations.setdefault(self.identity, Summation())
        first, last = -whole(-low), whole(high) if high.is_finite() else None
        if self.form.steps or (last is not None and last - first < SHORT):
            stride = 2.0 ** min(self._largest(self.form.step_scales), 60)
            return summation.term_by_term(f, first, last, self.frame.bits, self.reach, stride)
        cuts = [first - 1, *map(whole, self.cuts())]
        lasts = [*cuts[1:], last]
        return sum(
            summation.total(f, cut + 1, last, integral, self.frame.bits, self.reach)
            for cut, last in zip(cuts, lasts, strict=True)
        )

    def cuts(self) -> list[arb]:
        found = list(self._features())
        for switch in self.form.switches:
            key = switch, self._label(self.ends), self.frame.bits
            if self.frame.moves(operation_of(switch)) or key not in self.owner.cuts:
                self.owner.cuts[key] = self._zeros(switch)
            found += self.owner.cuts[key]
        return sorted(set(found))

    def _grid(self, side: int, beyond: Sequence[int] = ()) -> list[arb]:
        """Rising points on one side of zero, dense near ±1, with the ends that lie there."""
        low, high = self.ends
        logs = [(t / 32) ** 3 * 4 * self.reach for t in range(-32, 33)]
        logs += [s * n * self.reach for n in beyond for s in (1, -1)]
        inside = [x for u in logs if low < (x := (side * arb(u).exp()).mid()) < high]
        return sorted({*inside, *(e.mid() for e in self.ends if e.is_finite() and side * e > 0)})

    def _features_of(self, expr: Expr, side: int) -> list[arb]:
        x = self.expr.variables[-1]
        found = self.frame.features(expr, x, self._grid(side, (8, 32, 128)), self.reach)
        return [x for x in found if self.ends[0] < x < self.ends[1]]

    def _features(self) -> list[arb]:
        """They are sought again as the values move, unless nearby values showed none."""
        if not self.form.may_hide_features:
            return []
        known = self.owner.cuts
        nearby = self.identity, tuple(size // 3 for size in self.key)
        if known.get(nearby) == []:
            return []
        own = self.identity, self._label([self.frame.moving[n] for n in sorted(self.identity[1])])
        if own not in known:
            known[own] = [x for side in (-1, 1) for x in self._features_of(self.body, side)]
            known[nearby] = known[own]
        return known[own]

    def _zeros(self, switch: Expr) -> list[arb]:
        f = self.frame.integrand(operation_of(switch), self.name)
        found = []
        resolution = self.frame.bits + min(int(2 * self.reach), 2000)
        with ctx.workprec(resolution + 2 * GUARD):
            for side in (1, -1):

                def along(u: arb, bits: int = 0, trust: bool = False, side: int = side) -> arb:
                    with ctx.workprec(max(ctx.prec, bits + GUARD)):
                        return f([side * u.exp()], {})[0]

                points = [*self._grid(side), *self._features_of(switch, side)]
                logs = sorted({(side * x).log().mid() for x in points})
                samples = with_extrema(along, [(u, along(u)) for u in logs], resolution)
                roots = crossings(along, samples, self.frame.bits)
                found += [(side * u.exp()).mid() for u, _ in roots]
        return [x for x in found if self.ends[0] < x < self.ends[1]]
