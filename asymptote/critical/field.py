"""The response to a field h: the susceptibility on both sides, and the critical isotherm.

On a branch, with the stiffness κ = 1 − ∂F/∂Θ, any quantity Q has

    dQ/dh = ∂Q/∂h + (∂Q/∂Θ) (∂F/∂h)/κ.

The isotherm is the limit h → 0 at the threshold, which is a zero threshold in h.
"""

from collections.abc import Callable
from dataclasses import replace

from sympy import Expr, S

from asymptote.algebra.placeholders import LOG
from asymptote.algebra.polynomials import normal
from asymptote.critical.approach import Approach, Onset
from asymptote.critical.balance import as_power, at_zero
from asymptote.critical.laws import Laws, on_trivial_side
from asymptote.critical.perturbation import Perturbation
from asymptote.critical.problem import Problem
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.model.charts import held_at
from asymptote.parameters.assumptions import substitute

LawOf = Callable[[Expr], Law]  # of a formula of the model, as written with its field


def by_field(problem: Problem) -> Perturbation:
    field, rates = problem.model.field, problem.model.driven.rates
    pushes = {x: substitute(rate.diff(field), {field: S.Zero}) for x, rate in rates.items()}
    return Perturbation(problem, pushes, field)


def ordered_susceptibility(push: Perturbation, approach: Approach) -> LawOf:
    problem = push.problem
    laws = Laws(problem, approach, names_amplitude=False)
    growth = push.drive / problem.order / -laws.slope(problem.gain)  # d ln Θ/dh

    def law(formula: Expr) -> Law:
        bare = problem.formula(substitute(formula, {problem.model.field: S.Zero}))
        return laws.without_departure(push.of(formula) + laws.slope(bare) * growth)

    return law


def _coefficient(problem: Problem, expr: Expr, power: int) -> Expr:
    """Of a whole power of Θ, with nothing but a constant before it."""
    series = problem.in_order(expr)
    for index in range(2):
        term = series.power(index)
        if term is None or (order := problem.domain.sign(normal(term.exponent - power))) > 0:
            break
        if term.coefficient.has(LOG) or (order < 0 and term.exponent != 0):
            raise Refusal("it is infinite throughout the disordered phase, or its formula is 0/0")
        if order == 0:
            return term.coefficient
    return S.Zero


def drive_at_rest(push: Perturbation) -> Expr:
    """∂F/∂h at the trivial solution."""
    return _coefficient(push.problem, push.drive, 0)


def disordered_susceptibility(push: Perturbation, onset: Onset) -> LawOf:
    problem = push.problem
    laws, stiffness = on_trivial_side(problem, onset)
    response = drive_at_rest(push) / stiffness

    def law(formula: Expr) -> Law:
        bare = problem.formula(substitute(formula, {problem.model.field: S.Zero}))
        direct = _coefficient(problem, push.of(formula), 0)
        return laws.without_departure(direct + _coefficient(problem, bare, 1) * response)

    return law


def isotherm(problem: Problem, ordered: Approach) -> LawOf:
    """A field that pushes on Θ balances its first nonlinear term. Any other is sought afresh."""
    model = problem.model
    field = problem.model.field
    onset = ordered.onset
    beta = ordered.growth.power
    assert field is not None
    critical = held_at(model.driven, onset.threshold, field)
    if any(f.has(S.NaN, S.ComplexInfinity) for f in critical.formulas):
        raise Refusal("the equations have no value at the threshold")
    domain = replace(problem.domain.between(field, S.Zero, S.Infinity), varied=None)
    driven = Problem(critical, domain, problem.terms)
    approach = as_power(driven, normal(beta / (1 + beta)))[0] or at_zero(driven)
    if not isinstance(approach, Approach):
        raise Refusal(f"no small solution follows a positive {field} there")
    laws = Laws(driven, approach, names_amplitude=False, threshold=(model.control, onset))
    return lambda formula: laws.of(
        driven.formula(substitute(formula, {model.control: onset.threshold}))
    )
