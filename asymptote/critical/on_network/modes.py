"""The leading mode of a network, in exact numbers or in floating point, behind one interface.

Both work on NumPy arrays with an entry for each class or node: of SymPy expressions, or of floats.
"""

from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse.csgraph import connected_components
from sympy import Expr, S

from asymptote.algebra.placeholders import Positive
from asymptote.errors import Refusal
from asymptote.model.links import Classes
from asymptote.numeric.arrays import Array, on_arrays
from asymptote.numeric.evaluator import evaluate
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import internal
from asymptote.parameters.tidy import Tidier
from asymptote.solving.on_network.connectivity import Connectivity
from asymptote.solving.on_network.perron import Perron, beside_mode, perrons
from asymptote.syntax.language import DEGREE

_ROOT = sp.Symbol("Lambda_max", positive=True)


class NotExact(Refusal):
    """The leading mode has no short closed form."""


def _is_rational(entry: Expr) -> bool:
    if entry.is_number:
        return entry.is_Rational
    return entry.is_rational_function() and not entry.atoms(sp.Function)


class ExactModes:
    is_exact = True

    def __init__(self, classes: Classes, domain: Domain) -> None:
        self.domain, self.tidy = domain, Tidier(domain)
        self.named: dict[Expr, Expr] = {}  # an irrational eigenvalue is carried as a symbol
        self.degrees, self.shares = np.array(classes.degrees), np.array(classes.shares)
        self.conditional = np.array(classes.conditional)
        self.ends = self.degrees * self.shares
        signs = np.array([self.signs(row) for row in self.conditional])
        if (
            signs.min() < 0
            or self.signs(self.shares).min() <= 0
            or self.signs(self.degrees).min() < 0
        ):
            raise Refusal("a probability, a degree or the share of a class is not positive")
        self.pattern = signs > 0

    def number(self, x: Any) -> Expr:
        x = S(x)
        if x.is_number:
            return sp.factor_terms(sp.expand(sp.radsimp(x)), clear=True) if x.is_algebraic else x
        return sp.factor(x)

    def formula(self, x: Any) -> Expr:
        return S(x)

    def power(self, values: Array, exponent: Expr) -> Array:
        return np.array([x**exponent if x != 0 or exponent == 0 else x for x in values])

    def total(self, terms: Array) -> Expr:
        total = self.number(terms.sum())
        return S.Zero if self.domain.is_zero(internal(total.xreplace(self.named))) else total

    def written(self, x: Expr) -> Expr:
        """In the parameters alone."""
        return self.tidy(x.xreplace(self.named)) if x.free_symbols else x

    def short(self, x: Expr) -> Expr | None:
        """In terms of the eigenvalue, if that has a name."""
        return self.tidy(x) if x.has(*self.named) else None

    def tidied(self, values: Array) -> Array:
        return np.array([self.number(x) for x in values])

    def signs(self, values: Array) -> Array:
        return np.array([self.domain.sign(internal(S(x).xreplace(self.named))) for x in values])

    def sign_of_sum(self, terms: Array, sizes: Array) -> int:
        """`sizes` are positive factors of the terms, which are simpler without them."""
        own = terms != 0
        signs = set(self.signs(self.tidied(terms[own] / sizes[own]))) - {0}
        return signs.pop() if len(signs) == 1 else self.signs([self.number(terms.sum())])[0]

    def values(self, expr: Expr, linked: bool = False) -> Array:
        found = [
            S.Zero if linked and k == 0 else substitute(expr, {DEGREE: k}) for k in self.degrees
        ]
        if any(x.has(S.NaN, S.ComplexInfinity, S.Infinity) for x in found):
            raise Refusal("a coefficient of the model is infinite for one of the degrees")
        return np.array(found)

    def around(self, values: Array) -> Array:
        return self.tidied(self.conditional @ values)

    def least(self, values: Array) -> Expr:
        return sp.Min(*values)

    def _root(self, block: sp.Matrix) -> Expr:
        """The Perron root is simple, so one point of the region tells which factor has it."""
        x = sp.Dummy()
        point = next(self.domain.samples.points(1), None)
        if point is None or not all(map(_is_rational, block)):
            raise NotExact("the connectivity matrix is not rational")
        largest = np.linalg.eigvals(np.array(block.xreplace(point), dtype=float)).real.max()
        for factor, _ in sp.factor_list(sp.numer(sp.together(block.charpoly(x).as_expr(x))))[1]:
            if not 0 < sp.degree(factor, x) <= 2:
                continue
            for root in sp.roots(factor, x):
                if abs(complex(root.xreplace(point)) - largest) <= 1e-12 * largest:
                    return self.number(root)
        raise NotExact("the largest eigenvalue is the root of a cubic or worse")

    def leading(self, a: Array) -> list[Perron]:
        active = np.flatnonzero(self.signs(a) > 0)
        count, component = connected_components(self.pattern[active][:, active])
        best, found = S.Zero, list[tuple[Array, sp.Matrix]]()
        for own in (active[component == c] for c in range(count)):
            block = sp.Matrix(self.conditional[own][:, own] * a[own])
            root = self._root(block)
            side = 1 if best == 0 else self.signs([self.number(root - best)])[0]
            if side > 0:
                found = []
            if side >= 0:
                best = root
                found.append((own, block))
        if best.free_symbols and not best.is_rational_function():
            self.named, best = {_ROOT: Positive(best)}, _ROOT
        source, labels = np.array([S.Zero] * len(a)), np.zeros(len(a), dtype=int)
        for label, (own, block) in enumerate(found, 1):
            x = sp.Dummy()
            column = (x * sp.eye(len(own)) - block).adjugate("berkowitz")[:, 0].xreplace({x: best})
            source[own], labels[own] = self.tidied(np.array(list(column)) * a[own]), label
        return [Perron(best, source, labels)]

    def solved(self, a: Array, perron: Perron, source: Array) -> Array:
        """One w with w − W a w/Λ = source: that which is zero at a class of each leading part."""
        pinned = {list(perron.labels).index(n + 1) for n in range(perron.labels.max())}
        free, w = [i for i in range(len(a)) if i not in pinned], 0 * source
        if free:
            block = sp.Matrix((self.conditional * a / perron.eigenvalue)[free][:, free])
            w[free] = list((sp.eye(len(free)) - block).inv() * sp.Matrix(source[free]))
        return self.tidied(w)


