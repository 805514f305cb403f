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

from asymptote.algebra.placeholders import LOG, Positive, replaced, unwrapped
from asymptote.algebra.polynomials import (
    factored,
    factors,
    normal,
    product,
    separate,
    summands,
    symbols_of,
)
from asymptote.critical.approach import AMPLITUDE, Absent, Approach, Onset, sign_at
from asymptote.critical.problem import Problem
from asymptote.critical.thresholds import zeros
from asymptote.errors import Refusal
from asymptote.integrals.scales import nonlinear_nodes
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import exponential, power
from asymptote.series.arithmetic import Series, Term, in_log, monomial, top_in_log
from asymptote.series.ends import INFINITY, deepening, degree
from asymptote.series.growth import Growth, inverted
from asymptote.syntax.implicit import Implicit

_MOST_VANISHING_TERMS = 6
_MOST_GUESSES = 3


def is_uniform(problem: Problem, onset: Onset) -> bool:
    """Whether the series in Θ holds up to the threshold: no denominator or root vanishes there."""
    control = problem.control
    for node in nonlinear_nodes(problem.gain):
        if node.role in ("base", "kink") and control in symbols_of(node.argument):
            lead = problem.in_order(node.argument).term(0)
            if lead and problem.domain.is_zero(
                replaced(lead.coefficient, {control: onset.threshold})
            ):
                return False
    return True


def _is_logarithmic(term: Term) -> bool:
    return any(n != 0 and normal(c) != 0 for n, c in in_log(term.coefficient).items())


def at_threshold(problem: Problem, onset: Onset) -> Onset | Approach:
    """An `Onset` alone is a discontinuous transition."""
    domain, lead, there = problem.domain, problem.lead, {problem.control: onset.threshold}
    if _is_logarithmic(lead):
        found = _essential(problem, onset)
        assert not isinstance(found, Absent)
        return found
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
            onset = replace(onset, last=index, tricritical=skipped)
            if side > 0:
                return onset
            own = Growth(normal(replaced(term.exponent - lead.exponent, there)), S(logs))
            constant = onset.shortened(onset.side * onset.slope / -value)
            if value.has(Implicit) and len(domain.signs(constant)) > 1:
                constant = Positive(constant)
            amplitude, growth = inverted(own, constant, Growth(S.One), domain)
            path = {problem.control: onset.path, problem.order: monomial(AMPLITUDE, growth.power)}
            cancelled = normal(replaced(lead.exponent, there) * growth.power + 1)
            return Approach(
                onset, growth, amplitude, path, problem.gain, is_uniform=True, cancelled=cancelled
            )
    raise Refusal(
        "no nonlinear term survives at the threshold, so nothing fixes the order parameter"
    )


def at_zero(problem: Problem) -> Absent | Onset | Approach:
    """As the control tends to zero, where the leading coefficient is positive."""
    lead = problem.lead
    if _is_logarithmic(lead) and lead.exponent == 0:
        return _essential(problem, Onset(S.Zero, 1))
    return _double_limit(problem, lead)


def _depth(problem: Problem, onset: Onset) -> tuple[Expr, Expr, Expr]:
    """q, R and s, such that the leading coefficient vanishes at L = R^(1/q) + s + o(1).

    Its highest power of L is balanced by the first whose coefficient survives at the threshold.
    """
    parts = {n: c for n, c in in_log(problem.lead.coefficient).items() if normal(c) != 0}
    top, *lower = sorted(parts, reverse=True)
    if top == 1 and set(lower) <= {0}:
        return S.One, -parts.get(0, S.Zero) / parts[1], S.Zero
    there = {problem.control: onset.threshold}
    n = next((n for n in lower if not problem.domain.is_zero(replaced(parts[n], there))), None)
    if n is None or any(0 < x - other < 1 for x in (top, n) for other in lower):
        raise Refusal("the logarithms of the leading term balance at no single exponential")
    q, ratio = S(top - n), -parts[n] / parts[top]
    shift = parts.get(n - 1, S.Zero) / parts[n]
    shift -= parts.get(top - 1, S.Zero) / parts[top] if q > 1 else 0
    if (ratio + shift).has(LOG):
        raise Refusal("the leading term holds the logarithm of a logarithm")
    return q, ratio, shift / q


