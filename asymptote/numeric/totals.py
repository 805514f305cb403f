"""Integrals and sums whose `evalf` is right.

SymPy's own gives 9.88 for ∫₁^∞ k^(−1.1) dk, and no warning. Results carry these subclasses.
"""

import sympy as sp
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure, to_mpf
from asymptote.numeric.evaluator import Evaluator


def _evalf(total: Expr, bits: int) -> Expr | None:
    if total.free_symbols:
        return None
    try:
        return sp.Float(to_mpf(Evaluator().number(total, bits + 8)), precision=bits)
    except NumericalFailure:
        return None


class Integral(sp.Integral):
    _eval_evalf = _evalf


class Sum(sp.Sum):
    _eval_evalf = _evalf
