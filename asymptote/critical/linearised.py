"""The matrix J = ∂F/∂x of several unknowns at the trivial solution, and where it is stable.

If no unknown holds another down, the trivial solution is stable exactly where the leading minors of
1 − J are positive, and it loses that stability through a real eigenvalue (Perron and Frobenius).
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import LOG, Positive, replaced, unwrapped
from asymptote.algebra.polynomials import factored, factors, normal, symbols_of
from asymptote.critical.implicit_zeros import term_at_end
from asymptote.critical.problem import Problem
from asymptote.critical.stretches import Stretch, held
from asymptote.critical.thresholds import middle, zeros
from asymptote.errors import Refusal
from asymptote.functions import KINKED, switches
from asymptote.model.charts import Chart
from asymptote.model.model import Model
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.powers import power
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import monomial, top_in_log

_NOT_SIMPLE = (
    "the linearised matrix is reducible, and its leading eigenvalue is not simple, or belongs to "
    "other unknowns; derive each part as a model of its own"
)


def _entry(problem: Problem, side: Expr, base: dict[Expr, Expr], row: Expr, column: Expr) -> Expr:
    """It is infinite where the hubs make the right side rise faster than linearly."""
    direction = -S.One if base[column] == 1 else S.One
    path = problem.integrator.expander({}, 1).add(
        [monomial(base[column]), monomial(direction, S.One)]
    )
    alone = substitute(side, {x: value for x, value in base.items() if x != column}) - base[row]
    if alone.has(S.NaN, S.ComplexInfinity):
        raise Refusal(f"the equation of {row} has no derivative at the trivial solution")
    lead = problem.integrator.expansion(alone, {column: path}, 1).power(0)
    if lead is None or (rise := problem.domain.sign(normal(lead.exponent - 1))) > 0:
        return S.Zero
    return S.Infinity if rise < 0 or lead.coefficient.has(LOG) else direction * lead.coefficient


def base_point(problem: Problem) -> dict[Expr, Expr]:
    base = {problem.order: S.Zero}
    for y in problem.others:
        lead = problem.in_order(y).power(0)
        base[y] = lead.coefficient if lead and lead.exponent == 0 else S.Zero
    return base


def absent_part(problem: Problem) -> list[Symbol]:
    """The other unknowns that stay at the trivial solution, however far the first one leaves it."""
    base, resting = base_point(problem), list(problem.others)
    for y in resting * len(resting):
        if y in resting and substitute(problem.others[y], {z: base[z] for z in resting}) != base[y]:
            resting.remove(y)
    return resting


def _on_branch(problem: Problem, side: Expr) -> Expr:
    """Each min, max or abs as the piece that holds where the branch sets in."""
    known = {*problem.unknowns, problem.control, *problem.domain.parameters}

    def piece(kink: Expr) -> Expr:
        best, *others = (kink.args[0], -kink.args[0]) if isinstance(kink, sp.Abs) else kink.args
        for other in others:
            lead = problem.in_order(other - best).term(0)
            gain = problem.domain.sign(top_in_log(lead.coefficient)[1]) if lead else 0
            best = other if gain == (-1 if isinstance(kink, sp.Min) else 1) else best
        return best

    return side.replace(lambda e: isinstance(e, KINKED) and symbols_of(e) <= known, piece)


def _sides(problem: Problem, on_branch: bool) -> dict[Expr, Expr]:
    sides = {problem.order: problem.side, **problem.others}
    return {x: _on_branch(problem, f) for x, f in sides.items()} if on_branch else sides


def _has_direction(problem: Problem) -> bool:
    """Whether the slopes may depend on the way in which the unknowns set in, as in xy/(x + y)."""
    base = base_point(problem)
    for side in _sides(problem, True).values():
        if len(symbols_of(side) & base.keys()) > 1:
            powers = [p for p in side.atoms(sp.Pow) if p.base.has(*base)]
            roots = [p.base for p in powers if -1 in problem.domain.signs(p.exp - 1)]
            kinks = [form for form in switches(side) if form.has(*base)]
            if any(substitute(form, base) == 0 for form in (*kinks, *roots)):
                return True
    return False


@lru_cache(maxsize=4)
def _matrix(problem: Problem, *formulas: Expr) -> sp.Matrix:
    base = base_point(problem)
    sides = dict(zip(base, formulas, strict=True))
    return sp.Matrix([[_entry(problem, f, base, x, y) for y in sides] for x, f in sides.items()])


def linearised(problem: Problem, on_branch: bool = True) -> sp.Matrix:
    """At a kink, the slopes are those of the branch, or else those of each unknown alone."""
    return _matrix(problem, *_sides(problem, on_branch).values())


def shown_matrix(problem: Problem, model: Model, chart: Chart) -> tuple[tuple[Expr, ...], ...]:
    """In the model's own order of the unknowns, and its own control."""
    try:
        if problem.has_source or _has_direction(problem):
            return ()
        matrix = linearised(problem).xreplace({problem.control: chart.distance(model.control)})
    except Refusal:
        return ()
    order = [
        problem.unknowns.index(x) if x in problem.others else 0 for x in model.self_consistency
    ]
    signs, tidy = [chart.direction, *[1] * len(problem.others)], Tidier(problem.domain)
    rows = [[matrix[i, j] * signs[i] * signs[j] for j in order] for i in order]
    return tuple(tuple(x if x.is_Number else tidy(x) for x in row) for row in rows)


