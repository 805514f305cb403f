"""Whether the formulas found in one domain also hold in others."""

from collections.abc import Sequence

from flint import ctx
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure, log2, sign
from asymptote.numeric.evaluator import Evaluator
from asymptote.parameters.domain import Domain
from asymptote.parameters.samples import with_sample_degrees

_BITS = 80


def agree_in(domains: Sequence[Domain], first: Sequence[Expr], second: Sequence[Expr]) -> bool:
    """Judged at generic points of each domain, to 20 digits."""
    if len(first) != len(second):
        return False
    pairs = sorted(zip(first, second, strict=True), key=lambda pair: len(pair[0].args))
    for domain in domains:
        for point in domain.samples.points(2):
            others = {s: 3 for pair in pairs for f in pair for s in f.free_symbols}
            evaluator = Evaluator({**others, **point, **domain.solved})
            for pair in pairs:
                try:
                    a, b = (
                        evaluator.number(with_sample_degrees(f), _BITS, spare=200) for f in pair
                    )
                except NumericalFailure:
                    return False
                with ctx.workprec(2 * _BITS):
                    if (sign(a) or sign(b)) and log2(a - b) > log2(a) - _BITS + 12:
                        return False
    return True
