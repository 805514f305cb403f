"""How the threshold tends to its limit as a cut-off, or the size of the network, grows.

The threshold is derived in general moments. With the moments written out as integrals or sums
that hold the size, it is one formula to expand in the inverse of the size.
"""

from dataclasses import replace

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import LOG
from asymptote.critical.derivation import domains_of
from asymptote.critical.problem import Problem
from asymptote.critical.stretches import whole_range
from asymptote.critical.thresholds import zeros
from asymptote.errors import InputError, Refusal
from asymptote.integrals.expansion import ExpansionRegime, IntegralSeries, expand_integral, expanded
from asymptote.model.degrees import with_degrees
from asymptote.model.model import Model
from asymptote.parameters.assumptions import Assumptions, exact, substitute
from asymptote.parameters.cases import explore
from asymptote.parameters.domain import Domain
from asymptote.parameters.tidy import Tidier
from asymptote.syntax.names import canonical, fresh
from asymptote.syntax.plain import names_in, suggestion


def sized(model: Model, size: str | None, cutoff: str | Expr | None) -> tuple[Model, Symbol]:
    """The model with its cut-off, and the parameter that grows."""
    degrees, known = model.degrees, {s.name: s for s in model.assumptions.symbols}
    if degrees is None or degrees.table or model.network is not None:
        raise InputError("the size can grow only in a model whose [degrees] have a weight")
    size = size and canonical(size)
    if cutoff is None and degrees.high is S.Infinity and size not in known:
        cutoff = size = size or fresh(["k_c"], model.names)
    if cutoff is not None:
        new = [n for n in names_in(str(cutoff)) if n not in known]
        if new[1:] or (new and (new[0] in model.names or size not in (None, new[0]))):
            raise InputError(f"the cut-off may add one new name, the size; it has {', '.join(new)}")
        high = substitute(exact(cutoff), model.assumptions.values)
        if degrees.integer and not (high.is_Symbol or high.is_Integer):
            raise Refusal("the degrees are whole, so the cut-off must be the size itself")
        degrees = replace(degrees, high=high)
        model = replace(model, degrees=degrees).with_parameters(map(Symbol, new))
        size = size or next(iter(new), None)
    free = [p.name for p in model.parameters]
    if size is None and len(degrees.high.free_symbols) == 1:
        size = str(*degrees.high.free_symbols)
    if size not in free:
        hint = suggestion(size, free) if size else ""
        raise InputError(f"--size must name the free parameter that grows{hint}")
    return model, Symbol(size)


def general_threshold(model: Model) -> Expr:
    """The threshold in general moments, if one formula gives it."""
    general = replace(model, degrees=None)

    def threshold(domain: Domain) -> Expr:
        problem = Problem(general, domain, 1)
        lead = problem.in_order(problem.gain).term(0)
        if lead is None or lead.exponent != 0 or lead.coefficient.has(LOG):
            raise Refusal(f"the equation has no term linear in {problem.order} to set a threshold")
        whole = whole_range(general, domain)
        roots = zeros(lead.coefficient, model.control, whole.low, whole.high, problem.integrator)
        if len(roots) != 1:
            raise Refusal("in general moments the model has no single threshold")
        return Tidier(domain)(roots[0])

    found = [case.outcome for case in explore(domains_of(general)[1], threshold)]
    if refusals := [outcome for outcome in found if isinstance(outcome, Refusal)]:
        raise refusals[0]
    if len(set(found)) > 1:
        raise Refusal("the threshold in general moments depends on the regime; narrow it")
    return found[0]


def _inverted(found: ExpansionRegime, small: Symbol) -> ExpansionRegime:
    first = found.series
    growth = found.terms[0].as_independent(small, as_Add=False)[1]
    return replace(
        found,
        terms=(1 / sp.factor_terms(first),),
        remainder=None if found.remainder is None else found.remainder / growth**2,
        omitted=-found.omitted / first**2,
        last=1 / found.last,
    )


def _approach(formula: Expr, small: Symbol, count: int, domain: Domain) -> ExpansionRegime:
    """The limit, if it is not zero, and `count` terms more.

    Where a logarithm would stand in a denominator, the inverse is expanded, to its first term.
    """
    negative = "the formula for the threshold is negative at a large size, so there is none"
    try:
        found = expanded(formula, small, count, domain, negative)
    except Refusal as refusal:
        try:
            return _inverted(expanded(1 / formula, small, 1, domain, negative), small)
        except Refusal:
            raise refusal from None
    divisors = [p.base for p in found.terms[0].atoms(sp.Pow) if p.exp.is_negative]
    if any(isinstance(base, sp.log) and base.has(small) for base in divisors):
        return _inverted(expanded(1 / formula, small, 1, domain, negative), small)
    return found if found.terms[0].has(small) else expanded(formula, small, count + 1, domain)


def threshold_series(model: Model, threshold: Expr, size: Symbol, terms: int) -> IntegralSeries:
    small = Symbol(fresh(["epsilon"], model.names))
    formula = substitute(with_degrees(threshold, model.degrees), {size: 1 / small})
    if not formula.has(small):
        raise InputError(f"the threshold does not depend on {size}")
    for condition in (c for c in model.conditions if c.free_symbols == {size}):
        if not condition.func(*(side.xreplace({size: S(10) ** 99}) for side in condition.args)):
            raise InputError(f"{size} cannot grow, since it is assumed to be bounded")
    kept = tuple(c for c in model.conditions if not c.has(size, model.control))
    others = tuple(p for p in model.parameters if p != size)
    positive_size = sp.Gt(small, 0, evaluate=False)
    assumptions = Assumptions((*others, small), (*kept, positive_size))
    assert model.degrees is not None
    room = substitute(model.degrees.high - model.degrees.low, {size: 1 / small})
    if room.has(sp.log, sp.exp) and room.has(small):
        raise Refusal(f"the cut-off must be a power of {size}; let the cut-off itself grow instead")

    def approach(formula: Expr, small: Symbol, count: int, domain: Domain) -> ExpansionRegime:
        if room.has(small) and not room.has(S.Infinity):
            expanded(
                room, small, 1, domain, f"as {size} grows, the degrees' max falls below their min"
            )
        return _approach(formula, small, count, domain)

    return expand_integral(formula, small, assumptions, terms, approach)
