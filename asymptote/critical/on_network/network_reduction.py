"""The equations of degree classes, or of the nodes of a graph, reduced to one (Lyapunov, Schmidt).

With the response g = φ(λ) a_k Θ + b_k Θ^q + …, the equations are Θ = W g. They are singular where
φΛ = 1, Λ being the Perron root of W·diag(a), with the right vector v. The left one is s·a·v by
detailed balance, s being the number of link ends. Put

    Θ = εv + Σ w_r ε^r,      λ − λ_c = Σ d_r ε^(r−1).

At each order r, what g passes on is z_r + φ′ d_r a v + φ a w_r, where z_r holds lower orders only.
Projecting on the left vector gives d_r = −Σ s v z_r / (φ′ Σ s a v²), and the rest gives w_r.

Parts that tie for Λ each have an amplitude. These are scaled to give the same d_r as the first.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, S

from asymptote.algebra.placeholders import LOG, Positive, positive, unwrapped
from asymptote.algebra.polynomials import factors, product, separate
from asymptote.critical.on_network.modes import Modes
from asymptote.critical.stretches import whole_range
from asymptote.critical.thresholds import zeros
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.model.model import Model
from asymptote.model.neighbours import response
from asymptote.numeric.arrays import Array
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import internal, published
from asymptote.series.arithmetic import Term, monomial
from asymptote.series.lazy import LazySeries
from asymptote.solving.on_network.perron import Perron
from asymptote.syntax.language import DEGREE, avg

Powers = dict[Expr, Any]  # the coefficient of each power of ε: a number, or one for each node
_MOST_VANISHING = 4  # orders


class NodeResponses:
    """The model's functions of k and Θ, expanded in Θ. The response begins with drive · weight."""

    def __init__(self, model: Model, domain: Domain) -> None:
        self.model, self.domain, self.integrator = model, domain, Integrator(domain)
        self.expansions: dict[Expr, LazySeries] = {}
        self.g, control = response(model), model.control
        terms = self.of(self.g)
        if (first := next(terms, None)) is None or first.exponent != 1 or not next(terms, None):
            raise Refusal(
                f"on a network, the response must begin with a term linear in "
                f"{model.order_parameter}, and then a higher power"
            )
        constant, parts = factors(first.coefficient)
        rest, drive = separate(product(parts), {control})
        if drive.has(DEGREE) or not drive.has(control):
            raise Refusal(
                f"the linear term is not a function of {control} times one of k, so its threshold "
                "is no eigenvalue; `solve` still works"
            )
        weights = domain.between(DEGREE, S.One, S.Infinity).signs(internal(constant * rest))
        side = -1 if domain.signs(internal(drive)) == {-1} or weights == {-1} else 1
        self.drive, self.weight = side * drive, side * constant * rest

    def of(self, expr: Expr) -> Iterator[Term]:
        """They are taken under an average, which binds k."""
        order = positive(self.model.order_parameter)
        if expr not in self.expansions:
            body = expr.xreplace({self.model.order_parameter: order, DEGREE: positive(DEGREE)})
            small = {order: monomial(S.One, S.One)}
            self.expansions[expr] = self.integrator.expansion(avg(body), small)
        series = self.expansions[expr]
        for index in count():
            if (term := series.term(index)) is None:
                return
            exponent, coefficient = term
            if coefficient.has(LOG) or series.series.exponential or not exponent.is_number:
                raise Refusal(
                    f"on a network, the model must be a series in fixed powers of {order}"
                )
            yield Term(exponent, published(coefficient.replace(avg, lambda body, *_: body)))


def _times(first: Powers, second: Powers, last: Expr) -> Powers:
    found: Powers = {}
    for a, x in first.items():
        for b, y in second.items():
            if a + b <= last:
                found[a + b] = found.get(a + b, 0) + x * y
    return found


def _powers(base: Powers, start: Powers, last: Expr) -> Iterator[tuple[int, Powers]]:
    """start · baseⁿ, for as long as any of it lies within the last order."""
    for n in count():
        if not start:
            return
        yield n, start
        start = _times(start, base, last)