class FloatModes:
    is_exact = False

    def __init__(self, connectivity: Connectivity) -> None:
        self.named: dict[Expr, Expr] = {}
        self.connectivity = connectivity
        self.degrees = connectivity.degrees
        self.shares = connectivity.shares
        self.ends, self.around = connectivity.ends, connectivity.around

    def number(self, x: Any) -> Any:
        return float(evaluate(x, 17)) if isinstance(x, Expr) else float(x)

    def formula(self, x: Any) -> Expr:
        return sp.Rational(x)

    def power(self, values: Array, exponent: Expr) -> Array:
        where = (values != 0) | (exponent == 0)
        return np.power(values, float(exponent), out=np.zeros(len(values)), where=where)

    def total(self, terms: Array) -> float:
        """Zero if the terms cancel to their rounding."""
        return float(terms.sum()) if abs(terms.sum()) > 1e-10 * np.abs(terms).sum() else 0

    def written(self, x: Expr) -> Expr:
        return x

    def short(self, x: Expr) -> None:
        return None

    def tidied(self, values: Array) -> Array:
        return values

    def signs(self, values: Array) -> Array:
        return np.sign(values)

    def sign_of_sum(self, terms: Array, sizes: Array) -> int:
        return int(np.sign(self.total(terms)))

    def values(self, expr: Expr, linked: bool = False) -> Array:
        degrees, place = self.connectivity.by_degree
        found, first = np.zeros(len(degrees)), int(linked and degrees[0] == 0)
        found[first:] = on_arrays(expr, {DEGREE.name: degrees[first:]}, len(degrees) - first)[0]
        return found[place]

    def least(self, values: Array) -> float:
        return float(values.min())

    def leading(self, a: Array) -> list[Perron]:
        """Two runs, and the second is nudged by a few roundings, to see how far results move."""
        first, second = perrons(self.connectivity, a, 2)
        return [first, Perron(second.eigenvalue * (1 + 2e-15), second.source, second.labels)]

    def solved(self, a: Array, perron: Perron, source: Array) -> Array:
        return beside_mode(self.connectivity, a, perron, source)


Modes = ExactModes | FloatModes
