"""Writes a result as a physicist would, by targeted rewrites and never by `simplify`.

It is factored; each factor is turned so that it is positive in the region; Γ and sin are shifted
to their principal ranges; polynomials are written in the combinations that the regimes depend on;
and the factors that share a symbolic exponent stand in one bracket.
"""

import math
from collections.abc import Mapping

import sympy as sp
from sympy import Add, Expr, Mul, Pow, S, Symbol

from sympy.core.relational import Relational

from asymptote.algebra.linear import NONNEGATIVE, NONPOSITIVE, POSITIVE, is_linear
from asymptote.algebra.polynomials import (
    Factors,
    base_and_exponent,
    collect,
    factored,
    factors,
    normal,
    product,
    summands,
    symbols_of,
)
from asymptote.expansion.atoms import Positive, unwrapped
from asymptote.expansion.powers import plain_power, power
from asymptote.expansion.region import Region
from asymptote.numeric import totals
from asymptote.syntax.functions import Polylog, without_polygamma

_COMBINATION = Symbol("_b")


def size(expr: Expr) -> int:
    return 1 + sum(map(size, expr.args)) if expr.args else 1


def _times(constant: Expr, *others: Expr) -> Expr:
    """The product, without a number being multiplied into a lone sum."""
    number, rest = Mul(*others).as_coeff_Mul()
    number *= constant
    return Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


