"""One integral, with no model around it, expanded in every regime of its parameters."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.placeholders import LOG, Rest, positive
from asymptote.algebra.polynomials import collect, normal
from asymptote.display import Steps
from asymptote.errors import InputError, Refusal
from asymptote.integrals.integral_steps import StepWriter, moving_totals
from asymptote.integrals.integrator import Integrator
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.assumptions import Assumptions, substitute
from asymptote.parameters.cases import Case, Refused, explore, joined
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import published
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import Term, in_log, monomial, top_in_log
from asymptote.series.ends import Exhausted
from asymptote.series.lazy import LazySeries
from asymptote.series.steps import Prose, Step, say, step, unproved
from asymptote.syntax.text_printer import text
from asymptote.work import cached_in_turn


@dataclass(frozen=True)
class ExpansionRegime:
    """Where the conditions hold, the integral is Σ terms + O(remainder).

    `remainder` is the order of the first term left out, and `omitted` that term, or 0 if it
    is not known. If there is none, `exact` says whether nothing at all is left out, or only what
    is beyond all orders. `unproved` says what rests on samples.
    """

    conditions: tuple[Relational, ...]
    terms: tuple[Expr, ...]
    remainder: Expr | None
    omitted: Expr = S.Zero
    exact: bool = False
    last: Expr = field(default=S.Zero, repr=False)  # the smallest order that is kept
    unproved: tuple[Prose, ...] = ()
    factor: Expr = field(default=S.One, repr=False)  # an exponential that every term holds
    domain: Domain = field(default_factory=Domain, repr=False, compare=False)
    working: Callable[[], Iterable[Step]] = field(
        default=lambda: iter(()), repr=False, compare=False
    )

    @property
    def series(self) -> Expr:
        return sp.Add(*self.terms)

    def __getstate__(self) -> dict[str, object]:
        """A closure cannot be pickled, so the steps are written out."""
        return vars(self) | {"working": partial(tuple, self.steps)}

    @cached_in_turn
    def steps(self) -> tuple[Step, ...]:
        return Steps(self.working())


@dataclass(frozen=True)
class IntegralSeries:
    integral: Expr
    small: Symbol
    regimes: tuple[ExpansionRegime, ...]
    refused: tuple[Refused, ...] = ()


def _steps(
    integrator: Integrator,
    expr: Expr,
    x: Symbol,
    kept: tuple[Expr, ...],
    remainder: tuple[Expr, ...],
) -> Iterator[Step]:
    writer = StepWriter(integrator, {s.name for s in expr.atoms(Symbol)})
    names = {}
    for total in moving_totals(expr, x):
        names[total] = writer.symbol("I", "J")
        yield step("definition", say("Let"), names[total], total)
        yield from writer.expansion(names[total], total, {x: monomial(S.One, S.One)}, x)
    if kept:
        yield replace(
            step(
                "estimate" if remainder else "identity",
                say("Hence"),
                expr.xreplace(names),
                *kept,
                by=(x,),
            ),
            remainder=remainder,
        )


def _first_left(expansion: LazySeries, last: Expr) -> Term:
    """The first order that may follow `last` in a series that cannot be made deeper.

    Its coefficient is given only where nothing that was cut off can add to it.
    """
    integrator, series = expansion.source, expansion.series
    domain = integrator.domain
    later = {e: c for e, c in series.terms.items() if not domain.at_most(e, last)}
    while True:
        order = domain.least([*later, *series.remainder])
        if any(domain.at_most(cut, order) for cut in series.remainder):
            return Term(order, S.Zero)
        tied = [e for e in later if domain.at_most(e, order)]
        coefficient = integrator.resolve(sp.Add(*map(later.pop, tied)))
        if not domain.is_zero(coefficient):
            return Term(order, coefficient)


def _by_logarithms(term: Term) -> list[Term]:
    """A series in 1/L has no end, so each of its orders counts as a term."""
    parts = sorted(in_log(term.coefficient).items(), reverse=True)
    known = [Term(term.exponent, c * LOG**n) for n, c in parts if normal(c) != 0]
    return known[: 1 + next(i for i, (_, c) in enumerate(known) if c.has(Rest))]


def _largest_logarithm(coefficient: Expr) -> Expr:
    """L^n (ln L)^m."""
    n, top = max((n, c) for n, c in in_log(coefficient).items() if normal(c) != 0)
    return LOG**n * sp.log(LOG) ** max(collect(top, sp.log(LOG), strict=False) or [0])


def expanded(
    expr: Expr, small: Symbol, count: int, domain: Domain, if_negative: str = ""
) -> ExpansionRegime:
    """`if_negative` is the reason to refuse a result that is negative."""
    x, integrator = positive(small), Integrator(domain, count + 1)
    expr = integrator.prepared(substitute(expr, {**domain.solved, small: x}), {x})
    expansion = integrator.expansion(expr, {x: monomial(S.One, S.One)})
    found: list[Term] = []
    try:
        while len(found) <= count and (term := expansion.term(len(found))) is not None:
            if term.coefficient.has(Rest):
                found += _by_logarithms(term)
                count = min(count, len(found) - 1)
            else:
                found.append(term)
    except Exhausted:
        if not found:
            raise
        count = len(found)
        whole = sp.Add(*[c.xreplace({LOG: -sp.log(x)}) * x**e for e, c in found])
        if expr.has(sp.Sum) or not domain.is_zero(expr - whole):
            found.append(_first_left(expansion, found[-1].exponent))
    if not found and expansion.series.beyond:
        raise Refusal(f"it is smaller than every power of {small}")
    if if_negative and (not found or domain.sign(top_in_log(found[0].coefficient)[1]) < 0):
        raise Refusal(if_negative)
    kept, left = found[:count], found[count : count + 1]
    writer = StepWriter(integrator, ())
    factor = writer.exponential(expansion.series, x)
    # An order that was cut off may carry as many logarithms as any that was not.
    logs = max((n for _, c in kept for n in in_log(c)), default=0)
    orders = [Term(e, _largest_logarithm(c) if c != 0 else LOG**logs) for e, c in left]
    left = [Term(e, S.Zero if c.has(Rest) else c) for e, c in left]
    terms = tuple(factor * term for term in writer.monomials(kept, x))
    remainder = tuple(factor * order for order in writer.monomials(orders, x))
    return ExpansionRegime(
        conditions=(),
        terms=terms or (S.Zero,),
        remainder=remainder[0] if left else None,
        omitted=factor * sp.Add(*writer.monomials(left, x)),
        factor=factor,
        exact=not left and not expansion.series.beyond,
        last=published(x ** kept[-1].exponent) if kept else S.One,
        working=lambda: _steps(integrator, expr, x, terms, remainder),
    )


def _agree(first: Case[ExpansionRegime], second: Case[ExpansionRegime]) -> bool:
    a, b = first.outcome, second.outcome
    if isinstance(a, Refusal) or isinstance(b, Refusal):
        return str(a) == str(b)
    formulas = ([r.series, r.omitted, r.last, S(int(r.exact))] for r in (a, b))
    return agree_in(second.parts, *formulas)


def expand_integral(
    expr: Expr,
    small: Symbol,
    assumptions: Assumptions,
    count: int,
    expand: Callable[[Expr, Symbol, int, Domain], ExpansionRegime] = expanded,
) -> IntegralSeries:
    expr = substitute(expr, assumptions.values)
    for condition in (c for c in assumptions.conditions if c.free_symbols == {small}):
        if not condition.func(*(side.xreplace({small: S(10) ** -99}) for side in condition.args)):
            raise InputError(
                f"{small} tends to zero from above, which contradicts {text(condition)}"
            )
    ends = {end for total in expr.atoms(sp.Sum) for _, *both in total.limits for end in both}
    parameters = [p for p in assumptions.free if p != small]
    base = Domain.assuming(parameters, (), [p for p in parameters if p in ends])
    start = base.with_conditions(c for c in assumptions.conditions if not c.has(small))
    cases = joined(start, explore(start, lambda domain: expand(expr, small, count, domain)), _agree)
    conditions = Conditions(start, [case.domain for case in cases])
    regimes, refused = [], []
    for case in cases:
        domain, outcome = case.domain, case.outcome
        if isinstance(outcome, Refusal):
            refused.append(Refused(conditions.of(domain), str(outcome), domain))
        else:
            outcome = replace(outcome, domain=domain, unproved=unproved(case.parts, conditions))
            regimes.append(replace(outcome, conditions=conditions.of(domain)))
    return IntegralSeries(expr, small, tuple(regimes), tuple(refused))


def closed_form(integral: Expr, assumptions: Assumptions) -> Expr:
    """The value of an integral that has one form under the assumptions."""
    domain = Domain.assuming(assumptions.free, assumptions.conditions)
    return Tidier(domain)(Integrator(domain).prepared(integral, set()))
