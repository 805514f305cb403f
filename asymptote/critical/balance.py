"""From the series of F/Θ − 1 to the kind of transition and the growth of the order parameter.

    F/Θ − 1 = c₀(λ) Θ^e₀ + c₁(λ) Θ^e₁ + …,   where a coefficient may hold L = ln(1/Θ)

The trivial solution is unstable where the leading coefficient is positive.

* At a root of c₀, which is a threshold, the next term that survives there gives the exponent,
  and its sign the kind of transition. A factor L^j in it gives a logarithmic correction.
* If c₀ holds L, two of its powers balance each other: an essential singularity.
* If c₀ is positive down to λ = 0, that is a double limit. So Θ = A λ^β is put into the model's own
  integrand and expanded afresh; any dropped term that is not small shows.
"""

from dataclasses import replace

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.placeholders import LOG, Positive, replaced
from asymptote.algebra.polynomials import factored, normal, symbols_of
from asymptote.critical.amplitudes import falling_root
from asymptote.critical.approach import AMPLITUDE, Absent, Approach, Onset, sign_at
from asymptote.critical.problem import DEPTH, Problem
from asymptote.errors import Refusal
from asymptote.integrals.scales import nonlinear_nodes
from asymptote.parameters.powers import exponential
from asymptote.series.arithmetic import Series, Term, in_log, monomial, top_in_log
from asymptote.series.ends import INFINITY, deepening, degree
from asymptote.series.expander import Known
from asymptote.series.growth import Growth, inverted
from asymptote.series.lazy import LazySeries
from asymptote.series.reversion import Reversion
from asymptote.syntax.implicit import Implicit

_MOST_VANISHING_TERMS = 6
_MOST_GUESSES = 3
SMALL = sp.Symbol("_x", positive=True)


def is_uniform(problem: Problem, onset: Onset) -> bool:
    """Whether the series in Θ holds up to the threshold: no denominator or root vanishes there."""
    control = problem.control
    for node in nonlinear_nodes(sp.Add(problem.gain, *problem.others.values())):
        if node.role in ("base", "kink") and control in symbols_of(node.argument):
            lead = problem.in_order(node.argument).term(0)
            if lead and problem.domain.is_zero(
                replaced(lead.coefficient, {control: onset.threshold})
            ):
                return False
    return True


def at_threshold(problem: Problem, onset: Onset) -> Onset | Approach:
    """An `Onset` alone is a discontinuous transition."""
    if problem.is_logarithmic:
        found = _essential(problem, onset)
        assert not isinstance(found, Absent)
        return found
    onset, own, value = _nonlinear_term(problem, onset)
    if own is None:
        return onset
    constant = -onset.side * onset.slope / factored(value)
    return _balanced(problem, onset, own, constant, onset.path, S.Zero)


def decaying(problem: Problem, onset: Onset, inertia: Expr) -> Approach:
    """At the threshold, in x = 1/t: there inertia · d ln Θ/dt = F/Θ − 1, and d ln Θ/dt ≃ −βx."""
    onset, own, value = _nonlinear_term(problem, onset)
    assert own is not None
    drive = inertia / own.power
    return _balanced(problem, onset, own, drive / -value, monomial(onset.threshold), drive)


def _nonlinear_term(problem: Problem, onset: Onset) -> tuple[Onset, Growth | None, Expr]:
    """The first term that survives at the threshold; it has no growth if it is positive."""
    domain, lead, there = problem.domain, problem.lead, {problem.control: onset.threshold}
    series = problem.in_order(problem.gain)
    skipped = False
    for index in range(1, _MOST_VANISHING_TERMS + 1):
        if (term := series.term(index)) is None:
            break
        for logs, part in sorted(in_log(term.coefficient).items(), reverse=True):
            value = onset.shortened(replaced(part, there))
            if not (side := sign_at(part, value, problem)):
                skipped = skipped or not domain.is_zero(part)
                continue
            own = Growth(normal(replaced(term.exponent - lead.exponent, there)), S(logs))
            return replace(onset, last=index, tricritical=skipped), own if side < 0 else None, value
    raise Refusal(
        "no nonlinear term survives at the threshold, so nothing fixes the order parameter"
    )


def _balanced(
    problem: Problem, onset: Onset, own: Growth, constant: Expr, control: Series, drive: Expr
) -> Approach:
    """The path on which own(Θ) ≃ constant · x. The equation gains the term drive · x."""
    constant = onset.shortened(constant)
    if constant.has(Implicit) and len(problem.domain.signs(constant)) > 1:
        constant = Positive(constant)
    amplitude, growth = inverted(own, constant, Growth(S.One), problem.domain)
    path = {problem.control: control, problem.order: monomial(AMPLITUDE, growth.power)}
    lowest = replaced(problem.lead.exponent, {problem.control: onset.threshold})
    equation, cancelled = problem.gain + drive * SMALL, normal(lowest * growth.power + 1)
    path[SMALL] = monomial(S.One, S.One)
    return Approach(onset, growth, amplitude, path, equation, is_uniform=True, cancelled=cancelled)


