"""The stationary state of the rate equations, on the branch that vanishes with the order."""

from collections.abc import Mapping
from itertools import product

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.blocks import blocks
from asymptote.algebra.polynomials import collect, factored, factors, normal
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.syntax.language import avg

State = dict[Symbol, Expr]


def stationary_state(rates: Mapping[Symbol, Expr], equations: Mapping[Symbol, Expr]) -> State:
    unknowns = set(rates)
    for name, rate in rates.items():
        if any(mean.free_symbols & unknowns for mean in rate.atoms(avg)):
            raise Refusal(
                f"the rate of {name} holds an average of the state, which couples the degree "
                "classes; give that average a name under [self_consistency]"
            )
    state: State = {}
    pending = dict(rates)
    while pending:
        block = blocks(pending)[0]  # anew each time, since a state of zero uncouples others
        found = _solve_block({name: pending.pop(name) for name in block}, list(equations))
        state |= found
        pending = {name: rate.xreplace(found) for name, rate in pending.items()}
    return {name: state[name] for name in rates}


def _solve_block(rates: State, order: list[Symbol]) -> State:
    unknowns = list(rates)
    empty = dict.fromkeys(unknowns, S.Zero)
    slopes = [[derivative(rate, x) for x in unknowns] for rate in rates.values()]
    if not any(slope.has(*unknowns) for row in slopes for slope in row):
        matrix = sp.Matrix(slopes) if len(unknowns) > 1 else None
        determinant = slopes[0][0] if matrix is None else factored(matrix.det("berkowitz"))
        if normal(determinant) == 0:
            raise Refusal(
                f"the rates of {', '.join(map(str, unknowns))} do not fix a stationary state; if "
                "their sum is conserved, eliminate one of them under [define]"
            )
        sources = [rate.xreplace(empty) for rate in rates.values()]
        if matrix is None:
            return {unknowns[0]: sources[0] / -determinant}
        tops = matrix.adjugate("berkowitz") * sp.Matrix(sources)
        return {x: factored(-top / determinant) for x, top in zip(unknowns, tops, strict=True)}
    return _nonlinear(rates, order)


def _nonlinear(rates: State, order: list[Symbol]) -> State:
    """Eliminate the variables that enter linearly; a quadratic may be left."""
    for (name, rate), x in product(rates.items(), rates):
        slope = derivative(rate, x)
        if len(rates) > 1 and slope != 0 and not slope.has(*rates):
            value = -rate.xreplace({x: S.Zero}) / slope
            others = [r.xreplace({x: value}) for n, r in rates.items() if n != name]
            rest = dict(zip([y for y in rates if y != x], others, strict=True))
            state = _solve_block(rest, order)
            return state | {x: value.xreplace(state)}
    names = ", ".join(map(str, rates))
    roots = _roots(*next(iter(rates.items())), order) if len(rates) == 1 else []
    if len(roots) != 1:
        raise Refusal(
            f"the stationary state of {names} has no closed form on a single branch that vanishes "
            "with the order parameter; rates may be linear or quadratic in the state"
        )
    return {next(iter(rates)): roots[0]}


def _roots(x: Symbol, rate: Expr, order: list[Symbol]) -> list[Expr]:
    """The stable root of each factor of the rate whose source vanishes with the order parameter.

    A rate that does not factor has one stable root, whatever its source.
    """
    roots = []
    disordered = dict.fromkeys([x, *order], S.Zero)
    for factor, exponent in factors(rate)[1].items():
        parts = collect(factor, x) if exponent == 1 and factor.has(x) else None
        if parts is None or max(parts) > 2:
            continue
        scale = factored(rate / factor).xreplace(disordered)
        c, b, a = (factored(scale * parts.get(n, S.Zero)) for n in range(3))
        is_meant = c.xreplace(disordered) == 0 or not factored(rate / factor).has(x, *order)
        if c != 0 and is_meant and not scale.has(S.ComplexInfinity, S.NaN):
            # At this root the rate has the slope −√(b² − 4ac).
            roots.append(-c / b if a == 0 else 2 * c / (sp.sqrt(b**2 - 4 * a * c) - b))
    return roots
