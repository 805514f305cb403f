"""What differs between a claim and what is derived, in words."""

from sympy import Expr, S, Symbol

from asymptote.algebra.polynomials import size
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.critical.results import Law
from asymptote.errors import Refusal
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.published import internal
from asymptote.parameters.samples import sign_at
from asymptote.series.steps import Prose, log_of_inverse, say
from asymptote.verification.points import point_in

_LONGEST_FACTOR = 60


def same(domain: Domain, first: Expr, second: Expr) -> bool:
    return first == second or domain.is_zero(internal(first) - internal(second))


def same_shape(domain: Domain, first: Law, second: Law) -> bool:
    pairs = zip(first.formulas[1:5], second.formulas[1:5], strict=True)
    return (first.amplitude == 0) == (second.amplitude == 0) and all(
        same(domain, *p) for p in pairs
    )


def by_a_factor(facts: RegimeFacts, claimed: Expr, true: Expr) -> Prose:
    if true == 0 or claimed == 0 or claimed.is_infinite or true.is_infinite:
        is_short = size(true) + size(claimed) < _LONGEST_FACTOR
        return say("It is {}, not {}.", true, claimed) if is_short else say("It is wrong.")
    ratio = facts.quotient(claimed, true)
    if same(facts.domain, ratio, -S.One):
        return say("It has the wrong sign.")
    point = dict.fromkeys(ratio.free_symbols, S.Half) | (point_in(facts.domain) or {})
    above, sign = (sign_at(internal(ratio) - n, point) for n in (1, 0))
    if size(ratio) > _LONGEST_FACTOR:
        if above == 1:
            return say("It is too large.")
        return say("It is too small." if sign == 1 else "It has the wrong sign.")
    if sign != 1:
        return say("It is off by a factor {}.", ratio)
    if above == 1:
        return say("It is too large by a factor {}.", ratio)
    return say("It is too small by a factor {}.", facts.tidy(1 / internal(ratio)))


def whose_exponent(facts: RegimeFacts, claimed: Expr, besides: Expr) -> Prose:
    """Names another quantity that has the claimed exponent."""
    for quantity in (facts.model.order_parameter, *facts.model.observables):
        try:
            if quantity != besides and same(facts.domain, facts.exponent(quantity), claimed):
                return say("This is {}'s exponent.", quantity)
        except (Refusal, Split, Missing):
            continue
    return ()


def between_exponents(facts: RegimeFacts, claimed: Expr, true: Expr, subject: Expr | None) -> Prose:
    if same(facts.domain, claimed, -true):
        return say("The exponent has the wrong sign: it is {}.", true)
    other = whose_exponent(facts, claimed, subject) if subject is not None else ()
    return other or say("The exponent is {}, not {}.", true, claimed)


def between_laws(
    facts: RegimeFacts, claimed: Law, true: Law, x: Symbol, subject: Expr | None
) -> Prose:
    """`subject` is the side that `true` is the law of, if that is on the stationary solution."""
    if same_shape(facts.domain, claimed, true) or 0 in (claimed.amplitude, true.amplitude):
        return by_a_factor(facts, claimed.amplitude, true.amplitude)
    if (claimed.barrier == 0) != (true.barrier == 0):
        return say(
            "It vanishes faster than every power." if true.barrier != 0 else "It is a power law."
        )
    if not (
        same(facts.domain, claimed.barrier, true.barrier)
        and same(facts.domain, claimed.barrier_exponent, true.barrier_exponent)
    ):
        return say(
            "The exponential factor is {}.",
            Law(S.One, S.Zero, S.Zero, true.barrier, true.barrier_exponent).shape(x),
        )
    if true.barrier != 0 or same(facts.domain, claimed.exponent, true.exponent):
        power = facts.tidy(true.exponent - claimed.exponent)
        logs = facts.tidy(true.log_exponent - claimed.log_exponent)
        return say("It lacks a factor {}.", x**power * log_of_inverse(x) ** logs)
    return between_exponents(facts, claimed.exponent, true.exponent, subject)
