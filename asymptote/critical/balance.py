"""From the series of F/Θ − 1 to the threshold, the kind of transition and the form of the law.

    F/Θ − 1 = c₀(λ) Θ^e₀ + c₁(λ) Θ^e₁ + …,   where a coefficient may hold L = ln(1/Θ)

The trivial solution is unstable where the leading coefficient is positive.

* If c₀ has a root, that is the threshold. The next term that survives there gives the exponent,
  and its sign the kind of transition. A factor L^j in it gives a logarithmic correction.
* If c₀ is linear in L, its two parts balance each other: an essential singularity.
* If c₀ is positive throughout, the threshold is zero. That is a double limit, so Θ = A λ^β is put
  into the model's own integrand and expanded afresh; any dropped term that is not small shows.
"""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy import Expr, S, Symbol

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
from asymptote.critical.problem import Problem
from asymptote.critical.thresholds import thresholds
from asymptote.errors import Refusal
from asymptote.parameters.powers import exponential, power
from asymptote.series.arithmetic import Series, Term, in_log, monomial, top_in_log
from asymptote.series.ends import INFINITY, deepening, degree
from asymptote.series.expander import Known
from asymptote.series.lazy import LazySeries
from asymptote.syntax.text_printer import text

Kind = Literal["power", "logarithmic", "essential", "double limit"]
AMPLITUDE = Symbol("_A", positive=True)
_MOST_VANISHING_TERMS = 6
_MOST_GUESSES = 3


@dataclass(frozen=True)
class Absent:
    """Nothing branches from Θ = 0, because it is `stable` or `unstable` throughout, or `missing`.

    `persistent` is unstable even where the control is zero.
    """

    trivial: Literal["stable", "unstable", "persistent", "missing"]


@dataclass(frozen=True)
class Onset:
    """The threshold, and the side (+1 above) on which the trivial solution is unstable.

    `last` is the index of the last term of F/Θ − 1 that was used, and `slope` the derivative
    of the leading coefficient at the threshold.
    """

    threshold: Expr
    side: int
    last: int = 0
    slope: Expr = S.Zero
    tricritical: bool = False
    others: tuple[Expr, ...] = ()

    @property
    def value(self) -> Expr:
        """The threshold without its wrapper."""
        return self.threshold.args[0] if isinstance(self.threshold, Positive) else self.threshold


@dataclass(frozen=True)
class Approach:
    """How the solution vanishes: `path` gives the moving symbols in x, with the unknown A.

    x is the distance δ from the threshold. On the path `equation` = 0 determines A, which tends
    to `amplitude`, or in a logarithmic law to that over ln(1/δ)^slowing.
    """

    onset: Onset
    kind: Kind
    path: Known
    equation: Expr
    amplitude: Expr
    shown: dict[str, LazySeries] = field(default_factory=dict)  # expansions that the steps quote
    slowing: Expr = S.Zero


def balance(problem: Problem) -> Absent | Onset | Approach:
    """An `Onset` alone is a discontinuous transition."""
    domain = problem.domain
    lead = problem.in_order(problem.growth).term(0)
    if lead is None:
        raise Refusal(f"every value of {problem.order} solves the self-consistency equation")
    series = problem.in_order(problem.growth).series
    problem.check_exponents([*series.terms, *series.remainder])
    logs, top = top_in_log(lead.coefficient)
    if domain.sign(normal(lead.exponent + 1)) <= 0:
        if 0 in domain.signs(top) and problem.control in symbols_of(top):
            raise Refusal(
                f"{problem.order} = 0 is a solution for some values of {problem.control} at most"
            )
        return Absent("missing")
    if roots := thresholds(top, problem.control, domain):
        onset = _onset(problem, top, roots)
        return _essential(problem, lead, onset) if logs else _at_threshold(problem, lead, onset)
    if _sign_for_every_control(problem, top) < 0:
        return Absent("stable")
    at_zero = [(f.xreplace({problem.control: S.Zero}), signs) for f, signs in domain.facts]
    if any(not domain.signs(form) & (signs | {0}) for form, signs in at_zero):
        return Absent("unstable")
    if logs and lead.exponent != 0:
        raise Refusal("the hub term carries a logarithm at a zero threshold")
    return _essential(problem, lead, Onset(S.Zero, 1)) if logs else _double_limit(problem, lead)


