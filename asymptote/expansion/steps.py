"""A derivation as data: each step is an identity or an estimate that can be checked by numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.polynomials import normal, separate
from asymptote.expansion.analysis import Analysis
from asymptote.expansion.atoms import LOG, FinitePart, positive
from asymptote.expansion.by_parts import Chain
from asymptote.expansion.expander import TOTALS
from asymptote.expansion.finite_parts import Evaluation
from asymptote.expansion.regions import RegionPart
from asymptote.expansion.series import Series, Term, in_log
from asymptote.expansion.tidy import Tidier, published
from asymptote.expansion.totals import unpacked
from asymptote.model.assumptions import substitute
from asymptote.syntax.names import fresh

Prose = tuple[str | Expr, ...]  # words, with formulas among them
Kind = Literal["definition", "identity", "finite part", "estimate", "asymptotic"]


@dataclass(frozen=True)
class Step:
    """left = Σ right, in the sense that `kind` gives.

    definition: `left` is a name that later steps use.
    identity: exact.
    finite part: `left` is an integral or a sum, without the powers that diverge.
    estimate: up to O(remainder), which allows for logarithms, as `small` tends to zero.
    asymptotic: the ratio tends to 1 on the stationary solution, as the threshold is approached.
    """

    kind: Kind
    says: Prose
    left: Expr
    right: tuple[Expr, ...]
    remainder: tuple[Expr, ...] = ()
    small: Symbol | None = None

    @property
    def value(self) -> Expr:
        return Add(*self.right)


def step(kind: Kind, says: Sequence[str | Expr], left: Expr, *right: Expr) -> Step:
    words = tuple(w if isinstance(w, str) else published(w) for w in says)
    return Step(kind, words, published(left), tuple(map(published, right)))


def moving_totals(expr: Expr, x: Symbol) -> list[Expr]:
    """The outermost integrals, sums and averages that depend on x."""
    if isinstance(expr, TOTALS):
        return [expr] * (x in expr.free_symbols)
    return list(dict.fromkeys(total for arg in expr.args for total in moving_totals(arg, x)))


class Narrator:
    """Tells how an analysis expanded its integrals. `taken` are the names that are in use."""

    def __init__(self, analysis: Analysis, taken: Iterable[str]) -> None:
        self.analysis, self.region = analysis, analysis.region
        self.tidy = Tidier(analysis.region)
        self.taken = set(taken)
        self.cutoff = self.symbol("eta", "epsilon", "xi")

    def symbol(self, *wanted: str) -> Symbol:
        name = fresh(wanted, self.taken)
        self.taken.add(name)
        return Symbol(name, positive=True)

    def monomials(self, terms: Iterable[Term], x: Symbol) -> tuple[Expr, ...]:
        return tuple(
            Mul(
                self.tidy(part),
                published(x ** self.tidy.tidy(e) * sp.log(1 / x, evaluate=False) ** n),
            )
            for e, coefficient in terms
            for n, c in sorted(in_log(coefficient).items(), reverse=True)
            for part in (c.as_coeff_Add()[::-1] if c.free_symbols else (c,))
            if not self.region.is_zero(part)
        )

    def estimate(
        self,
        says: Sequence[str | Expr],
        left: Expr,
        terms: Iterable[Term],
        orders: Iterable[Expr],
        x: Symbol,
    ) -> Step:
        remainder = tuple(published(x ** self.tidy.tidy(e)) for e in self._sorted(orders))
        right = self.monomials(terms, x) or (S.Zero,)
        words = step("estimate", says, left).says
        return Step(
            "estimate" if remainder else "identity",
            words,
            published(left),
            right,
            remainder,
            published(x),
        )

    def _sorted(self, orders: Iterable[Expr]) -> list[Expr]:
        return sorted(self.region.minimal(orders), key=sp.default_sort_key)

    def _used(self, series: Series) -> list[Expr]:
        """The exponents whose coefficients were evaluated, from the lowest up."""
        done = self.analysis.evaluations
        used = [e for e, c in series.terms.items() if all(a in done for a in c.atoms(FinitePart))]
        return sorted(used, key=lambda e: sum(self.region.below(other, e) for other in used))

    def expansion(
        self,
        name: Expr,
        total: Expr,
        parts: Sequence[RegionPart],
        series: Series,
        x: Symbol,
        path: Mapping[Symbol, Expr],
    ) -> Iterator[Step]:
        """The steps from an integral to its series in x, with `path` put in for other symbols."""
        used = self._used(series)
        body, variable, low, high = unpacked(total)
        body = substitute(body, {variable: positive(variable)})
        idle: list[Expr] = []
        for part in parts:
            shown = [e for e in used if e in part.integrand.terms]
            if not shown and part is not parts[0]:
                idle += self.analysis.expander({}, 1).lows(part.integrand)
                continue
            yield from self._region(name, total, substitute(body, path), part, shown, x)
            for e in shown:
                for atom in sorted(
                    part.integral.terms[e].atoms(FinitePart), key=sp.default_sort_key
                ):
                    yield from self.finite_part(atom, self.analysis.evaluations[atom])
        terms = [Term(e, self.analysis.resolve(series.terms[e])) for e in used]
        orders = [*(series.terms.keys() - set(used)), *series.remainder]
        says: list[str | Expr] = ["Collect the terms."]
        if any(term.coefficient.has(LOG) for term in terms):
            says = [
                "Collect the terms. Two regions meet at the same power of ", x,
                ", where their poles cancel and leave a logarithm.",
            ]  # fmt: skip
        if idle:
            order = x ** self.tidy.tidy(self._sorted(idle)[0])
            says += [
                " Large values of ",
                variable,
                " add terms of order ",
                order,
                ", which are not needed.",
            ]
        if terms:
            yield self.estimate(says, name, terms, orders, x)

    def _region(
        self, name: Expr, total: Expr, body: Expr, part: RegionPart, shown: list[Expr], x: Symbol
    ) -> Iterator[Step]:
        _, variable, low, high = unpacked(total)
        scale, y, k = part.scale, part.scale.y, positive(variable)
        says: list[str | Expr] = ["In the bulk, expand at fixed ", k, "."]
        if scale.size != 0:
            new = self.tidy.tidy(k**scale.power * x ** normal(scale.size * scale.power))
            old = y ** normal(1 / scale.power) * x**-scale.size
            says = ["Expand at fixed ", y, "."]
            body = self.tidy.tidy(scale.jacobian[0] * x**-scale.size) * substitute(body, {k: old})
            body = self._with_powers_joined(body)
            if isinstance(total, sp.Integral):
                ends = [
                    e if e in (0, S.Infinity) else self.tidy.tidy(new.xreplace({k: e}))
                    for e in (low, high)
                ]
                opening = [
                    "Substitute ",
                    sp.Eq(y, new, evaluate=False),
                    ", which is of order one where the integrand changes its form.",
                ]
                yield step("identity", opening, name, sp.Integral(body, (y, *ends)))
            else:
                says = [
                    "For large ",
                    k,
                    " the sum is an integral over ",
                    sp.Eq(y, new, evaluate=False),
                    ". Expand at fixed ",
                    y,
                    ".",
                ]
        terms = [
            Term(e, part.integrand.terms[e])
            for e in shown or self._sorted(part.integrand.terms)[:1]
        ]
        orders = [*(part.integrand.terms.keys() - {e for e, _ in terms}), *part.integrand.remainder]
        yield self.estimate(says, body, terms, orders, x)

    def _with_powers_joined(self, body: Expr) -> Expr:
        plain = [
            f
            for f in Mul.make_args(body)
            if not f.as_base_exp()[0].has(Add) or f.as_base_exp()[0].is_Mul
        ]
        return self.tidy.tidy(Mul(*plain)) * Mul(
            *[f for f in Mul.make_args(body) if f not in plain]
        )

    def _without_constants(self, integrand: Expr, y: Symbol) -> tuple[Expr, Expr]:
        free, core = separate(self.tidy.tidy(integrand), {y})
        return free, core

    def closed_form(self, found: Evaluation) -> tuple[Expr, Expr] | None:
        """The convergent integral that the integrations by parts end in, and its value."""
        chain = found.chain
        if chain is None:
            return None
        free, core = self._without_constants(chain.integrand(chain.steps), chain.y)
        value = (found.value - chain.constant) / (chain.factor * free)
        integral = published(sp.Integral(core, (chain.y, 0, S.Infinity)))
        return None if value.has(sp.Integral) else (integral, self.tidy(value))

    def finite_part(self, atom: Expr, found: Evaluation) -> Iterator[Step]:
        _, y, low, high, discrete = atom.args
        if found.factor == 0:
            return
        free, core = self._without_constants(found.core, y)
        total = (sp.Sum if discrete else sp.Integral)(core, (y, low, high))
        value = self.tidy(found.value / free)
        if found.chain is not None:
            yield from self._by_parts(found.chain)
            if (closed := self.closed_form(found)) is not None:
                yield step("identity", ["This integral converges, and has a closed form."], *closed)
            if found.chain.steps:
                says = [
                    "The powers of ",
                    self.cutoff,
                    " in the boundary terms are counted in the bulk, which leaves the finite part.",
                ]
                yield step("finite part", says, total, value)
        elif found.divergent != 0:
            says = ["This diverges; its finite part drops the powers that another region counts."]
            yield step("finite part", says, total, value)
        elif not value.has(sp.Integral, sp.Sum):
            yield step(
                "identity", ["Sum over the degrees." if discrete else "Integrate."], total, value
            )

    def _by_parts(self, chain: Chain) -> Iterator[Step]:
        y, eta = chain.y, self.cutoff

        def tail(core: Expr) -> Expr:
            return sp.Integral(core, (y, eta, S.Infinity))

        for n in range(chain.steps):
            free, core = self._without_constants(chain.integrand(n), y)
            next_free, next_core = self._without_constants(chain.integrand(n + 1), y)
            number, raised = chain.primitive(n)
            boundary = self.tidy((-number * raised * chain.derivative(n) / free).xreplace({y: eta}))
            rest = self.tidy(-number * next_free / free) * published(tail(next_core))
            says = (
                ["Integrate by parts from a lower limit ", eta, "."]
                if not n
                else ["Integrate by parts again."]
            )
            yield step("identity", says, tail(core), boundary, rest)