def _essential(problem: Problem, onset: Onset) -> Absent | Onset | Approach:
    domain, integrator = problem.domain, problem.integrator
    steepness, ratio, shift = _depth(problem, onset)
    control = {problem.control: onset.path}
    expansion = integrator.expansion(ratio, control)
    first = expansion.term(0)
    if first is None or domain.sign(first.exponent) >= 0:
        if onset.threshold != 0 or not _persists(problem):
            raise Refusal("the logarithm and the constant beside it vanish together")
        return Absent("unstable")
    if domain.sign(top_in_log(first.coefficient)[1]) < 0:
        return _ordered_throughout(problem) if onset.threshold == 0 else onset
    depth = ratio ** (1 / steepness) + shift
    if depth != ratio:
        expansion = integrator.expansion(depth, control)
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
    path, equation = control | {problem.order: order}, sp.log(problem.order) + depth
    if set(in_log(problem.lead.coefficient)) - {0, 1}:
        equation = problem.lead.coefficient.xreplace({LOG: -sp.log(problem.order)})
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


def _double_limit(problem: Problem, lead: Term) -> Absent | Approach:
    domain, integrator, control = problem.domain, problem.integrator, problem.control
    small = problem.small_control
    coefficient = integrator.expansion(top_in_log(lead.coefficient)[1], small, 1)
    first = coefficient.term(0)
    assert first is not None
    beta, last = _steepest(problem, first.exponent)
    if beta is None:
        return _ordered_throughout(problem)
    for _ in range(_MOST_GUESSES):
        path = small | {problem.order: monomial(AMPLITUDE, beta)}
        substituted = integrator.expansion(problem.gain, path, 1)
        check = substituted.term(0)
        if check is None:
            break
        if (found := _falling_root(problem, check.coefficient)) is not None:
            shown = {"coefficient": coefficient, "substituted": substituted}
            growth, onset = Growth(beta, found[1]), Onset(S.Zero, 1, last)
            return Approach(
                onset, growth, found[0], path, problem.gain, is_uniform=False, shown=shown
            )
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


def _by_shape(equation: Expr, domain: Domain) -> dict[Expr, Expr]:
    """The coefficient of each product of powers that holds A."""
    terms: dict[Expr, Expr] = {}
    moving = [term for term in summands(equation) if AMPLITUDE in symbols_of(term)]
    fixed = [term for term in summands(equation) if term not in moving]
    whole = sp.Add(*moving)
    is_sum = any(b.is_Add and e == 1 and b.has(AMPLITUDE) for b, e in factors(whole)[1].items())
    for term in [whole, *fixed] if fixed and not (is_sum and whole.has(LOG)) else moving + fixed:
        constant, parts = factors(term)
        free, shape = separate(product(parts), {AMPLITUDE})
        terms[shape] = terms.get(shape, S.Zero) + constant * free
    terms = {shape: factored(c) for shape, c in terms.items()}
    return {shape: c for shape, c in terms.items() if not domain.is_zero(c)}


def _falling_root(problem: Problem, equation: Expr) -> tuple[Expr, Expr] | None:
    """The A > 0 at which an expression falls through zero: its amplitude and its power of L."""
    domain, equation = problem.domain, unwrapped(equation, AMPLITUDE)
    has_logs = LOG in symbols_of(equation)
    if has_logs:  # A is a power of L, and its own logarithm is small beside L
        equation = equation.xreplace({sp.log(AMPLITUDE): S.Zero})
    terms = {shape: top_in_log(c) for shape, c in _by_shape(equation, domain).items()}
    if len(terms) < 3 and len({domain.sign(c) for _, c in terms.values()}) < 2:
        return None
    if len(terms) == 2:
        by_sign = sorted(terms.items(), key=lambda item: -domain.sign(item[1][1]))
        (first, (i, a)), (second, (j, b)) = by_sign
        parts = factors(first / second)[1]
        if list(parts) == [AMPLITUDE]:
            if domain.sign(parts[AMPLITUDE]) > 0:
                return None
            inverse = normal(1 / parts[AMPLITUDE])
            return power(-b / a, inverse, domain), normal((j - i) * inverse)
        unit = next(iter(parts.values()))
        plain = product({base: normal(e / unit) for base, e in parts.items()})
        solvable = plain - power(-b / a, normal(1 / unit), domain)
    if has_logs:
        raise Refusal("the terms that balance hold logarithms, and are not two plain powers")
    solvable = solvable if len(terms) == 2 else equation
    slope = sp.diff(equation, AMPLITUDE)
    roots = zeros(solvable, AMPLITUDE, S.Zero, S.Infinity, problem.integrator)
    falling = (r for r in roots if domain.sign(slope.xreplace({AMPLITUDE: Positive(r)})) < 0)
    return next(((root, S.Zero) for root in falling), None)
