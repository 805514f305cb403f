"""Whether an expression vanishes throughout a domain.

One value that is not zero proves that it does not. That it does is known in two ways only:

* it is zero as a rational function of its atoms;
* it is analytic in the domain, and at unrelated points it cancels to more digits than any of its
  parts can hide (numeric/depth.py).

An expression with kinks vanishes if it does on each side of each kink, and an average over no
stated distribution if its argument does. Where it is not shown to be analytic, it is sampled over
many scales and on each side of each place where it may break, and the doubt is recorded. So it is
for an integral or a sum, whose form sets no bound on what it can hide.
"""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from asymptote.algebra.linear import NONZERO, POSITIVE, is_linear
from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import factors, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import KINKED, branch_points, calls, switches
from asymptote.parameters.samples import Point, averaged, sign_at, with_sample_degrees
from asymptote.parameters.signs import Prover
from asymptote.syntax.language import avg
from asymptote.syntax.text_printer import text

_FEW, _MANY = 2, 40  # points
_MOST_KINKS = 4
_FAR = 10**30


def _kinks(expr: Expr) -> list[Expr]:
    """Those that stand outside every integral, sum and average."""
    return [
        node
        for record, node in calls(expr)
        if record.kinks and symbols_of(node) <= symbols_of(expr)
    ]


class ZeroTest:
    def __init__(self, prover: Prover) -> None:
        self.prover, self.samples = prover, prover.samples
        self.known: dict[Expr, bool] = {}

    def __call__(self, expr: Expr) -> bool:
        if expr not in self.known:
            self.known[expr] = self._vanishes(expr)
        return self.known[expr]

    def _is_seen(self, sampled: Expr, expr: Expr) -> bool:
        return any(sign_at(sampled, p, rough=True) for p in self.samples.completed(expr, 1))

    def _vanishes(self, expr: Expr) -> bool:
        if expr.has(sp.nan, sp.zoo):
            raise Refusal("a coefficient of the expansion has no finite value")
        if expr.has(avg) and self._is_seen(averaged(expr, {3: sp.S.One}), expr):
            return False  # on a single degree, which is the cheapest to try
        if self._is_seen(generic := with_sample_degrees(expr, wide=True), expr):
            return False
        if factors(expr)[0] == 0:
            return True
        if 0 < len(kinks := _kinks(expr)) <= _MOST_KINKS:
            return all(self(expr.xreplace({kinks[0]: side})) for side in self._sides(kinks[0]))
        if isinstance(expr, avg):
            return self(expr.args[0])
        if self._is_analytic(expr):
            if not self._at_samples(expr, generic, _FEW):
                return False
            if not expr.has(sp.Integral, sp.Sum):
                return True
        elif (
            0 not in self.prover.signs(expr)
            or any(sign_at(generic, point, rough=True) for point in self._beside_breaks(expr))
            or not self._at_samples(expr, generic, _MANY)
        ):
            return False
        if any(symbols_of(step) for step in expr.atoms(sp.floor)):
            raise Refusal(f"{text(unwrapped(expr))} has steps, so samples cannot show it to vanish")
        self.prover.doubt("{} vanishes identically.", expr)
        return True

    def _beside_breaks(self, expr: Expr) -> Iterator[Point]:
        """Points on each side of each kink, branch point and zero of an argument, and far out."""
        forms = [*switches(expr), *branch_points(expr)]
        forms += [node.args[record.variable] for record, node in calls(expr)]
        for total in expr.atoms(sp.Integral, sp.Sum):
            variable, *ends = total.limits[-1]
            forms += [f.xreplace({variable: end}) for f in forms for end in ends if end.is_finite]
        free = symbols_of(expr)
        sides = [side * f for f in forms if symbols_of(f) and is_linear(f) for side in (1, -1)]
        sides += [side * s - _FAR for s in sorted(free, key=str) for side in (1, -1)]
        for form in dict.fromkeys(sides):
            if symbols_of(form) <= free and 1 in self.prover.signs(form):
                yield from self.prover.assuming([(form, POSITIVE)]).samples.completed(expr, 2)

    def _sides(self, kink: Expr) -> Iterator[Expr]:
        """The values that a min, a max or an abs may take on an open part of the domain."""
        options = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
        better = -1 if isinstance(kink, sp.Min) else 1
        for option in options:
            if all(better in self.prover.signs(option - x) for x in options if x != option):
                yield option

    def _is_analytic(self, expr: Expr) -> bool:
        """An integral that converges is as analytic as its integrand is in the parameters."""
        if expr.has(sp.floor, *KINKED):
            return False
        free = symbols_of(expr)
        return all(
            form.is_number
            or not symbols_of(form) <= free
            or not (signs := self.prover.signs(form)) >= NONZERO
            and (0 not in signs or is_linear(form))
            for form in branch_points(expr)
        )

    def _at_samples(self, expr: Expr, generic: Expr, wanted: int) -> bool:
        if expr.has(sp.Integral, sp.Sum):
            wanted = min(wanted, 8)
        zeros = 0
        for point in self.samples.completed(expr, wanted + 6):
            found = sign_at(generic, point)
            if found:
                return False
            if found == 0:
                zeros += 1
            if zeros == wanted:
                break
        if zeros:
            return True
        if 0 not in self.prover.signs(expr):
            return False
        shown = text(unwrapped(expr))
        raise Refusal(f"{shown} cannot be evaluated, so it is not known whether it vanishes")
