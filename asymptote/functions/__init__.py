"""One record for each function of the formula language. A new function needs nothing else."""

from functools import lru_cache

import sympy as sp
from sympy import Expr

from asymptote.functions import elementary, gamma, hypergeometric, incomplete, special
from asymptote.functions.record import Record

RECORDS = [
    r for kind in (elementary, gamma, hypergeometric, incomplete, special) for r in kind.RECORDS
]
_BY_KIND = {kind: [r for r in RECORDS if r.kind is kind] for kind in {r.kind for r in RECORDS}}
_BY_KIND[sp.polylog] = _BY_KIND[hypergeometric.Polylog]
KINKED = tuple(record.kind for record in RECORDS if record.kinks)


def record_of(expr: Expr) -> Record | None:
    """The record of a function value. Two records of one kind differ in their arguments."""
    found = _BY_KIND.get(type(expr))
    if found is None:
        return None
    return found[0] if len(expr.args) <= found[0].arity[1] else found[-1]


def named(name: str, count: int) -> Record | None:
    """The record that the plain grammar knows by a name, with so many arguments."""
    fitting = (r for r in RECORDS if r.name == name and r.arity[0] <= count <= r.arity[1])
    return next(fitting, None)


@lru_cache(maxsize=4096)
def calls(expr: Expr) -> tuple[tuple[Record, Expr], ...]:
    """The function values in an expression, each with its record, from the inside out."""
    inner = [call for argument in expr.args for call in calls(argument)]
    if (record := record_of(expr)) is not None:
        inner.append((record, expr))
    return tuple({node: (record, node) for record, node in inner}.values())


@lru_cache(maxsize=1024)
def switches(expr: Expr) -> tuple[Expr, ...]:
    """The expressions at whose zeros `expr` has a kink."""
    found = {s for record, node in calls(expr) if record.kinks for s in record.kinks(*node.args)}
    return tuple(sorted(found, key=sp.default_sort_key))


def is_elementary(expr: Expr) -> bool:
    """Whether it holds no special function and no total, so that its values cost little."""
    plain = {record.kind for record in elementary.RECORDS}
    return not expr.has(sp.Integral, sp.Sum) and all(
        type(call) in plain for call in expr.atoms(sp.core.function.Application)
    )


def _divisors(expr: Expr) -> list[Expr]:
    """The expressions at whose zeros `expr` may pass through infinity."""
    found = [power.base for power in expr.atoms(sp.Pow) if power.exp.is_negative]
    for record, node in calls(expr):
        if record.identity:
            found += _divisors(record.identity(*node.args))
        elif record.poles:
            found.append(sp.gamma(node.args[record.variable]))  # its sign changes at each pole
    return found


def branch_points(expr: Expr) -> list[Expr]:
    """The expressions at whose zeros a root or a function in `expr` may stop being analytic."""
    found = [power.base for power in expr.atoms(sp.Pow) if not power.exp.is_Integer]
    for record, node in calls(expr):
        z = node.args[record.variable]
        ends = [end for end in record.domain[:2] if end.is_finite]
        found += [z - point for point in {*ends, *record.finite_singular_points}]
        found += _divisors(z)
    return list(dict.fromkeys(found))
