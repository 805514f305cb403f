"""Writes a result as a physicist would, by targeted rewrites and never by `simplify`.

It is factored; each factor is turned so that it is positive in the domain; Γ and sin are shifted
to their principal ranges; polynomials are written in the combinations that the regimes depend on;
and the factors that share a symbolic exponent stand in one bracket.
"""

from collections.abc import Callable, Mapping
from itertools import combinations

import sympy as sp
from sympy import Add, Expr, Mul, Pow, S, Symbol

from asymptote.algebra.linear import NONPOSITIVE, POSITIVE, is_linear, slope
from asymptote.algebra.placeholders import Positive, is_awkward, unwrapped
from asymptote.algebra.polynomials import (
    Factors,
    base_and_exponent,
    collect,
    factored,
    factors,
    merge_powers,
    normal,
    product,
    separate,
    size,
    summands,
    symbols_of,
)
from asymptote.algebra.surds import with_surds_joined
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import logarithm, plain_power, positive_factors, power
from asymptote.parameters.published import published, times
from asymptote.parameters.shifts import absorbed, principal_sine
from asymptote.syntax.implicit import Implicit

_COMBINATION = Symbol("_b")


class Tidier:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.done: dict[Expr, Expr] = {}
        self.spread: dict[Expr, Expr] = {}
        self.sums: dict[Expr, Expr] = {}
        self.meanings: dict[Expr, Expr] = {}
        forms = [form.as_coeff_Add()[1] for form, _ in domain.history if is_linear(form)]
        self.combinations = list(dict.fromkeys(f for f in forms if f.is_Add))

    def __call__(self, expr: Expr, names: Mapping[Expr, Expr] | None = None) -> Expr:
        """The published form of `expr`; `names` says what to put for wrapped values first."""
        expr = S(expr).xreplace(names or {})
        self.meanings |= {name: value for value, name in (names or {}).items()}
        # The wrappers let roots be taken apart; without them more cancels.
        opened = self._opened(self._spread(expr)) if expr.has(Positive) else expr
        return with_surds_joined(published(self.tidy(opened)))

    def _opened(self, expr: Expr) -> Expr:
        """`expr` without the wrappers that stand in sums or under whole powers."""
        if isinstance(expr, Positive):
            return self._opened(expr.args[0])
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self._opened, expr.args))
        if expr.is_Pow and (expr.base.is_Add or (expr.exp.is_Integer and not is_awkward(expr.exp))):
            return plain_power(self._opened(expr.base), expr.exp)
        return expr

    def tidy(self, expr: Expr) -> Expr:
        if expr.is_Atom or is_linear(expr) and not expr.is_Add:
            return expr
        if expr not in self.done:
            self.done[expr] = self._product(expr)
        return self.done[expr]

    def _spread(self, expr: Expr) -> Expr:
        """Powers of products as products of powers, so that like factors meet."""
        if expr not in self.spread:
            self.spread[expr] = self._spread_anew(expr)
        return self.spread[expr]

    def _spread_anew(self, expr: Expr) -> Expr:
        if expr.is_Mul or expr.is_Add:
            return expr.func(*map(self._spread, expr.args))
        if expr.is_Pow:
            base = expr.base
            if isinstance(base, Positive) and not base.args[0].is_Rational:
                inner = base.args[0]
                if (inner.is_Mul or inner.is_Pow) and (
                    is_awkward(expr.exp) or not expr.exp.is_Integer
                ):
                    known, rest = positive_factors(self._spread(base.args[0]), self.domain)
                    base = product(known) * Positive(rest) if rest != 1 else product(known)
                elif isinstance(base.args[0], sp.gamma | sp.sin | sp.cos | sp.Integral | sp.Sum):
                    base = base.args[0] if len(self.domain.signs(base.args[0])) == 1 else base
            return power(self._spread(base), expr.exp, self.domain)
        if isinstance(expr, sp.Integral | sp.Sum):
            free, core = separate(self.tidy(expr.function), set(expr.variables))
            return free * expr.func(core, *expr.limits)
        if isinstance(expr, sp.log) and self.domain.signs(expr.args[0]) == POSITIVE:
            value = expr.args[0]
            value = value.args[0] if isinstance(value, Positive) and value.args[0].is_Mul else value
            return expr if value.is_Add else logarithm(self._spread(value), self.domain)
        if isinstance(expr, sp.sin | sp.cos):
            return principal_sine(expr, self.domain, self.tidy)
        if isinstance(expr, sp.gamma) and len(self.domain.signs(expr)) == 1:
            z = normal(expr.args[0])
            whole_part = self.domain.prover.whole_part(z)
            steps = -whole_part if whole_part is not None and whole_part < 0 else 0
            return sp.gamma(z + steps) / Mul(*[z + j for j in range(steps)])
        return expr

    def _product(self, expr: Expr) -> Expr:
        constant, wrapped = factors(self._spread(expr))
        if any(base.is_Add and base.has(Positive) for base in wrapped):
            sums = {self._opened(b) if b.is_Add else b: e for b, e in wrapped.items()}
            if len(sums) == len(wrapped):
                constant, wrapped = factors(constant * product(sums))
        found: Factors = {}
        for base, exponent in wrapped.items():
            if isinstance(base, Positive) and not (base.args[0].is_Rational or base.args[0].is_Mul):
                base = base.args[0]
            found[base] = normal(found.get(base, S.Zero) + exponent)
        constant, found = absorbed(constant, found, self.domain)
        parts: Factors = {}
        for base, exponent in self._rescaled(found).items():
            if base.is_Add and exponent.is_Integer and self._is_backwards(base):
                base, constant = -base, constant * (-1) ** exponent
            parts[base] = normal(parts.get(base, S.Zero) + exponent)
        for base, n in list(parts.items()):
            if isinstance(base - 1, sp.tanh) and parts.get(2 - base) == n:
                del parts[base], parts[2 - base]
                parts[sp.cosh((base - 1).args[0])] = -2 * n
        if constant.is_negative:  # a sum of either sign can take the minus
            odd = (b for b, e in parts.items() if b.is_Add and e.is_odd and is_linear(b))
            if base := next((b for b in odd if self.domain.signs(b) >= {-1, 1}), None):
                parts[-base], constant = parts.pop(base), -constant
        return times(constant, *self._bracketed({b: e for b, e in parts.items() if e != 0}))

    def _is_backwards(self, base: Expr) -> bool:
        """Whether a sum reads better turned round. One sample will do, as the value is kept."""
        if is_linear(base) and base.free_symbols.isdisjoint(self.meanings):
            return self.domain.signs(base) <= NONPOSITIVE
        return self.domain.samples.seen_signs(base.xreplace(self.meanings), 1) == {-1}

    def _rescaled(self, parts: Factors) -> Factors:
        """Each sum divided by the power of a symbol that leaves it shortest."""
        found: Factors = {}
        for base, exponent in parts.items():
            options = [(base, S.One)]
            if base.is_Add and not is_linear(base):
                for term in base.args:
                    pairs = map(base_and_exponent, Mul.make_args(term))
                    unit = Mul(*[b**e for b, e in pairs if b.is_Symbol and self._is_scale(b, base)])
                    options.append((Add(*[merge_powers(t / unit) for t in base.args]), unit))
            if len(set(options)) > 1:
                written = self._polynomial if len(base.args) < 7 else S
                base, unit = min(dict.fromkeys(options), key=lambda x: size(written(x[0])))
                for b, e in factors(unit)[1].items():
                    found[b] = normal(found.get(b, S.Zero) + e * exponent)
            found[base] = normal(found.get(base, S.Zero) + exponent)
        return found

    def _is_scale(self, symbol: Symbol, expr: Expr) -> bool:
        powers = [base_and_exponent(f) for term in expr.args for f in Mul.make_args(term)]
        symbolic = any(base == symbol and not e.is_Rational for base, e in powers)
        return symbolic and self.domain.signs(symbol) == POSITIVE

    def _numerical_bracket(self, parts: Factors) -> tuple[Factors, list[Expr]]:
        """Takes the factors whose exponents are multiples of one such as 4/3 into a bracket."""
        roots = [e for b, e in parts.items() if e.is_Rational and (e.q > 2 or is_awkward(e))]
        named = [abs(e) for b, e in parts.items() if e in roots and not unwrapped(b).is_Rational]
        if len(roots) < 2 or not named:
            return parts, []
        unit = max(sorted(set(named)), key=named.count)
        inside, outside = [], dict(parts)
        for base, e in parts.items():
            counts = [n for n in range(-5, 6) if n and e in roots and (e - n * unit).is_Integer]
            count = min(counts, key=lambda n: abs(e - n * unit) + abs(n), default=0)
            if count and abs(e - count * unit) < 9 and base is not S.Exp1:
                outside[base] = e - count * unit
                inside.append(self._power(base, S(count)))
        numbers = [b for b, e in outside.items() if unwrapped(b).is_Rational and e.is_Integer]
        front = Mul(
            *[unwrapped(b) ** outside.pop(b) for b in numbers if not is_awkward(outside[b])]
        )
        body = times(S.One, *map(unwrapped, inside))
        return outside, [front, Pow(Positive(body), unit)]

    def _bracketed(self, parts: Factors) -> list[Expr]:
        """The factors, with those whose exponents share a denominator in one bracket."""
        parts, outside = self._numerical_bracket(parts)
        brackets: dict[Expr, Factors] = {}
        for base, exponent in parts.items():
            bottom = sp.denom(self.tidy(exponent)).as_coeff_Mul()[1]
            if base is S.Exp1 or not bottom.free_symbols or not bottom.is_Add:
                outside.append(self._power(base, exponent))
                continue
            top = normal(exponent * bottom)
            shares = top.as_coefficients_dict()
            wholes = [
                shares.get(t, 0) / c for t, c in bottom.as_coefficients_dict().items() if t != 1
            ]
            whole = min([S.Zero, *wholes], key=lambda r: size(normal(top - r * bottom)))
            outside.append(self._power(base, whole))
            brackets.setdefault(bottom, {})[base] = normal(top - whole * bottom)
        for bottom, inner in brackets.items():
            units = [e.as_coeff_Mul()[1] for e in inner.values()]
            unit = min(
                [S.One, *units], key=lambda u: sum(size(normal(e / u)) for e in inner.values())
            )
            counts = {base: normal(e / unit) for base, e in inner.items()}
            if len(counts) == 1:
                outside.append(self._power(*[(b, e / bottom) for b, e in inner.items()][0]))
                continue
            constant, counts = self._absorbed_positive(counts)
            body = times(constant, *[self._power(base, e) for base, e in counts.items()])
            outside.append(plain_power(body, self.tidy(unit / bottom)))
        return outside

    def _absorbed_positive(self, counts: Factors) -> tuple[Expr, Factors]:
        """Like `absorbed`, for bases that are already turned."""
        if not any(isinstance(base, sp.gamma) for base in counts):
            return S.One, counts
        if not all(e.is_Integer or not b.is_Add for b, e in counts.items()):
            return S.One, counts
        constant, parts = absorbed(*factors(product(counts)), self.domain)
        turned = {b: b.is_Add and self._is_backwards(b) for b in parts}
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
        if isinstance(base, sp.Integral | sp.Sum | Implicit):
            return base
        if isinstance(base, Positive):
            return base if base.args[0].is_Rational else self.tidy(base.args[0])
        if base.is_Mul or base.is_Pow:
            return self.tidy(base)
        return base.func(*[a if is_linear(a) else self.tidy(a) for a in base.args])

    def _polynomial(self, expr: Expr) -> Expr:
        if expr not in self.sums:
            self.sums[expr] = expr if is_linear(expr) else self._shortest(expr)
        return self.sums[expr]

    def _shortest(self, expr: Expr) -> Expr:
        for combination in self.combinations:
            lead = min(combination.free_symbols, key=str)
            value = lead + (_COMBINATION - combination) / slope(combination, lead)
            if combination.free_symbols <= symbols_of(expr):
                terms = summands(expr.xreplace({lead: value}))
                if symbols_of(written := Add(*terms)).isdisjoint(combination.free_symbols):
                    side = -1 if slope(combination, lead) < 0 else 1
                    written = written.xreplace({_COMBINATION: side * _COMBINATION})
                    meaning = {_COMBINATION: side * combination}
                    return min(self._nestings(written, factored)[::-1], key=size).xreplace(meaning)
        return min(self._nestings(expr, self._unnested), key=size)

    def _unnested(self, expr: Expr) -> Expr:
        constant, parts = factors(expr)
        turned = [
            base
            for base, e in parts.items()
            if base.is_Add and e.is_Integer and self._is_backwards(base)
        ]
        sign = Mul(*[(-1) ** parts[base] for base in turned])
        bases = {base: -base if base in turned else base for base in parts}
        written = [
            Pow(Add(*map(self._monomial, bases[b].args)), e)
            if b.is_Add and e.is_Integer
            else self._power(b, e)
            for b, e in parts.items()
        ]
        return times(constant * sign, *written)

    def _nestings(self, expr: Expr, inner: Callable[[Expr], Expr]) -> list[Expr]:
        """The sum as it is, and as collected in each of its atoms."""
        powers = [
            base_and_exponent(f) for t in expr.args for f in Mul.make_args(t) if not f.is_Rational
        ]
        atoms = {base if exponent.is_Integer else base**exponent for base, exponent in powers}
        forms = [Add(*[self._monomial(t) for t in _joined_logarithms(expr)])]
        if expr.is_number or not 2 < len(expr.args) < 25:
            return forms
        for atom in sorted(atoms - {_COMBINATION}, key=sp.default_sort_key)[:8]:
            parts = collect(expr, atom, strict=False) or {}
            if 1 < len(parts) < len(expr.args):
                terms = [times(S.One, self._monomial(atom**n), inner(c)) for n, c in parts.items()]
                forms.append(Add(*terms))
        return forms

    def _monomial(self, term: Expr) -> Expr:
        constant, rest = term.as_coeff_Mul()
        parts = dict(map(base_and_exponent, Mul.make_args(merge_powers(rest))))
        for (a, e), (b, f) in combinations(list(parts.items()), 2):
            if (
                a.is_Symbol
                and b.is_Symbol
                and not e.is_Rational
                and e == -f
                and {a, b} <= parts.keys()
            ) and self.domain.signs(a) == self.domain.signs(b) == POSITIVE:
                del parts[a], parts[b]
                parts |= {b / a: f} if self.domain.signs(f) == POSITIVE else {a / b: e}
        return constant * Mul(*[self._power(base, exponent) for base, exponent in parts.items()])


def _joined_logarithms(expr: Expr) -> list[Expr]:
    """The terms of a sum, with 2 ln a − 2 ln b as 2 ln(a/b)."""
    pairs = [term.as_coeff_Mul() for term in expr.args]
    logs = {f.args[0]: c for c, f in pairs if isinstance(f, sp.log)}
    if len(logs) < 2:
        return list(expr.args)
    unit = sp.gcd_list([abs(c) for c in logs.values()]) * (-1 if max(logs.values()) < 0 else 1)
    if any(abs(c / unit) > 4 for c in logs.values()):
        return list(expr.args)
    joined = sp.log(Mul(*[value ** (c / unit) for value, c in logs.items()]), evaluate=False)
    return [c * f for c, f in pairs if not isinstance(f, sp.log)] + [unit * joined]
