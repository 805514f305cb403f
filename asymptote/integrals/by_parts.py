"""Integration by parts of ∫ y^σ h(y) dy from η to ∞, until it converges at η = 0.

    ∫ y^σ h dy = −η^(σ+1) h(η)/(σ+1) − 1/(σ+1) · ∫ y^(σ+1) h′ dy

For σ = −1 the primitive is ln y. The boundary terms are powers of η, which the bulk already
counts; only a term free of η belongs to the finite part. This is the scheme of Appendix B of
Dias and Hase, J. Stat. Mech. 013404 (2021).
"""

from dataclasses import dataclass
from functools import lru_cache
from math import perm

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import LOG
from asymptote.algebra.polynomials import factored, normal
from asymptote.functions import KINKED
from asymptote.functions.derivatives import derivative
from asymptote.integrals.kernels import piece
from asymptote.series.ends import ORIGIN, at_end, deepening
from asymptote.series.expander import Expander

_MOST_STEPS = 12


@lru_cache(maxsize=256)
def _derivative(h: Expr, y: Symbol, n: int) -> Expr:
    return factored(derivative(_derivative(h, y, n - 1), y)) if n else h


@dataclass(frozen=True)
class Chain:
    """The finite part of ∫₀^∞ y^power · h is constant + factor · ∫₀^∞ integrand(steps).

    `residue` multiplies 1/y in the expansion of y^power · h at the origin.
    """

    y: Symbol
    power: Expr
    h: Expr
    steps: int
    constant: Expr = S.Zero
    residue: Expr = S.Zero

    def derivative(self, n: int) -> Expr:
        return _derivative(self.h, self.y, n)

    def primitive(self, n: int) -> tuple[Expr, Expr]:
        """The primitive of the power of y in step n, as a number and a function."""
        raised = normal(self.power + n + 1)
        return (S.One, sp.log(self.y)) if raised == 0 else (1 / raised, self.y**raised)

    def integrand(self, n: int) -> Expr:
        return (self.primitive(n - 1)[1] if n else self.y**self.power) * self.derivative(n)

    @property
    def factor(self) -> Expr:
        return sp.Mul(*[-self.primitive(n)[0] for n in range(self.steps)])


def integrate_by_parts(expander: Expander, g: Expr, y: Symbol) -> Chain | None:
    """The chain for a g that is integrable at ∞; None unless it is a power times a smooth h."""
    domain = expander.domain
    constant, power, logs, kernel = piece(g, y)
    if logs or g.has(*KINKED):
        return None

    def attempt(depth: int) -> Chain | None:
        local, series = at_end(expander, constant * kernel, y, ORIGIN, depth)
        orders = [*series.terms, *series.remainder]
        if (
            series.exponential
            or not all(e.is_Integer for e in orders)
            or any(c.has(LOG) for c in series.terms.values())
        ):
            return None
        terms = local.ordered(series)
        term = next(terms, None)
        pole = min(term.exponent, 0) if term else 0
        sigma, h = normal(power + pole), constant * kernel / y**pole
        for n in range(_MOST_STEPS):
            if domain.below(sigma + n, -S.One):
                continue
            while term is not None and term.exponent - pole < n:
                term = next(terms, None)
            side = 1 if term is None else domain.sign(normal(sigma + term.exponent - pole + 1))
            if side > 0:
                return Chain(y, sigma, h, n)
            if side == 0 and term is not None and term.exponent - pole == n:
                # Step j leaves the constant of its boundary term, from the n-th Taylor term of h.
                left = [Chain(y, sigma, h, j + 1).factor * perm(n, j) for j in range(n)]
                return Chain(y, sigma, h, n + 1, term.coefficient * sp.Add(*left), term.coefficient)
        return None

    return deepening(attempt, 2, 24)