def at_zero(problem: Problem) -> Absent | Onset | Approach:
    """As the control tends to zero, where the leading coefficient is positive."""
    lead = problem.lead
    if problem.is_logarithmic and lead.exponent == 0:
        return _essential(problem, Onset(S.Zero, 1))
    try:
        return _double_limit(problem, lead)
    except Refusal:
        problem.check_exponents(problem.in_order(problem.gain).series.terms)
        raise


def _reverted_depth(problem: Problem, control: Known, exponent: Expr) -> LazySeries:
    """The series of the L ≃ A δ^exponent at which the leading coefficient vanishes."""
    integrator = problem.integrator
    path = {**control, DEPTH: monomial(AMPLITUDE, normal(exponent))}
    equation = integrator.expansion(-problem.lead.coefficient.xreplace({LOG: DEPTH}), path, 1)
    balance = equation.term(0)
    found = balance and falling_root(balance.coefficient, AMPLITUDE, integrator)
    if not found or found[1] != 0:
        raise Refusal("the logarithms of the leading term are not balanced by a power")
    reversion = Reversion(integrator, lambda: equation, AMPLITUDE, Positive(found[0]))
    depth = integrator.expansion(DEPTH, path)

    def make(count: int) -> Series:
        *kept, last = terms = reversion.terms_of(depth, count + 1)
        return Series(dict(terms)) if len(terms) <= count else Series(dict(kept), (last.exponent,))

    return LazySeries(integrator, make, 1)


def _balance_of_logs(problem: Problem, onset: Onset) -> tuple[Expr, Expr]:
    """q and R, such that the leading coefficient vanishes where L^q is of the order of R.

    Its highest power of L is balanced by the first whose coefficient survives at the threshold.
    """
    parts = {n: c for n, c in in_log(problem.lead.coefficient).items() if normal(c) != 0}
    top, *lower = sorted(parts, reverse=True)
    if top == 1 and set(lower) <= {0}:
        return S.One, -parts.get(0, S.Zero) / parts[1]

    def survives(part: Expr) -> bool:
        first = problem.integrator.expansion(part, {problem.control: onset.path}, 1).term(0)
        return first is not None and problem.domain.sign(first.exponent) <= 0

    n = next((n for n in lower if survives(parts[n])), None)
    if n is None or any(0 < x - other < 1 for x in (top, n) for other in lower):
        raise Refusal("the logarithms of the leading term balance at no single exponential")
    if any(parts.get(x, S.Zero).has(LOG) for x in (top, top - 1, n, n - 1)):
        raise Refusal("the leading term holds the logarithm of a logarithm")
    return S(top - n), -parts[n] / parts[top]


def _essential(problem: Problem, onset: Onset) -> Absent | Onset | Approach:
    domain, integrator = problem.domain, problem.integrator
    control, coefficient = {problem.control: onset.path}, problem.lead.coefficient
    equation = coefficient.xreplace({LOG: -sp.log(problem.order)})
    if any(LOG in symbols_of(log) for log in coefficient.atoms(sp.log)) and onset.threshold == 0:
        logs, top = problem.top
        first = integrator.expansion(top, control, 1).term(0)
        assert first is not None
        depth = _reverted_depth(problem, control, -first.exponent / logs)
        return _with_depth(problem, onset, depth, equation)
    steepness, ratio = _balance_of_logs(problem, onset)
    expansion = integrator.expansion(ratio, control)
    first = expansion.term(0)
    if first is None or domain.sign(first.exponent) >= 0:
        if onset.threshold != 0 or not _persists(problem):
            raise Refusal("the logarithm and the constant beside it vanish together")
        return Absent("unstable")
    if domain.sign(top_in_log(first.coefficient)[1]) < 0:
        return _ordered_throughout(problem) if onset.threshold == 0 else onset
    if set(in_log(coefficient)) <= {0, 1}:  # then L = R exactly
        return _with_depth(problem, onset, expansion, sp.log(problem.order) + ratio)
    depth = _reverted_depth(problem, control, first.exponent / steepness)
    return _with_depth(problem, onset, depth, equation)


