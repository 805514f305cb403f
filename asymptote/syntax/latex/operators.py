"""What authors write that has a value only once the model is known. These stay inert here."""

from sympy import Expr, Function, Symbol

from asymptote.syntax.language import DEGREE

TIME = Symbol("t")


class P(Function):
    """P(k): the share, or the density, of a degree."""

    nargs = 1
    is_number = False


class of_degree(Function):
    """of_degree(ρ_k, l) is ρ_l."""

    nargs = 2
    is_number = False

    @classmethod
    def eval(cls, state: Expr, degree: Expr) -> Expr | None:
        return state if degree == DEGREE else None


class diff(Function):
    """diff(f, x): the derivative of f by x."""

    nargs = 2
    is_number = False


class partial_diff(diff):
    """A derivative that is written with ∂, and so may hold the order parameter fixed."""


def unmarked(expr: Expr) -> Expr:
    return expr.replace(partial_diff, diff)


class at(Function):
    """at(f, x, a): f where x = a. at(diff(f, x), y, y) is the derivative at a fixed y."""

    nargs = 3
    is_number = False
