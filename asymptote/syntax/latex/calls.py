"""The value of a function at its arguments."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, Lambda, Symbol

from asymptote.errors import InputError
from asymptote.functions.hypergeometric import hyp2f1
from asymptote.syntax.language import DEGREE, FUNCTIONS, avg, unpacked
from asymptote.syntax.latex.statements import BigO, LittleO
from asymptote.syntax.names import fresh
from asymptote.syntax.size_limits import check_call, check_count, checked_power


def built_in(name: str, arguments: list[Expr]) -> Expr:
    if name == "O":
        return BigO(*arguments)
    if name == "o":
        check_count("o", len(arguments), 1, 1)
        return LittleO(*arguments)
    if name.startswith("hyper"):
        p, q = int(name[-2]), int(name[-1])
        check_count(f"{p}F{q}", len(arguments), p + q + 1, p + q + 1)
        if len(arguments) == 4 and p == 2:
            return hyp2f1(*arguments)
        return sp.hyper(arguments[:p], arguments[p:-1], arguments[-1])
    build, fewest, most = FUNCTIONS[name]
    check_count(name, len(arguments), fewest, most)
    check_call(name, arguments)
    return build(*arguments)


def own(name: str, function: Lambda, arguments: list[Expr]) -> Expr:
    """The name ends in a prime for each derivative."""
    check_count(name, len(arguments), len(function.variables), len(function.variables))
    body = function.expr
    for _ in range(len(name) - len(name.rstrip("'"))):
        body = body.diff(function.variables[0])
    if body.has(sp.Derivative):
        raise InputError("this function has no derivative in closed form")
    return substituted(body, dict(zip(function.variables, arguments, strict=True)))


def substituted(expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Calling a Lambda would also replace, or capture, the variables that its body binds."""
    values = {s: v for s, v in values.items() if s in expr.free_symbols and s != v}
    if not values or expr.is_Symbol:
        return values.get(expr, expr)
    incoming = {s.name for value in values.values() for s in value.free_symbols}
    if isinstance(expr, avg) and DEGREE.name in incoming:
        raise InputError("the degree k cannot be passed into an average; rename the variable")
    if isinstance(expr, sp.Integral | sp.Sum):
        body, x, *ends = unpacked(expr)
        taken = incoming | {s.name for s in expr.atoms(Symbol)}
        y = Symbol(fresh([x.name], taken), **x.assumptions0) if x.name in incoming else x
        ends = [substituted(end, values) for end in ends]
        return expr.func(substituted(body, {**values, x: y}), (y, *ends))
    arguments = [substituted(argument, values) for argument in expr.args]
    return checked_power(*arguments) if expr.is_Pow else expr.func(*arguments)