def _sign_for_every_control(problem: Problem, coefficient: Expr) -> int:
    """The sign of a coefficient that has no root."""
    domain, control = problem.domain, problem.control
    if len(domain.signs(coefficient)) == 1 or control not in symbols_of(coefficient):
        return domain.sign(coefficient)
    point = next(domain.samples.points(1))
    return domain.sign(coefficient.xreplace({control: point[control]}))


def _onset(problem: Problem, coefficient: Expr, roots: list[Expr]) -> Onset:
    control, root = problem.control, factored(roots[0])
    threshold = root if root.is_Rational else Positive(root)
    slope = coefficient.diff(control)
    # For c = Mλ − c₀ the slope is c₀/λ_c, which keeps the moment M out of the amplitude.
    offset = normal(control * slope - coefficient)
    slope = offset / control if control not in symbols_of(offset) else slope
    slope = factored(replaced(slope, {control: threshold}))
    return Onset(threshold, problem.domain.sign(slope), slope=slope, others=tuple(roots[1:]))


def _at_threshold(problem: Problem, lead: Term, onset: Onset) -> Onset | Approach:
    domain, control, order = problem.domain, problem.control, problem.order
    series = problem.in_order(problem.growth)
    skipped = False
    for index in range(1, _MOST_VANISHING_TERMS + 1):
        if (term := series.term(index)) is None:
            break
        for logs, part in sorted(in_log(term.coefficient).items(), reverse=True):
            value = replaced(part, {control: onset.threshold})
            if not (side := domain.sign(value)):
                skipped = skipped or not domain.is_zero(part)
                continue
            onset = Onset(onset.threshold, onset.side, index, onset.slope, skipped, onset.others)
            if side > 0:
                return onset
            gap = normal(term.exponent - lead.exponent)
            beta = normal(1 / gap)
            amplitude = power(onset.side * onset.slope / (-value * beta**logs), beta, domain)
            path = {
                control: Series({S.Zero: onset.threshold, S.One: S(onset.side)}),
                order: monomial(AMPLITUDE, beta),
            }
            kind: Kind = "logarithmic" if logs else "power"
            return Approach(
                onset, kind, path, problem.growth, amplitude, slowing=normal(logs * beta)
            )
    raise Refusal(
        "no nonlinear term survives at the threshold, so nothing fixes the order parameter"
    )


def _essential(problem: Problem, lead: Term, onset: Onset) -> Absent | Onset | Approach:
    domain, integrator, parts = problem.domain, problem.integrator, in_log(lead.coefficient)
    if top_in_log(lead.coefficient)[0] > 1:
        raise Refusal("the leading term holds a higher power of the logarithm")
    depth = -parts.get(0, S.Zero) / parts[1]  # ln(1/Θ), up to powers of Θ
    control = {problem.control: Series({S.Zero: onset.threshold, S.One: S(onset.side)})}
    if onset.threshold == 0:
        control = {problem.control: monomial(S.One, S.One)}
    expansion = integrator.expansion(depth, control)
    first = expansion.term(0)
    if first is None or domain.sign(first.exponent) >= 0:
        if onset.threshold != 0 or not _persists(problem):
            raise Refusal("the logarithm and the constant beside it vanish together")
        return Absent("unstable")
    if domain.sign(top_in_log(first.coefficient)[1]) < 0:
        return _ordered_throughout(problem) if onset.threshold == 0 else onset

    def attempt(n: int) -> tuple[dict[Expr, Expr], Expr, Series]:
        expansion.depth = n
        return integrator.expander({}, n).parts(expansion.series)

    large, constant, _ = deepening(attempt, expansion.depth)
    by_log = in_log(constant)
    if len(large) > 1 or first.coefficient.has(LOG) or max(by_log) > 1:
        raise Refusal("the essential singularity is not a single exp(−barrier/δ^n) times a power")
    growth = {first.exponent: -first.coefficient}
    path = control | {
        problem.order: Series({normal(by_log.get(1, S.Zero)): AMPLITUDE}, growth=growth)
    }
    amplitude = exponential(-by_log.get(0, S.Zero), domain)
    equation = sp.log(problem.order) + depth
    return Approach(onset, "essential", path, equation, amplitude, {"depth": expansion})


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


