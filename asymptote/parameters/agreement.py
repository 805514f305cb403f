"""Whether the formulas found in one domain also hold in others."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr, S

from asymptote.errors import Refusal
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.published import internal


def agree_in(domains: Sequence[Domain], first: Sequence[Expr], second: Sequence[Expr]) -> bool:
    if len(first) != len(second):
        return False
    pairs = sorted(zip(first, second, strict=True), key=lambda pair: len(pair[0].args))
    trials = [replace(domain, doubts={}) for domain in domains]
    try:
        if not all(_agree(domain, a, b) for domain in trials for a, b in pairs if a != b):
            return False
    except (Refusal, Split):
        return False
    for domain, trial in zip(domains, trials, strict=True):
        domain.doubts.update(trial.doubts)
    return True


def _agree(domain: Domain, first: Expr, second: Expr) -> bool:
    a, b = (substitute(internal(formula), domain.solved) for formula in (first, second))
    if any(x.has(S.NaN, S.ComplexInfinity) or x.is_infinite for x in (a, b)):
        return False
    return domain.is_zero(a - b)
