"""A primitive from SymPy, for an elementary integrand that holds no parameter.

SymPy may not return, so it is stopped after a number of calls, which unlike a time does not depend
on the machine. Its primitives may jump, so a value is kept only if quadrature confirms it.
"""

import sys
from functools import lru_cache
from inspect import CO_GENERATOR
from itertools import count
from types import FrameType

import sympy as sp
from sympy import Expr, Symbol

from asymptote.algebra.polynomials import size, symbols_of
from asymptote.functions import elementary, record_of
from asymptote.numeric.balls import NumericalFailure
from asymptote.numeric.evaluator import evaluate

_MOST_CALLS = 300_000
_LONGEST = 40
_DIGITS = 20


class _OutOfWork(BaseException):
    """No `Exception`, which SymPy would catch."""


def _is_elementary(expr: Expr) -> bool:
    records = [record_of(f) for f in expr.atoms(sp.Function)]
    plain = all(record in elementary.RECORDS and not record.kinks for record in records)
    return plain and not expr.has(sp.Integral, sp.Sum, sp.I, sp.RootSum, sp.floor)


@lru_cache(maxsize=256)
def borrowed_primitive(g: Expr, y: Symbol) -> Expr | None:
    if symbols_of(g) != {y} or size(g) > _LONGEST or not _is_elementary(g):
        return None
    if any(p.exp.is_Rational and max(abs(p.exp.p), p.exp.q) > 12 for p in g.atoms(sp.Pow)):
        return None
    from sympy.integrals.manualintegrate import manualintegrate
    from sympy.integrals.rationaltools import ratint

    events, before = count(), sys.getprofile()

    def watch(frame: FrameType, event: str, _: object) -> None:
        """What is raised as a generator closes would be lost."""
        is_late = next(events) > _MOST_CALLS and event == "call"
        if is_late and not frame.f_code.co_flags & CO_GENERATOR:
            raise _OutOfWork

    sys.setprofile(watch)
    try:
        found = ratint(g, y) if g.is_rational_function(y) else manualintegrate(g, y)
    except (_OutOfWork, NotImplementedError, sp.PolynomialError):
        return None
    finally:
        sys.setprofile(before)
    # A logarithm may come with its argument negative.
    found = found.replace(sp.log, lambda z: sp.log(abs(z)))
    return found if _is_elementary(found.replace(sp.Abs, lambda z: z)) else None


def is_confirmed(value: Expr, integral: Expr) -> bool:
    try:
        found, wanted = evaluate(value, _DIGITS), evaluate(integral, _DIGITS)
    except NumericalFailure:
        return False
    return bool(abs(found - wanted) <= abs(wanted) / 10 ** (_DIGITS - 2))