class Tidier:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.done: dict[Expr, Expr] = {}
        forms = [form.as_coeff_Add()[1] for form, _ in region.history if is_linear(form)]
        self.combinations = list(dict.fromkeys(f for f in forms if f.is_Add))

    def __call__(self, expr: Expr, names: Mapping[Expr, Expr] | None = None) -> Expr:
        """The published form of `expr`; `names` says what to put for wrapped values first."""
        expr = S(expr).xreplace(names or {})
        forms = [self.tidy(expr)]
        if any(term.has(Positive) for term in expr.atoms(Add)):
            forms.append(self.tidy(self._opened_sums(expr)))
        return published(min(forms, key=size))

    @staticmethod
    def _opened_sums(expr: Expr) -> Expr:
        inside = {w for term in expr.atoms(Add) for w in term.atoms(Positive)}
        return expr.xreplace({w: unwrapped(w) for w in inside})

    def tidy(self, expr: Expr) -> Expr:
        if expr.is_Atom or is_linear(expr) and not expr.is_Add:
            return expr
        if expr not in self.done:
            self.done[expr] = self._product(expr)
        return self.done[expr]

    def termwise(self, expr: Expr) -> Expr:
        """The published form of a sum whose terms are to stay apart."""
        return Add(*map(self, Add.make_args(expr)))

    def _spread(self, expr: Expr) -> Expr:
        """Powers of products as products of powers, so that like factors meet."""
        if expr.is_Mul or expr.is_Add:
            return expr.func(*map(self._spread, expr.args))
        if expr.is_Pow:
            return power(self._spread(expr.base), expr.exp, self.region)
        if isinstance(expr, sp.sin | sp.cos):
            return self._sine(expr)
        if isinstance(expr, sp.gamma) and len(self.region.signs(expr)) == 1:
            z = normal(expr.args[0])
            cell = self.region.prover.cell(z)
            steps = -cell if cell is not None and cell < 0 else 0
            return sp.gamma(z + steps) / Mul(*[z + j for j in range(steps)])
        return expr

    def _sine(self, expr: Expr) -> Expr:
        """±sin(πz) with z between 0 and 1, if the region allows it."""
        z = normal(expr.args[0] / sp.pi + (S.Half if isinstance(expr, sp.cos) else 0))
        if not z.free_symbols or z.has(sp.pi):
            return expr
        lead = min(z.free_symbols, key=str)
        side = -1 if self.region.signs(z.diff(lead)) == {-1} else 1
        span = self.region.bounds(normal(side * z))
        shift = math.floor(span.low) if span.low is not None else 0
        return side * (-1) ** (shift % 2) * sp.sin(sp.pi * self.tidy(normal(side * z - shift)), evaluate=False)

    def _absorbed(self, constant: Expr, parts: Factors) -> tuple[Expr, Factors]:
        """z Γ(z) as Γ(z + 1), and Γ(z)/(z − 1) as Γ(z − 1), while that shortens the product."""
        for _ in range(12):
            options = []
            for base, n in parts.items():
                if isinstance(base, sp.gamma) and base.free_symbols:
                    z = base.args[0]
                    for shifted, ratio in ((z + 1, 1 / z), (z - 1, z - 1)):
                        number, extra = factors(ratio)
                        meets = all(normal(parts.get(b, S.Zero) + e * n) == 0 for b, e in extra.items())
                        if meets and self.region.signs(shifted) == POSITIVE and (n.is_Integer or number > 0):
                            options.append((base, n, shifted, number, extra))
            if not options:
                break
            base, n, shifted, number, extra = options[0]
            parts = {b: e for b, e in parts.items() if b != base and b not in extra}
            parts[sp.gamma(shifted)] = parts.get(sp.gamma(shifted), S.Zero) + n
            constant *= number**n
        return constant, parts

    def _product(self, expr: Expr) -> Expr:
        constant, found = factors(self._spread(expr))
        constant, found = self._absorbed(constant, found)
        parts: Factors = {}
        for base, exponent in found.items():
            if base.is_Add and exponent.is_Integer and self._is_backwards(base, found):
                base, constant = -base, constant * (-1) ** exponent
            parts[base] = normal(parts.get(base, S.Zero) + exponent)
        for base, exponent in list(parts.items()) if constant.is_negative else ():
            if base.is_Add and exponent.is_odd and self.region.signs(base) >= {-1, 1}:
                parts[-base], constant = parts.pop(base), -constant
                break
        return _times(constant, *self._bracketed({b: e for b, e in parts.items() if e != 0}))

    def _is_backwards(self, base: Expr, others: Factors) -> bool:
        signs = self.region.signs(base)
        if signs <= NONPOSITIVE or signs <= NONNEGATIVE:
            return signs <= NONPOSITIVE
        return -base in others or base.as_coeff_Add()[0] == -1 and not is_linear(base)

    def _bracketed(self, parts: Factors) -> list[Expr]:
        """The factors, with those whose exponents share a denominator in one bracket."""
        outside: list[Expr] = []
        brackets: dict[Expr, Factors] = {}
        for base, exponent in parts.items():
            bottom = sp.denom(self.tidy(exponent)).as_coeff_Mul()[1]
            if base is S.Exp1 or not bottom.free_symbols or not bottom.is_Add:
                outside.append(self._power(base, exponent))
                continue
            top = normal(exponent * bottom)
            shares = top.as_coefficients_dict()
            wholes = [shares.get(t, 0) / c for t, c in bottom.as_coefficients_dict().items() if t != 1]
            whole = min([S.Zero, *wholes], key=lambda r: size(normal(top - r * bottom)))
            outside.append(self._power(base, whole))
            brackets.setdefault(bottom, {})[base] = normal(top - whole * bottom)
        for bottom, inner in brackets.items():
            unit = next(iter(inner.values())).as_coeff_Mul()[1]
            if not all(normal(e / unit).is_Rational for e in inner.values()):
                unit = S.One
            counts = {base: normal(e / unit) for base, e in inner.items()}
            if len(counts) == 1:
                outside.append(self._power(*[(b, e / bottom) for b, e in inner.items()][0]))
                continue
            constant, counts = self._absorbed_positive(counts)
            body = _times(constant, *[self._power(base, e) for base, e in counts.items()])
            outside.append(Pow(body, self.tidy(unit / bottom)))
        return outside

    def _absorbed_positive(self, counts: Factors) -> tuple[Expr, Factors]:
        """Like `_absorbed`, for bases that are already turned."""
        if not any(isinstance(base, sp.gamma) for base in counts):
            return S.One, counts
        if not all(e.is_Integer or not b.is_Add for b, e in counts.items()):
            return S.One, counts
        constant, parts = self._absorbed(*factors(product(counts)))
        turned = {b: self._is_backwards(b, {}) and b.is_Add for b in parts}
        sign = Mul(*[(-1) ** e for b, e in parts.items() if turned[b]])
        return constant * sign, {(-b if turned[b] else b): e for b, e in parts.items()}

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        if base is S.Exp1:
            return sp.exp(self._sum_or_product(exponent))
        exponent = exponent if is_linear(exponent) else self.tidy(exponent)
        return plain_power(self._base(base), exponent)

    def _sum_or_product(self, expr: Expr) -> Expr:
        return min(self.tidy(expr), Add(*map(self.tidy, summands(expr))), key=size)

    def _base(self, base: Expr) -> Expr:
        if base.is_Atom or isinstance(base, sp.sin):
            return base
        if base.is_Add:
            return self._polynomial(base)
        if isinstance(base, sp.Integral | sp.Sum):
            return base.func(self.tidy(base.function), *base.limits)
        if isinstance(base, Positive) and base.args[0].is_Rational:
            return base
        if base.is_Mul or base.is_Pow:
            return self.tidy(base)
        return base.func(*[a if is_linear(a) else self.tidy(a) for a in base.args])

    def _polynomial(self, expr: Expr) -> Expr:
        if is_linear(expr):
            return expr
        for combination in self.combinations:
            lead = min(combination.free_symbols, key=str)
            value = lead + (_COMBINATION - combination) / combination.diff(lead)
            if combination.free_symbols <= symbols_of(expr):
                terms = summands(expr.xreplace({lead: value}))
                if symbols_of(written := Add(*terms)).isdisjoint(combination.free_symbols):
                    side = -1 if combination.diff(lead) < 0 else 1
                    nested = self._nested(written.xreplace({_COMBINATION: side * _COMBINATION}), True)
                    return nested.xreplace({_COMBINATION: side * combination})
        return self._nested(expr, False)

    def _nested(self, expr: Expr, has_combination: bool) -> Expr:
        """The shortest of the sum as it is, and as collected in one of its atoms."""
        powers = [base_and_exponent(f) for t in expr.args for f in Mul.make_args(t) if not f.is_Rational]
        atoms = {base if exponent.is_Integer else base**exponent for base, exponent in powers}
        inner = (lambda c: factored(c)) if has_combination else self.tidy
        forms = [Add(*[self._monomial(t) for t in expr.args])]
        for atom in sorted(atoms, key=sp.default_sort_key)[:8] if len(expr.args) > 2 else ():
            parts = collect(expr, atom, strict=False) or {}
            if 1 < len(parts) < len(expr.args):
                terms = [_times(S.One, self._monomial(atom**n), inner(c)) for n, c in parts.items()]
                forms.append(Add(*terms))
        return min(forms, key=size)

    def _monomial(self, term: Expr) -> Expr:
        constant, rest = term.as_coeff_Mul()
        return constant * Mul(*[self._power(*base_and_exponent(f)) for f in Mul.make_args(rest)])