def _double_limit(problem: Problem, lead: Term) -> Absent | Approach:
    domain, integrator, control = problem.domain, problem.integrator, problem.control
    small = {control: monomial(S.One, S.One)}
    coefficient = integrator.expansion(lead.coefficient, small, 1)
    first = coefficient.term(0)
    assert first is not None
    gap, order, last = normal(-lead.exponent), first.exponent, 0
    if domain.sign(gap) <= 0 < domain.sign(order):
        # The partner is not the 1, but the first later term that vanishes more slowly.
        for last in range(1, _MOST_VANISHING_TERMS + 1):
            partner = problem.in_order(problem.growth).term(last)
            if partner is None:
                return _ordered_throughout(problem)
            opening = integrator.expansion(partner.coefficient, small, 1).term(0)
            assert opening is not None
            gap, order = (
                normal(partner.exponent - lead.exponent),
                normal(first.exponent - opening.exponent),
            )
            if domain.sign(order) > 0:
                break
    if domain.sign(order) <= 0:
        return _ordered_throughout(problem)
    beta = normal(order / gap)
    for _ in range(_MOST_GUESSES):
        path = small | {problem.order: monomial(AMPLITUDE, beta)}
        substituted = integrator.expansion(problem.growth, path, 1)
        check = substituted.term(0)
        if check is None or LOG in symbols_of(check.coefficient):
            break
        if (amplitude := _falling_root(problem, check.coefficient)) is not None:
            shown = {"coefficient": coefficient, "substituted": substituted}
            onset = Onset(S.Zero, 1, last)
            return Approach(onset, "double limit", path, problem.growth, amplitude, shown)
        # A dropped term was not small, and the order still grows: the solution lies higher.
        at_rest = problem.at_rest
        if at_rest is None or domain.sign(check.coefficient.xreplace({AMPLITUDE: S.One})) <= 0:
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


def _falling_root(problem: Problem, equation: Expr) -> Expr | None:
    """The A > 0 at which a sum of two products of powers falls through zero, if there is one."""
    domain, equation = problem.domain, unwrapped(equation, AMPLITUDE)
    terms: dict[Expr, Expr] = {}
    moving = [term for term in summands(equation) if AMPLITUDE in symbols_of(term)]
    fixed = [term for term in summands(equation) if term not in moving]
    for term in [sp.Add(*moving), *fixed] if fixed else moving:
        constant, parts = factors(term)
        free, shape = separate(product(parts), {AMPLITUDE})
        terms[shape] = terms.get(shape, S.Zero) + constant * free
    terms = {shape: factored(c) for shape, c in terms.items()}
    terms = {shape: c for shape, c in terms.items() if not domain.is_zero(c)}
    if len(terms) > 2:
        shown = text(unwrapped(equation)).replace(AMPLITUDE.name, "A")
        raise Refusal(f"the amplitude A, which solves {shown} = 0, has no closed form")
    if len({domain.sign(c) for c in terms.values()}) < 2:
        return None
    (first, a), (second, b) = sorted(terms.items(), key=lambda item: -domain.sign(item[1]))
    parts = factors(first / second)[1]
    if list(parts) == [AMPLITUDE]:
        falls = domain.sign(parts[AMPLITUDE]) < 0
        return power(-b / a, normal(1 / parts[AMPLITUDE]), domain) if falls else None
    unit = next(iter(parts.values()))
    plain = product({base: normal(e / unit) for base, e in parts.items()})
    roots = thresholds(plain - power(-b / a, normal(1 / unit), domain), AMPLITUDE, domain)
    slope = sp.diff(equation, AMPLITUDE)
    return next(
        (r for r in roots if domain.sign(slope.xreplace({AMPLITUDE: Positive(r)})) < 0), None
    )