def _sign_between(f: Expr, low: Expr, high: Expr, stretch: Stretch, problem: Problem) -> int:
    """Next to an end of the stretch if there is one, since no threshold enters that sign."""
    if problem.control not in symbols_of(f):
        return problem.domain.sign(f)
    if low != stretch.low and high != stretch.high:
        return problem.domain.sign(factored(f.xreplace({problem.control: middle(low, high)})))
    end, side = (low, 1) if low == stretch.low else (high, -1)
    lead = term_at_end(f, problem.control, end, side, problem.integrator)
    return problem.domain.sign(top_in_log(lead.coefficient)[1]) if lead else 0


def sign_near_start(f: Expr, stretch: Stretch, problem: Problem) -> int:
    return _sign_between(unwrapped(f), stretch.low, stretch.high, stretch, problem)


@dataclass(frozen=True)
class Stability:
    """The thresholds at which the first unknown grows, if the others can grow by themselves."""

    thresholds: list[Expr] | None
    is_reducible: bool = False


def _may_hinder(matrix: sp.Matrix, problem: Problem) -> bool:
    n = matrix.rows
    entries = [matrix[i, j] for i in range(n) for j in range(n) if i != j]
    finite = [x for x in entries if x is not S.Infinity]
    return any(-1 in problem.domain.signs(x) for x in ([sp.Mul(*finite)] if n == 2 else finite))


def check_other_modes(problem: Problem, threshold: Expr) -> None:
    """If they all decay, det(s + 1 − J)/s has positive coefficients."""
    matrix = linearised(problem)
    if matrix.has(S.Infinity) or not _may_hinder(matrix, problem):
        return
    _, *coefficients, _ = (matrix - sp.eye(matrix.rows)).charpoly().all_coeffs()
    there = {problem.control: held(factored(threshold))}
    if any(problem.domain.sign(factored(replaced(c, there))) <= 0 for c in coefficients):
        raise Refusal(
            "where the trivial solution branches, another of its modes does not decay; "
            "`solve` finds the branches"
        )


def _of_pair(matrix: sp.Matrix, problem: Problem) -> Expr | None:
    """1/Λ, if J is the control times a positive matrix of two rows with the eigenvalue Λ."""
    domain, fixed = problem.domain, (matrix / problem.control).applyfunc(factored)
    if matrix.rows != 2 or fixed.has(problem.control, S.Infinity):
        return None
    a, b, c, d = fixed
    if domain.signs(b * c) != {1} or -1 in domain.signs(a) | domain.signs(d):
        return None
    spread = factored((a - d) ** 2 + 4 * b * c)
    if not all(exponent % 2 == 0 for exponent in factors(spread)[1].values()):
        spread = Positive(spread)
    return 2 / (a + d + power(spread, S.Half, domain))


def stability(problem: Problem, top: Expr, stretch: Stretch) -> Stability:
    """`top` is the leading coefficient of the reduced equation."""
    matrix, domain, control = linearised(problem, False), problem.domain, problem.control
    if _may_hinder(linearised(problem), problem):
        domain.doubt("No oscillating mode makes the trivial solution unstable first.")
    if _has_direction(problem):
        domain.doubt("The trivial solution is first unstable in the direction of the branch.")
    own = matrix[1:, 1:]
    for i, y in enumerate(problem.others):
        if own[i, i] is S.Infinity:
            raise Refusal(f"{y} keeps itself up through its hubs")
    own = own.xreplace({S.Infinity: (huge := sp.Dummy())})
    minors = [factored((sp.eye(n) - own[:n, :n]).det("berkowitz")) for n in range(1, own.rows + 1)]
    if any(minor.has(huge) for minor in minors):
        raise Refusal("the other unknowns keep each other up through their hubs")
    if all(domain.signs(minor) == {1} for minor in minors):
        return Stability(None)
    if matrix.has(S.Infinity) and (problem.lead.exponent != 0 or problem.lead.coefficient.has(LOG)):
        if sign_near_start(minors[-1], stretch, problem) <= 0:
            raise Refusal(f"{problem.unknowns[-1]} grows by itself")
        return Stability([])
    if (threshold := _of_pair(matrix, problem)) is not None and stretch.low == 0:
        is_reached = stretch.high is S.Infinity or domain.sign(stretch.high - threshold) > 0
        return Stability([threshold] if is_reached else [])
    whole = factored(-unwrapped(top) * minors[-1])
    if any(
        e.is_Integer and e > 1 and control in symbols_of(b) for b, e in factors(whole)[1].items()
    ):
        raise Refusal(_NOT_SIMPLE)
    roots = zeros(whole, control, stretch.low, stretch.high, problem.integrator)
    found: list[Expr] = []
    for low, high in pairwise([stretch.low, *roots, stretch.high]):
        signs = (_sign_between(f, low, high, stretch, problem) for f in (whole, *minors))
        if low not in found and all(sign > 0 for sign in signs):
            found += [end for end in (low, high) if end in roots]
    if any(domain.is_zero(minors[-1].xreplace({control: root})) for root in found):
        raise Refusal(_NOT_SIMPLE)
    if not found and sign_near_start(minors[-1], stretch, problem) <= 0:
        raise Refusal(
            f"{problem.unknowns[-1]} grows by itself; `solve` finds where the others set in"
        )
    return Stability(found, domain.is_zero(matrix[0, 0] - 1 - unwrapped(top)))
