"""Whether the stationary state of a degree class is stable, as it must be to be reached.

The rates are linearised where the order parameter vanishes. By Routh and Hurwitz, every mode decays
if the coefficients of the characteristic polynomial, and its Hurwitz minors, are positive.
"""

from itertools import combinations

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.polynomials import factored, symbols_of
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.model.degrees import Degrees
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import sign_at
from asymptote.syntax.language import DEGREE

_SAMPLES = 40


def criteria(jacobian: sp.Matrix) -> list[Expr]:
    n = jacobian.rows
    if n == 1:
        return [-jacobian[0]]
    a = [S.One, *((-1) ** j * _minors(jacobian, j) for j in range(1, n + 1))]
    hurwitz = sp.Matrix(n, n, lambda i, j: a[m] if 0 <= (m := 2 * j - i + 1) <= n else 0)
    return [*a[1:], *(hurwitz[:j, :j].det("berkowitz") for j in range(2, n))]


def _minors(matrix: sp.Matrix, size: int) -> Expr:
    subsets = map(list, combinations(range(matrix.rows), size))
    return sp.Add(*[matrix[own, own].det("berkowitz") for own in subsets])


def rate_matrix(model: Model) -> sp.Matrix:
    return sp.Matrix([[derivative(rate, x) for x in model.rates] for rate in model.rates.values()])


def inside_degrees(degrees: Degrees | None, domain: Domain) -> Domain:
    if degrees is None:
        return domain.between(DEGREE, S.Zero, S.Infinity)
    for own in degrees.each:
        domain = domain if own.low == own.high else domain.between(own.variable, own.low, own.high)
    return domain


def check_stability(model: Model, domain: Domain) -> None:
    names, rest = list(model.rates), dict.fromkeys(model.self_consistency, S.Zero)
    slopes = rate_matrix(model).tolist()
    if not names or (len(names) == 1 and slopes[0][0].has(*names)):
        return  # of a quadratic, the stable root was taken
    jacobian = sp.Matrix([[model.stationary(x).xreplace(rest) for x in row] for row in slopes])
    if jacobian.has(S.NaN, S.ComplexInfinity):
        return
    inside = inside_degrees(model.degrees, domain)
    each = model.degrees.each if model.degrees else ()
    jacobian = jacobian.xreplace({own.variable: own.low for own in each if own.low == own.high})
    unstable = Refusal(
        f"the stationary state of {', '.join(map(str, names))} is unstable within its own class"
    )
    for criterion in map(factored, criteria(jacobian)):
        if symbols_of(criterion) <= set(domain.parameters):
            if domain.sign(criterion) < 0:
                raise unstable
        elif -1 in inside.signs(criterion):
            if any(sign_at(criterion, point) == -1 for point in inside.samples.points(_SAMPLES)):
                raise unstable
            domain.doubt("The state of a class is stable, which needs {} > 0.", criterion)
