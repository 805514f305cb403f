"""Between the two forms of a formula: the one that is computed with, and the one that is shown.

The first has positive symbols and wrappers that keep values whole. The second is in SymPy's own
terms, and is held as it was written, since SymPy would regroup it or evaluate it slowly.
"""

import sympy as sp
from sympy import Expr, Mul, Pow, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.linear import is_linear
from asymptote.algebra.placeholders import Positive, is_awkward
from asymptote.functions.gamma import without_polygamma
from asymptote.functions.hypergeometric import Polylog
from asymptote.numeric import evalf as totals
from asymptote.syntax.implicit import Implicit


def times(constant: Expr, *others: Expr) -> Expr:
    """The product, without a number being multiplied into a lone sum."""
    number, rest = Mul(*[f for f in others if not f.is_Rational]).as_coeff_Mul()
    number *= Mul(constant, *[f for f in others if f.is_Rational])
    return Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


def published(expr: Expr) -> Expr:
    """`expr` in SymPy's own terms and plain symbols, for the user."""

    def convert(node: Expr) -> Expr:
        if node.is_Symbol:
            return Symbol(node.name)
        if isinstance(node, Implicit) and not any(s.is_positive for s in node.free_symbols):
            return node  # it was published when it was made
        arguments = [convert(arg) for arg in node.args]
        if isinstance(node, Positive):
            return arguments[0]
        if node.is_Pow and isinstance(node.base, Positive):
            if is_awkward(node.exp):
                return Pow(totals.UnevaluatedExpr(arguments[0]), arguments[1])
            base = arguments[0]
            if base.is_Rational and not node.exp.is_Integer and max(base.p, base.q) > 10**100:
                return Pow(totals.UnevaluatedExpr(base), arguments[1])  # SymPy would factor it
            return Pow(*arguments, evaluate=node.exp.is_Rational and not base.is_Mul)
        if isinstance(node, sp.zeta | sp.polygamma) and isinstance(node.args[-1], Positive):
            return node.func(*arguments[:-1], totals.UnevaluatedExpr(arguments[-1]))
        if isinstance(node, Polylog):
            return sp.polylog(*arguments, evaluate=False)
        if isinstance(node, sp.Integral | sp.Sum):
            return (totals.Sum if isinstance(node, sp.Sum) else totals.Integral)(*arguments)
        if arguments == list(node.args):
            return node
        if isinstance(node, Relational | sp.log | sp.LambertW):
            return node.func(*arguments, evaluate=False)
        if node.is_Mul:
            slow = [
                a
                for a in arguments
                if a.is_Pow and (a.base.is_Mul or not (a.base.is_Atom or is_linear(a.exp)))
            ]
            rest = times(S.One, *[a for a in arguments if a not in slow])
            kept = [f for f in Mul.make_args(rest) if f != 1]
            return Mul(*kept, *slow, evaluate=False) if slow else rest
        return node.func(*arguments, **({"evaluate": False} if isinstance(node, sp.sin) else {}))

    return convert(without_polygamma(S(expr)))


def held_product(*parts: Expr) -> Expr:
    """The product of published formulas as they stand: SymPy is not to regroup what was tidied."""
    pieces = [f for part in parts for f in Mul.make_args(part)]
    number = Mul(*[f for f in pieces if f.is_Rational])
    if number == 0:
        return S.Zero
    others = [f for f in pieces if not f.is_Rational]
    return Mul(*(others if number == 1 else [number, *others]), evaluate=False)


def internal(expr: Expr) -> Expr:
    """A published expression, made cheap to compute with again."""
    swaps = {p: Polylog(*map(internal, p.args)) for p in expr.atoms(sp.polylog)}
    return expr.xreplace(swaps | {u: Positive(u.args[0]) for u in expr.atoms(sp.UnevaluatedExpr)})