class Reduction:
    """`distance` has the d_r up to the order `last`, and `field` has Θ below that order."""

    def __init__(self, responses: NodeResponses, modes: Modes, a: Array, perron: Perron) -> None:
        self.responses, self.modes, self.a, self.perron = responses, modes, a, perron
        control, domain = responses.model.control, responses.domain
        root = modes.formula(perron.eigenvalue)
        held = root if root.is_Rational else modes.named.get(root, Positive(internal(root)))
        whole, gain = whole_range(responses.model, domain), internal(responses.drive) * held - 1
        roots = zeros(gain, control, whole.low, whole.high, responses.integrator)
        if not roots:
            raise Refusal(f"the trivial solution does not change its stability at any {control}")
        self.has_others = len(roots) > 1
        first = roots[0].xreplace({held: root}) if modes.named else roots[0]
        self.threshold = modes.number(unwrapped(first))
        self.at = {control: modes.formula(self.threshold)}
        slope = responses.drive.diff(control)
        self.side = domain.sign(internal(slope).xreplace({control: roots[0]}))
        self.slope = modes.number(substitute(slope, self.at))
        labels = perron.labels
        self.parts: list[Any] = [slice(None)]
        if labels.max() > 1:
            ends = np.cumsum(np.bincount(labels))
            self.parts = np.split(np.argsort(labels, kind="stable"), ends)[1:-1]
        self.field: Powers = {S.One: self._along([1] * len(self.parts), perron.source)}
        self.distance: Powers = {}
        self.orders, self.sign = [S.One], 0  # the sign is that of the first d_r
        while not self.distance:
            if len(self.orders) > _MOST_VANISHING:
                raise Refusal("no nonlinear term survives on this network")
            self.extend()

    @property
    def last(self) -> Expr:
        return self.orders[-1]

    def _along(self, sizes: list[Any], source: Array) -> Array:
        """A null vector with a size in each part, from a·v. Where a is 0, neighbours give it."""
        source, active = source.copy(), self.a != 0
        for size, own in zip(sizes, self.parts, strict=True):
            source[own] *= size
        v = self.modes.around(source) / self.perron.eigenvalue
        if self.modes.is_exact:
            v[active] = source[active] / self.a[active]
        return self.modes.tidied(v)

    def _field_power(self, exponent: Expr, last: Expr) -> Powers:
        v, found = self.field[S.One], Powers()
        rest = {r - 1: w for r, w in self.field.items() if r != 1}
        for n, part in _powers(rest, {exponent: 1}, last):
            if (binomial := sp.binomial(exponent, n)) == 0:
                break
            if not exponent.is_Integer and any((w[v == 0] != 0).any() for w in rest.values()):
                raise Refusal("a fractional power acts on nodes that the leading mode leaves out")
            scale = self.modes.number(binomial) * self.modes.power(v, exponent - n)
            found |= {r: found.get(r, 0) + scale * x for r, x in part.items()}
        return found

    def series(self, expr: Expr, last: Expr, linked: bool = False) -> Powers:
        """A function of k and Θ on the branch, less its value at Θ = 0, up to an order."""
        found, control = Powers(), self.responses.model.control
        for exponent, coefficient in self.responses.of(expr):
            if 0 != exponent <= last:
                for n, part in _powers(self.distance, self._field_power(exponent, last), last):
                    taylor = substitute(coefficient.diff(control, n), self.at) / sp.factorial(n)
                    values = self.modes.values(taylor, linked)
                    found |= {r: found.get(r, 0) + values * x for r, x in part.items()}
            if exponent >= last:
                break
        return found

    def _passed(self, order: Expr) -> Array:
        found = self.series(self.responses.g, order, linked=True)
        return self.modes.tidied(found.get(order, 0 * self.a))

    def _shifts(self, order: Expr) -> tuple[list[Any], set[int]]:
        """d_r by each part; and its signs, if none is known yet."""
        modes, v, z = self.modes, self.field[S.One], self._passed(order)
        if len(self.parts) > 1 and (z[self.perron.labels == 0] != 0).any():
            raise Refusal("two parts of the network tie for the threshold, and act on each other")
        gains = modes.ends * self.a * v**2
        losses = modes.ends * v * z
        sizes = modes.power(v, order + 1)
        signs = {
            -self.side * modes.sign_of_sum(losses[own], sizes[own])
            for own in ([] if self.distance else self.parts)
        }
        shifts = [-modes.total(losses[own]) / (self.slope * gains[own].sum()) for own in self.parts]
        return [modes.number(d) for d in shifts], signs

    def extend(self) -> None:
        """One more order."""
        modes, last, v = self.modes, self.last, self.field[S.One]
        known = {*self.orders, *self.field}
        later = [a + b - 1 for a in known for b in known if a + b - 1 > last]
        exponents = (term.exponent for term in self.responses.of(self.responses.g))
        order = min([*later, *islice((e for e in exponents if e > last), 1)])
        if last > 1 and last not in self.field:
            self.field[last] = modes.solved(self.a, self.perron, modes.around(self._passed(last)))
        (shift, *others), signs = self._shifts(order)
        if len(signs) > 1 or (others and signs == {0}):
            raise Refusal("parts of the network tie for the threshold, with different transitions")
        if others and signs:
            ratios = np.array([modes.number(shift / d) for d in (shift, *others)])
            self.field = {S.One: self._along([*modes.power(ratios, 1 / (order - 1))], self.a * v)}
        elif others:
            lead, first = next(iter(self.distance.items()))
            sizes = [(shift - d) / (first * modes.number(lead)) for d in (shift, *others)]
            self.field[order - lead] = self.field.get(order - lead, 0) + self._along(
                sizes, self.a * v
            )
        if signs != {0} and shift != 0:
            self.distance[order - 1], self.sign = shift, self.sign or min(signs)
        self.orders.append(order)
