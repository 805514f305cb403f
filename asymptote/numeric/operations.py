"""What the evaluator needs to know of an expression, worked out once for each."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial, reduce
from itertools import repeat
from operator import add, mul, truediv

import sympy as sp
from flint import arb, fmpq
from sympy import Expr

from asymptote.algebra.polynomials import symbols_of
from asymptote.functions import calls, switches
from asymptote.numeric import balls
from asymptote.numeric.balls import sign
from asymptote.numeric.features import watched
from asymptote.syntax.implicit import Implicit, Named
from asymptote.syntax.inner_integrals import Kernel, as_kernel, on_fixed_range
from asymptote.syntax.language import unpacked


@lru_cache(maxsize=16384)
def names_of(expr: Expr) -> frozenset[str]:
    return frozenset(s.name for s in symbols_of(expr))


class _Weight(sp.Function):
    """The weight that a rule of quadrature gives to the node."""


class Operation:
    """An expression, as a key that is quick to look up, and as a function of other operations."""

    def __init__(self, expr: Expr) -> None:
        self.expr, self.names = expr, names_of(expr)
        self.symbol: str = expr.name if expr.is_Symbol else ""
        self.is_total = isinstance(expr, sp.Integral | sp.Sum)
        self.is_weight = isinstance(expr, _Weight)

    @cached_property
    def has_totals(self) -> bool:
        return has_totals(self.expr)

    @cached_property
    def call(self) -> tuple[Callable[..., arb], list["Operation"]]:
        function, arguments = _call(self.expr)
        return function, [operation_of(argument) for argument in arguments]


@lru_cache(maxsize=16384)
def operation_of(expr: Expr) -> Operation:
    return Operation(expr)


def _call(expr: Expr) -> tuple[Callable[..., arb], tuple[Expr, ...]]:
    """How to get the value of `expr` from the values of which subexpressions."""
    if expr.is_Add or expr.is_Mul:
        parts = [x for arg in expr.args for x in expr.func.make_args(arg)]
        parts.sort(key=lambda arg: len(names_of(arg)))
        cut = len(parts) - 1 if len(parts) < 9 else len(parts) // 2  # a long chain is kept shallow
        rest, last = (expr.func(*half, evaluate=False) for half in (parts[:cut], parts[cut:]))
        if expr.is_Mul and last.is_Pow and last.exp == -1:
            return truediv, (rest, last.base)
        return add if expr.is_Add else mul, (rest, last)
    if expr.is_Pow:
        if expr.exp.is_Integer:
            n = int(expr.exp)
            return (lambda x: 1 / x) if n == -1 else lambda x: _integer_power(x, n), (expr.base,)
        if expr.exp.is_Rational and max(abs(expr.exp.p), expr.exp.q) <= 64:
            return partial(balls.rational_power, expr.exp.p, expr.exp.q), (expr.base,)
        return balls.power, expr.args
    if expr.is_Rational or expr.is_Float:
        exact = sp.Rational(expr)
        return lambda: arb(fmpq(exact.p, exact.q)), ()
    if expr in balls.CONSTANTS:
        return balls.CONSTANTS[expr], ()
    if isinstance(expr, sp.floor):  # 450/50 is exactly whole, but (9/50)·50 is a ball about it
        return lambda *halves: _extreme(arb.floor, *halves), expr.args[0].as_numer_denom()
    if isinstance(expr, sp.Min | sp.Max):
        halves = tuple(half for option in expr.args for half in sp.fraction(option))
        return partial(_extreme, balls.function_of(expr)[0]), halves
    return balls.function_of(expr)


def _extreme(pick: Callable[..., arb], *halves: arb) -> arb:
    """Of some fractions. min(1, 5/k) is 1 at k = 0, which is met from above."""
    pairs = zip(halves[::2], halves[1::2], strict=True)
    return pick(*[sign(a) * arb.pos_inf() if b.is_zero() and sign(a) else a / b for a, b in pairs])


def _integer_power(x: arb, n: int) -> arb:
    return reduce(mul, repeat(x, n)) if 0 < n < 5 else x**n


def mirrored(total: Expr) -> Expr:
    """A sum from −∞, as sums that start at a finite index."""
    body, n, _, high = unpacked(total)
    if high is sp.oo:
        return sp.Sum(body, (n, 0, high)) + sp.Sum(body.subs(n, -n), (n, 1, high))
    return sp.Sum(body.subs(n, -n), (n, -high, sp.oo))


@lru_cache(maxsize=4096)
def _numbers_in(expr: Expr) -> frozenset[Expr]:
    """The largest parts of `expr` that are plain numbers, exponents aside."""
    if not expr.free_symbols and not has_totals(expr):
        return frozenset([expr] if isinstance(expr, Expr) and expr.is_finite is not False else [])
    parts = expr.args[:1] if expr.is_Pow or isinstance(expr, sp.Integral | sp.Sum) else expr.args
    return frozenset().union(*map(_numbers_in, parts))


@lru_cache(maxsize=4096)
def with_roots_named(expr: Expr) -> tuple[Expr, dict[str, Expr]]:
    """`expr` with a name for each implicit number, so that each is solved for once."""
    own = [x for x in expr.atoms(Implicit, Named) if x.free_symbols <= expr.free_symbols]
    names = {x: sp.Symbol(f"_{hash(x)}") for x in own}
    if not names:
        return expr, {}
    lifted = expr.xreplace(names)
    return lifted, {
        s.name: x.value if isinstance(x, Named) else x
        for x, s in names.items()
        if s in lifted.free_symbols
    }


@lru_cache(maxsize=256)
def factor_and_kernel(total: Expr, varying: frozenset[sp.Symbol]) -> tuple[Expr, Kernel] | None:
    """The total as a factor times a kernel."""
    if isinstance(total, sp.Sum):
        return None
    factor, rest = on_fixed_range(total, varying).as_independent(sp.Integral, as_Add=False)
    kernel = as_kernel(rest, varying) if isinstance(rest, sp.Integral) else None
    return kernel and (factor, kernel)


@lru_cache(maxsize=16384)
def has_totals(expr: Expr) -> bool:
    return bool(expr.has(sp.Integral, sp.Sum))


def _scales(expr: Expr) -> list[Operation]:
    return [operation_of(number) for number in _numbers_in(expr)]


class TotalForm:
    """An integral or a sum, taken apart. Its `factor` is constant, and multiplies its `terms`."""

    def __init__(self, total: Expr) -> None:
        self.body, self.variable, low, high = unpacked(total)
        self.ends = operation_of(low), operation_of(high)
        self.symbols = [operation_of(sp.Symbol(name)) for name in sorted(names_of(total))]
        self.numbers = _scales(self.body)
        self.factor, self.terms = map(operation_of, self._apart(balls.stabilised(self.body)))
        self.switches = [s for s in switches(self.body) if self.variable.name in names_of(s)]

    def _apart(self, body: Expr) -> tuple[Expr, Expr]:
        factors = [x for arg in sp.Mul.make_args(body) for x in sp.Mul.make_args(arg)]
        outer = [x for x in factors if x.is_Atom and self.variable.name not in names_of(x)]
        inner = [x for x in factors if x not in outer]
        return sp.Mul(*outer), sp.Mul(*inner, evaluate=False)

    @cached_property
    def weighted(self) -> Operation:
        """The terms with their weights, which so join the factors that are computed only once."""
        return operation_of(sp.Mul(_Weight(self.variable), self.terms.expr, evaluate=False))

    @cached_property
    def exponents(self) -> frozenset[str]:
        """The names that may set the power of the variable with which the terms fall."""
        x = self.variable
        found = [power.exp for power in self.body.atoms(sp.Pow) if power.base.has(x)]
        for record, call in calls(self.body):
            if not call.has(x) or record.kinks:
                continue
            is_power = record.kind is sp.exp and any(z.has(x) for z in call.atoms(sp.log))
            if is_power or record.kind in (sp.gamma, sp.factorial):
                found += call.args
            elif len(call.args) > 1:
                found += [z for z in call.args if not z.has(x) or z.is_Add and x in z.args]
        return frozenset().union(*map(names_of, found))

    @cached_property
    def may_hide_features(self) -> bool:
        return watched(self.body, self.variable) is not None

    @cached_property
    def steps(self) -> list[Expr]:
        """What makes the terms of a sum jump: a `floor` of its index, or a sum that ends at it."""
        ends = (end for inner in self.body.atoms(sp.Sum) for end in inner.limits[-1][1:])
        return [step for step in (*self.body.atoms(sp.floor), *ends) if step.has(self.variable)]

    @cached_property
    def step_scales(self) -> list[Operation]:
        """The numbers and the symbols that say how far apart the steps may be."""
        symbols = {s for step in self.steps for s in step.free_symbols} & self.body.free_symbols
        numbers = [number for step in self.steps for number in _scales(step)]
        return [*numbers, *map(operation_of, symbols - {self.variable})]


@lru_cache(maxsize=4096)
def form_of(total: Operation) -> TotalForm:
    return TotalForm(total.expr)
