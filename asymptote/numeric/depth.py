"""How deep a cancellation in a formula can be, short of an identity.

1 − erf(30) is zero to 392 digits, and yet is not zero. What a sum can hide is of the size of
its smallest part, or of the gap between a function and the value that it saturates at. A large
order hides terms such as 2^(−order), and an integral or a sum what lies beyond its limits.
"""

import math
from collections.abc import Callable, Iterable

import sympy as sp
from flint import arb
from sympy import Expr

from asymptote.functions import record_of
from asymptote.numeric.balls import NumericalFailure, log2

_BITS_PER_FOLD = 3  # e^(−2z) in bits of z, and e^(−z²) with a margin


def hidden_bits(expr: Expr, value: Callable[[Expr], arb]) -> float:
    """`value` gives a part roughly. Parts that hold a bound variable are passed over."""
    deepest = 0.0
    outer = expr.free_symbols
    for node in set(sp.preorder_traversal(expr)):
        if node.is_Rational:
            deepest = max(deepest, 3 * max(abs(node.p), node.q).bit_length())
        elif isinstance(node, sp.Integral | sp.Sum):
            for variable, *ends in node.limits:
                for end in (end for end in ends if not end.is_infinite):
                    edge = node.function.xreplace({variable: end})
                    if edge.free_symbols <= outer and not edge.has(sp.nan, sp.zoo):
                        deepest = max(deepest, hidden_bits(edge, value))
        elif not (node.is_Pow or node.is_Function or node.is_Symbol):
            continue
        elif node.free_symbols <= outer and not node.has(sp.Integral, sp.Sum):
            deepest = max(deepest, _of_part(node, value))
    return deepest


def _of_part(node: Expr, value: Callable[[Expr], arb]) -> float:
    record = record_of(node)
    try:
        found = value(node)
        bits = 2 * abs(log2(found)) if found.is_finite() and not found.contains(0) else 0.0
        if record is not None and record.saturation:
            size = record.saturation * log2(value(node.args[record.variable]))
            bits += _BITS_PER_FOLD * 2 ** min(size, 60)
        if record is not None and len(node.args) > 1 and not record.kinks:
            orders = [x for x in node.args if x is not node.args[record.variable]]
            bits += sum(_BITS_PER_FOLD * 2 ** min(log2(value(x)), 60) for x in orders)
    except NumericalFailure:
        return 0.0
    return bits if math.isfinite(bits) else 0.0


def span_of(formulas: Iterable[Expr]) -> float:
    """How far from 1 their numbers lie, in the logarithm."""
    numbers = (n for f in formulas for n in f.atoms(sp.Rational) if 0 < abs(n.p) < 10**300 > n.q)
    return max((abs(math.log(abs(n.p) / n.q)) for n in numbers), default=0)
