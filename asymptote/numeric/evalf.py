"""Integrals, sums, implicit numbers and held powers whose `evalf` is right.

SymPy's own gives 9.88 for ∫₁^∞ k^(−1.1) dk, and no warning. It is also called, unasked,
whenever SymPy wonders about the sign of a number, so the engine builds only these subclasses.
"""

from functools import lru_cache

import sympy as sp
from flint import arb
from sympy import Expr

from asymptote.numeric.balls import NumericalFailure, sign, to_mpf
from asymptote.numeric.evaluator import Evaluator
from asymptote.syntax import implicit
from asymptote.work import in_turn


@lru_cache(maxsize=256)
def _value(total: Expr, bits: int) -> arb | None:
    try:
        return Evaluator().number(total, bits, spare=200)
    except NumericalFailure:
        return None


@in_turn
def _evalf(total: Expr, bits: int) -> Expr | None:
    value = None if total.free_symbols else _value(total, 64 * (bits // 64 + 1))
    return None if value is None else sp.Float(to_mpf(value) if sign(value) else 0, precision=bits)


class Integral(sp.Integral):
    _eval_evalf = _evalf


class Sum(sp.Sum):
    _eval_evalf = _evalf


class root(implicit.root):
    _eval_evalf = _evalf


class fold(implicit.fold):
    _eval_evalf = _evalf


class fold_state(implicit.fold_state):
    _eval_evalf = _evalf


class UnevaluatedExpr(sp.UnevaluatedExpr):
    """The base of a power such as 12^(10^12), which SymPy would otherwise multiply out."""

    @in_turn
    def _eval_evalf(self, bits: int) -> Expr:
        return self.args[0]._evalf(bits)
