"""The scales k ~ x^(−s) at which an integrand changes its form.

An expansion at one scale holds until, in some denominator, root, logarithm or function, a term
that was small catches up with the leading one. The nearest such crossing is the next scale: one
edge of a Newton polygon. A scale too many does no harm, since it contributes nothing.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy import Expr, S, Symbol

from asymptote.algebra.placeholders import unwrapped
from asymptote.algebra.polynomials import factors, normal, summands, symbols_of
from asymptote.errors import Refusal
from asymptote.functions import record_of
from asymptote.functions.record import Record
from asymptote.integrals.singularities import (
    pole_forms,
    require_no_zero,
    vanishing_limits,
    zeros_inside,
)
from asymptote.series.arithmetic import Series, Shallow, Term, top_in_log
from asymptote.series.ends import deepening, degree
from asymptote.series.expander import Expander
from asymptote.syntax.inner_integrals import inputs
from asymptote.syntax.text_printer import text


class Crossing(NamedTuple):
    """A term x^order · y^degree, relative to the leading one, with its coefficient."""

    order: Expr
    degree: Expr
    coefficient: Expr


class Node(NamedTuple):
    """An argument that enters nonlinearly: as a `base`, or in a `function`, an `exp`, a `kink`."""

    argument: Expr
    role: str


def _nodes_of_call(record: Record, call: Expr) -> list[Node]:
    """Near a singular point, a function holds a power of the distance from it."""
    if record.kinks:
        return [Node(switch, "kink") for switch in record.kinks(*call.args)]
    found = [Node(argument, "function") for argument in call.args]
    if record.identity:
        found += nonlinear_nodes(record.identity(*call.args))
    z = call.args[record.variable]
    return found + [Node(z - point, "base") for point in record.finite_singular_points]


@lru_cache(maxsize=1024)
def nonlinear_nodes(expr: Expr, with_kernels: bool = False) -> tuple[Node, ...]:
    """`with_kernels`, an integral or a sum counts as a function of what it is given."""
    found: list[Node] = []
    nodes = sp.preorder_traversal(expr)
    for node in nodes:
        if with_kernels and isinstance(node, sp.Integral | sp.Sum):
            nodes.skip()
            for given in inputs(node):
                found += [Node(given, "function"), *nonlinear_nodes(given, True)]
        elif node.is_Pow:
            if not (node.exp.is_Integer and node.exp > 0):
                found.append(Node(node.base, "base"))
            if not node.exp.is_number:
                found.append(Node(node.exp * sp.log(node.base), "power"))
        elif isinstance(node, sp.log | sp.exp):
            found.append(Node(node.args[0], "exp" if isinstance(node, sp.exp) else "base"))
        elif (record := record_of(node)) is not None:
            found += _nodes_of_call(record, node)
    return tuple(dict.fromkeys(found))


def _leading_and_rest(expander: Expander, argument: Expr) -> tuple[Term | None, list[Term], Series]:
    """Every summand shows its own first term, which the sum's remainder might hide."""

    def attempt(depth: int) -> tuple[Term | None, list[Term], Series]:
        local = expander if depth == expander.depth else expander.varied(depth=depth)
        series = local.of(argument)
        lead = next(local.ordered(series), None)
        pieces = [series, *map(local.of, summands(argument))]
        if any(p.remainder and not p.terms for p in pieces):
            raise Shallow
        comparable = [p for p in pieces if p.exponential == series.exponential]
        return lead, [Term(*t) for p in comparable for t in p.terms.items()], series

    return deepening(attempt, expander.depth, max(15, expander.depth))


def _yardsticks(
    expander: Expander, node: Node, lead: Term, y: Symbol, end: int, alone: bool
) -> list[Term]:
    """What the later terms of an argument must stay below.

    In a base that is its leading term, and in a function it is 1. Once the function's argument
    is large only its leading term matters, unless another factor can cancel an exponential.
    """
    domain, one = expander.domain, Term(S.Zero, S.One)
    if node.role in ("base", "kink"):
        return [lead]
    size = domain.sign(lead.exponent)
    if size > 0 or (size == 0 and domain.sign(degree(expander, lead.coefficient, y, end)) <= 0):
        return [one]
    harmless = node.role == "function" or domain.signs(top_in_log(lead.coefficient)[1]) == {-1}
    return [lead] if alone and harmless else [lead, one]


def _crossings(expander: Expander, node: Node, y: Symbol, end: int, alone: bool) -> list[Crossing]:
    domain = expander.domain
    first, terms, series = _leading_and_rest(expander, node.argument)
    if first is None or (series.exponential and node.role not in ("base", "kink")):
        return []
    if node.role not in ("base", "kink"):
        terms.append(Term(S.Zero, S.One))
    found = []
    for lead, term in product(
        _yardsticks(expander, node, first, y, end, alone), dict.fromkeys(terms)
    ):
        ratio = term.coefficient / lead.coefficient
        if y not in symbols_of(ratio) or not domain.below(lead.exponent, term.exponent):
            continue
        gain = degree(expander, ratio, y, end)
        if gain is S.Infinity:
            raise Refusal(
                f"the terms of {text(unwrapped(node.argument))} cross at a logarithmic scale, "
                "not at a power of the small quantity"
            )
        if gain is not -S.Infinity and domain.sign(gain) > 0:
            found.append(Crossing(normal(term.exponent - lead.exponent), gain, ratio))
    return found


