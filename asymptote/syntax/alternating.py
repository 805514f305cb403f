"""A sum with the sign (−1)ⁿ, as one whose terms are smooth in their index.

Σ (−1)ⁿ f(n) = Σ [f(2m) − f(2m + 1)], with a term of its own at an end of the wrong parity
"""

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.errors import Refusal
from asymptote.syntax.language import unpacked


def _signed_powers(body: Expr, n: Symbol) -> list[Expr]:
    """The powers of a base with a minus sign, whose exponent is n plus a whole number."""
    return [
        power
        for power in body.atoms(sp.Pow)
        if power.exp.has(n)
        and (power.base.is_Mul or power.base.is_Number)
        and power.base.could_extract_minus_sign()
        and all(c.is_Integer for c in (power.exp.diff(n), power.exp.xreplace({n: S.Zero})))
    ]


def is_alternating(body: Expr, n: Symbol) -> bool:
    return bool(_signed_powers(body, n))


def without_signs(body: Expr, n: Symbol, parity: int) -> Expr:
    """The terms of even index, or of odd, as a smooth function."""
    return body.xreplace(
        {
            power: (-1) ** power.exp.xreplace({n: S(parity)}) * (-power.base) ** power.exp
            for power in _signed_powers(body, n)
        }
    )


def in_pairs(total: Expr) -> Expr:
    body, n, low, high = unpacked(total)
    if not (low.is_Integer and (high.is_Integer or high is S.Infinity)):
        raise Refusal("the limits of an alternating sum must be numbers, or infinite above")
    start = (low + 1) // 2  # so that the terms are those of 2n − 1 and 2n, or of 2n and 2n + 1
    first, second = (
        without_signs(body, n, index % 2).xreplace({n: index + 2 * (n - start)})
        for index in (low, low + 1)
    )
    if high is S.Infinity:
        return total.func(first + second, (n, start, high))
    pairs, single = divmod(high - low + 1, 2)
    last = first.xreplace({n: start + pairs}) if single else S.Zero
    return last + (total.func(first + second, (n, start, start + pairs - 1)) if pairs > 0 else 0)
