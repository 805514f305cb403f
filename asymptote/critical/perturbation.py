"""How the formulas of a model change, to first order, when its equations are pushed.

A push adds ε·f to the rates, and so moves the stationary state by −ε J⁻¹f, where J is their
Jacobian. It may also give the field the value ε. The first order parameter is held fixed, and the
others follow: their derivatives are further unknowns, with linear equations.
"""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import factored
from asymptote.critical.class_stability import rate_matrix
from asymptote.critical.problem import Problem
from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute

_EPSILON = Symbol("_epsilon")
NOT_SMOOTH = sp.Derivative, sp.Heaviside, sp.DiracDelta, sp.sign, sp.Subs


class Perturbation:
    """`problem` is the one in which the derivatives are expanded."""

    def __init__(
        self, problem: Problem, pushes: Mapping[Symbol, Expr], field: Symbol | None
    ) -> None:
        model = problem.model
        self.moved = {} if field is None else {field: _EPSILON}
        slopes = {y: Symbol(f"{y}'") for y in problem.others}
        self.moved |= {y: y + _EPSILON * slope for y, slope in slopes.items()}
        if model.rates:
            matrix, push = rate_matrix(model), sp.Matrix([pushes[x] for x in model.rates])
            for y, slope in slopes.items():
                push += slope * sp.Matrix([rate.diff(y) for rate in model.rates.values()])
            shifts = -matrix.adjugate("berkowitz") * push / factored(matrix.det("berkowitz"))
            self.moved |= {x: x + _EPSILON * s for x, s in zip(model.rates, shifts, strict=True)}
        self.sides = (model.driven if field else model).self_consistency
        self.problem = problem
        if slopes:
            more = {slope: self._derivative(self.sides[y]) for y, slope in slopes.items()}
            extended = replace(model, self_consistency={**model.self_consistency, **more})
            self.problem = Problem(extended, problem.domain, problem.terms)

    def _derivative(self, formula: Expr) -> Expr:
        slope = substitute(formula, self.moved).diff(_EPSILON)
        if slope.has(*NOT_SMOOTH):
            raise Refusal("a kink moves with it, and its derivative is not taken")
        slope = substitute(slope, {_EPSILON: S.Zero})
        if slope.has(S.NaN, S.ComplexInfinity):
            raise Refusal("the equations have no derivative there")
        return slope

    def of(self, formula: Expr) -> Expr:
        return self.problem.formula(self._derivative(formula))

    @property
    def drive(self) -> Expr:
        """The derivative of F."""
        return self.of(next(iter(self.sides.values())))