def _phases(product: Expr, k: Symbol, expander: Expander) -> list[Expr]:
    """The logarithm of each factor whose exponent varies."""
    powers = [f.as_base_exp() for f in sp.Mul.make_args(product) if f.has(k)]
    return [e * sp.log(b) for b, e in powers if expander.moves(e) or e.has(k)]


def _slopes(expander: Expander, expr: Expr, k: Symbol) -> dict[Expr, Node]:
    """k dφ/dk for each product that holds a large exponent φ. A peak ends where that is 1."""
    if k not in symbols_of(expr) or isinstance(expr, sp.Integral | sp.Sum):
        return {}
    found: dict[Expr, Node] = {}
    for part in (part for factor in sp.Mul.make_args(expr) for part in factor.args):
        found |= _slopes(expander, part, k)
    phases, moving = _phases(expr, k, expander), expander.known.keys() - {k}
    if any(_is_large(expander, phase) for phase in phases if symbols_of(phase) & moving):
        slope = sp.Add(*[k * phase.diff(k) for phase in phases])
        found[expr] = Node(slope.replace(sp.sign, lambda z: abs(z) / z), "function")
    return found


def _is_large(expander: Expander, expr: Expr) -> bool:
    lead = _leading_and_rest(expander, expr)[0]
    return lead is not None and expander.domain.below(lead.exponent, S.Zero)


def next_crossing(
    expander: Expander, integrand: Expr, k: Symbol, y: Symbol, end: int
) -> Crossing | None:
    """Where the expansion of the integrand in k first fails as y moves towards one end."""
    domain = expander.domain
    varying = [n for n in _counted(expander, integrand) if n.role not in ("base", "kink")]
    fixed = set(domain.parameters)
    alone = len({n.argument for n in varying if not symbols_of(n.argument) <= fixed}) < 2
    nodes, slopes = _moving_nodes(expander, integrand), _slopes(expander, integrand, k)
    phases = _phases(integrand, k, expander)
    if integrand in slopes and all(n.argument in phases for n in varying if n.role != "function"):
        # The exponents matter only through their sum.
        nodes = [n for n in nodes if n.argument not in phases or n.role in ("base", "kink")]
        alone = True
    found = [
        crossing
        for node in [*nodes, *slopes.values()]
        for crossing in _crossings(expander, node, y, end, alone)
    ]
    if not found:
        return None
    nearest = domain.least(normal(c.order / c.degree) for c in found)
    tied = [c for c in found if normal(c.order / c.degree) == nearest]
    best = domain.minimal(c.order for c in tied)[0]
    chosen = next(c for c in tied if c.order == best)
    if all(0 in domain.signs(c.coefficient) for c in tied):
        domain.require_nonzero(chosen.coefficient)
    return chosen


def _counted(expander: Expander, integrand: Expr) -> list[Node]:
    """A power with a fixed exponent is judged by its base alone, and a bare symbol is no base."""

    def counts(node: Node) -> bool:
        if node.role == "power":
            exponent = node.argument.as_independent(sp.log, as_Add=False)[0]
            return not symbols_of(exponent) <= set(expander.domain.parameters)
        return not (node.role == "base" and node.argument.is_Symbol)

    return [node for node in nonlinear_nodes(integrand, True) if counts(node)]


def _moving_nodes(expander: Expander, integrand: Expr) -> list[Node]:
    return [node for node in _counted(expander, integrand) if expander.moves(node.argument)]


def check_regular(
    expander: Expander, integrand: Expr, y: Symbol, low: Expr, high: Expr, discrete: bool
) -> None:
    """Refuse an integrand whose expansion is singular at a finite point of the range.

    A base may vanish at a limit, unless each order would be more singular there than the last.
    So it is if the base is itself expanded, or divides something in an argument that is.
    """
    domain, nodes = expander.domain, _moving_nodes(expander, integrand)
    divisors = [form for node in nodes for form in pole_forms(node.argument, domain)]
    for base in dict.fromkeys([*(n.argument for n in nodes if n.role == "base"), *divisors]):
        lead, _, series = _leading_and_rest(expander, base)
        value = S.One if lead is None else top_in_log(lead.coefficient)[1]
        if y not in symbols_of(value) or 0 not in domain.signs(value):
            continue
        worsens = len(series.terms) > 1 or series.remainder or base in divisors
        at_limit = worsens and vanishing_limits(value, y, low, high, domain)
        if at_limit or zeros_inside(value, y, low, high, discrete, domain):
            require_no_zero(value, y, low, high, domain, at_limits=bool(worsens))


def check_arguments(expander: Expander, integrand: Expr, y: Symbol, low: Expr, high: Expr) -> None:
    """Refuse a value of y at which a base, or a large argument, loses its leading term.

    The variables of inner totals are held fixed.
    """
    domain = expander.domain
    for argument, role in nonlinear_nodes(integrand):
        if y not in symbols_of(argument) or not expander.moves(argument):
            continue
        lead = _leading_and_rest(expander, argument)[0]
        if lead is not None and (role == "base" or domain.below(lead.exponent, S.Zero)):
            for base in factors(top_in_log(lead.coefficient)[1])[1]:
                if y in symbols_of(base) <= {y, *domain.parameters}:
                    require_no_zero(base, y, low, high, domain)