def _with_depth(problem: Problem, onset: Onset, expansion: LazySeries, equation: Expr) -> Approach:
    """Θ is the exponential of a series, of which only the terms that do not vanish matter."""
    domain, integrator, control = problem.domain, problem.integrator, {problem.control: onset.path}
    first = expansion.term(0)
    assert first is not None

    def attempt(n: int) -> tuple[dict[Expr, Expr], Expr, Series]:
        expansion.depth = n
        return integrator.expander({}, n).parts(expansion.series)

    large, constant, _ = deepening(attempt, expansion.depth)
    by_log = in_log(constant)
    if len(large) > 1 or first.coefficient.has(LOG) or max(by_log) > 1:
        raise Refusal("the essential singularity is not a single exp(−barrier/δ^n) times a power")
    growth = Growth(normal(by_log.get(1, S.Zero)), S.Zero, first.coefficient, -first.exponent)
    order = Series({growth.power: AMPLITUDE}, exponential={first.exponent: -first.coefficient})
    amplitude = exponential(-by_log.get(0, S.Zero), domain)
    path = control | {problem.order: order}
    return Approach(
        onset, growth, amplitude, path, equation, is_uniform=True, shown={"depth": expansion}
    )


def _persists(problem: Problem) -> bool:
    """Whether the trivial solution is unstable even where the control has vanished."""
    lead = problem.at_rest
    return lead is not None and problem.domain.sign(top_in_log(lead.coefficient)[1]) > 0


def _ordered_throughout(problem: Problem) -> Absent:
    if not _persists(problem):
        raise Refusal(
            f"{problem.order} may vanish with {problem.control}, but not as a power of it"
        )
    return Absent("unstable")


def _steepest(problem: Problem, order: Expr) -> tuple[Expr | None, int]:
    """The β of the first edge of the Newton polygon, and the index of the term at its other end.

    The leading coefficient vanishes as λ^order. It is balanced by the 1, if that is a later term,
    or by a later term that vanishes more slowly.
    """
    domain, series = problem.domain, problem.in_order(problem.gain)
    lowest = replaced(problem.lead.exponent, {problem.control: S.Zero})
    if domain.sign(order) <= 0:
        return None, 0
    if domain.sign(lowest) < 0:
        return normal(-order / lowest), 0
    best: tuple[Expr | None, int] = None, 0
    for index in range(1, _MOST_VANISHING_TERMS + 1):
        if (partner := series.term(index)) is None:
            break
        top = top_in_log(partner.coefficient)[1]
        opening = problem.integrator.expansion(top, problem.small_control, 1).term(0)
        assert opening is not None
        gap = replaced(partner.exponent, {problem.control: S.Zero}) - lowest
        beta = normal((order - opening.exponent) / gap)
        if domain.sign(normal(beta - (best[0] or 0))) > 0:
            best = beta, index
        if domain.sign(opening.exponent) <= 0:
            break
    return best


def as_power(problem: Problem, beta: Expr) -> tuple[Approach | None, Term | None]:
    """The solution Θ ≃ A λ^β if there is one, and the leading term of the equation on that path."""
    path = problem.small_control | {problem.order: monomial(AMPLITUDE, beta)}
    equation = problem.integrator.expansion(problem.gain, path, 1)
    check = equation.term(0)
    found = check and falling_root(check.coefficient, AMPLITUDE, problem.integrator)
    if not found:
        return None, check
    onset, growth, shown = Onset(S.Zero, 1), Growth(beta, found[1]), {"substituted": equation}
    return Approach(onset, growth, found[0], path, problem.gain, False, shown=shown), check


def _double_limit(problem: Problem, lead: Term) -> Absent | Approach:
    domain, integrator, control = problem.domain, problem.integrator, problem.control
    small = problem.small_control
    coefficient = integrator.expansion(problem.top[1], small, 1)
    if (first := coefficient.term(0)) is None:
        raise Refusal(f"the leading coefficient vanishes for every small {control}")
    beta, last = _steepest(problem, first.exponent)
    if beta is None:
        return _ordered_throughout(problem)
    for _ in range(_MOST_GUESSES):
        approach, check = as_power(problem, beta)
        if approach is not None:
            shown = {"coefficient": coefficient, **approach.shown}
            return replace(approach, onset=Onset(S.Zero, 1, last), shown=shown)
        if check is None:
            break
        # A dropped term was not small, and the order still grows: the solution lies higher.
        at_rest = problem.at_rest
        at_one = top_in_log(check.coefficient.xreplace({AMPLITUDE: S.One}))[1]
        if at_rest is None or domain.sign(at_one) <= 0:
            break
        if _persists(problem):
            return Absent("persistent")
        decay = -degree(integrator.expander({}, 1), check.coefficient, AMPLITUDE, INFINITY)
        if decay.is_infinite or domain.sign(normal(at_rest.exponent + decay)) <= 0:
            break
        beta = normal((check.exponent + decay * beta) / (at_rest.exponent + decay))
        if domain.sign(beta) <= 0:
            break
    raise Refusal(
        f"as {control} and {problem.order} vanish together, a term that was dropped does not stay "
        "small, and no power law balances the equation; `solve` still works"
    )