def published(expr: Expr) -> Expr:
    """`expr` in SymPy's own terms and plain symbols, for the user."""

    def convert(node: Expr) -> Expr:
        if node.is_Symbol:
            return Symbol(node.name)
        arguments = [convert(arg) for arg in node.args]
        if isinstance(node, Positive):
            return arguments[0]
        if node.is_Pow and isinstance(node.base, Positive) and arguments[0].is_Rational:
            simple = plain_power(*arguments)
            return Pow(sp.UnevaluatedExpr(arguments[0]), arguments[1]) if simple.has(Positive) else simple
        if isinstance(node, Polylog):
            return sp.polylog(*arguments, evaluate=False)
        if isinstance(node, sp.Integral | sp.Sum):
            return (totals.Sum if isinstance(node, sp.Sum) else totals.Integral)(*arguments)
        if arguments == list(node.args):
            return node
        if isinstance(node, Relational | sp.log | sp.LambertW):
            return node.func(*arguments, evaluate=False)
        if node.is_Mul and node.args[0].is_Rational:
            return _times(*arguments)
        return node.func(*arguments, **({"evaluate": False} if isinstance(node, sp.sin) else {}))

    return convert(without_polygamma(S(expr)))


def internal(expr: Expr) -> Expr:
    """A published expression, made cheap to compute with again."""
    swaps = {p: Polylog(*map(internal, p.args)) for p in expr.atoms(sp.polylog)}
    return expr.xreplace(swaps | {u: Positive(u.args[0]) for u in expr.atoms(sp.UnevaluatedExpr)})
