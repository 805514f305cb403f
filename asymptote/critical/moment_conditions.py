"""What a result needs of the degrees, where the model gives no distribution.

Each average is expanded term by term. The hubs add less than a term whose moments are finite, but
may add more than an order at which the average has no term: ⟨k tanh kΘ⟩ has none in Θ², and yet
its hubs rival Θ² unless ⟨k³⟩ is finite. So each average needs the moments of a term of its own, at
the last order that is used or beyond.
"""

from collections.abc import Iterator
from itertools import count

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.polynomials import normal, symbols_of
from asymptote.critical.problem import Problem
from asymptote.critical.results import Law, Regime
from asymptote.errors import Refusal
from asymptote.functions.derivatives import derivative
from asymptote.integrals.integrator import ALL_MOMENTS
from asymptote.parameters.domain import Split
from asymptote.parameters.published import internal, published
from asymptote.syntax.language import avg

_MEAN = Symbol("_mean")


def _covering_terms(problem: Problem, formula: Expr, order: Expr) -> Iterator[Expr]:
    """For each average, the coefficient of its first term that enters at this order or later."""
    for mean in sorted(formula.atoms(avg), key=sp.default_sort_key):
        if symbols_of(mean).isdisjoint(problem.unknowns):
            continue
        slope = derivative(formula.xreplace({mean: _MEAN}), _MEAN).xreplace({_MEAN: mean})
        if (weight := problem.in_order(slope).term(0)) is None:
            continue
        for term in map(problem.in_order(mean).term, count()):
            if term is None:
                break
            if problem.domain.at_most(order, normal(term.exponent + weight.exponent)):
                yield term.coefficient
                break


def _orders_used(problem: Problem, laws: dict[str, Law], last: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Each formula, and the power of Θ up to which it is used. `last` is that of F/Θ − 1."""
    own = laws.get(problem.order.name)
    if own is None or own.exponent == 0:
        yield problem.gain, last
        return

    def in_order(exponents: list[Expr]) -> Expr:
        return normal(internal(sp.Add(*exponents) / own.exponent))

    def corrections(law: Law) -> list[Expr]:
        return [c.exponent for c in law.corrections[-1:]]

    last = normal(last + in_order(corrections(own)))
    yield problem.gain, last
    for side in problem.others.values():
        if lead := problem.in_order(side).term(0):
            yield side, normal(lead.exponent + last - problem.lead.exponent)
    for name, formula in problem.model.observables.items():
        if law := laws.get(name.name):
            law = law.departure or law
            yield problem.formula(formula), in_order([law.exponent, *corrections(law)])


def moment_conditions(
    problem: Problem, regime: Regime, laws: dict[str, Law]
) -> tuple[Relational, ...]:
    terms = list(problem.in_order(problem.gain).found)
    needed = [term.coefficient for term in terms]
    try:
        for formula, order in _orders_used(problem, laws, terms[-1].exponent if terms else S.Zero):
            needed += _covering_terms(problem, formula, order)
    except (Refusal, Split):
        problem.domain.doubt(ALL_MOMENTS)
    own = {problem.order.name, problem.control.name}
    moments = {m for f in (*regime.formulas, *map(published, needed)) for m in f.atoms(avg)}
    moments = {
        m for m in moments if own.isdisjoint(s.name for s in m.free_symbols - {problem.control})
    }
    return tuple(
        sp.Lt(m, S.Infinity, evaluate=False) for m in sorted(moments, key=sp.default_sort_key)
    )
