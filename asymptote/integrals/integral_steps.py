"""Tells how an analysis expanded its integrals."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp
from sympy import Add, Expr, Mul, S, Symbol

from asymptote.algebra.placeholders import LOG, FinitePart, Rest, positive
from asymptote.algebra.polynomials import normal, separate
from asymptote.integrals.by_parts import Chain
from asymptote.integrals.finite_parts import Evaluation
from asymptote.integrals.integrator import Integrator
from asymptote.integrals.ranges import Working
from asymptote.integrals.regions import SMALL, RegionPart
from asymptote.parameters.assumptions import substitute
from asymptote.parameters.powers import exponential
from asymptote.parameters.published import published
from asymptote.parameters.tidy import Tidier
from asymptote.series.arithmetic import Series, Term, in_log
from asymptote.series.expander import TOTALS, Known
from asymptote.series.steps import Prose, Step, equals, in_role, log_of_inverse, say, step
from asymptote.syntax.language import unpacked
from asymptote.syntax.names import fresh


def moving_totals(expr: Expr, x: Symbol) -> list[Expr]:
    """The outermost integrals, sums and averages that depend on x."""
    if isinstance(expr, TOTALS):
        return [expr] if x in expr.free_symbols else []
    return list(dict.fromkeys(total for arg in expr.args for total in moving_totals(arg, x)))


class StepWriter:
    """`taken` are the names in use. `names` says what to write for internal values."""

    def __init__(self, integrator: Integrator, taken: Iterable[str]) -> None:
        self.integrator, self.domain = integrator, integrator.domain
        self.tidier = Tidier(integrator.domain)
        self.taken = {*taken, "u"}  # the variable of the hubs, where y is taken
        self.names: dict[Expr, Expr] = {}
        self.cutoff = self.symbol("eta", "epsilon", "xi")

    def symbol(self, *wanted: str) -> Symbol:
        name = fresh(wanted, self.taken)
        self.taken.add(name)
        return Symbol(name, positive=True)

    def tidy(self, expr: Expr) -> Expr:
        return self.tidier(expr, self.names)

    def order(self, x: Symbol, exponent: Expr, logs: int = 0) -> Expr:
        return published(x ** self.tidier.tidy(exponent) * log_of_inverse(x) ** logs)

    def monomials(self, terms: Iterable[Term], x: Symbol) -> tuple[Expr, ...]:
        """They stop where a series in 1/L does."""
        in_x = {published(LOG): published(log_of_inverse(x))}
        return tuple(
            self.tidy(part).xreplace(in_x) * self.order(x, exponent, n)
            for exponent, coefficient in terms
            for n, c in sorted(in_log(coefficient).items(), reverse=True)
            if not c.has(Rest)
            for part in (c.as_coeff_Add()[::-1] if c.free_symbols else (c,))
            if not self.domain.is_zero(part)
        )

    def exponential(self, series: Series, x: Symbol) -> Expr:
        """The factor of a series that is smaller, or larger, than every power."""
        exponent = Add(
            *[c.xreplace({LOG: -sp.log(x)}) * x**e for e, c in series.exponential.items()]
        )
        return published(self.tidy(exponential(exponent, self.domain))) if exponent else S.One

    def estimate(
        self,
        says: Prose,
        left: Expr,
        terms: Iterable[Term],
        orders: Iterable[Expr],
        x: Symbol,
        factor: Expr = S.One,
    ) -> Step:
        remainder = tuple(factor * self.order(x, e) for e in self.lowest(orders))
        terms = list(terms)
        for i, (e, coefficient) in enumerate(terms):
            if cut := [n for n, c in in_log(coefficient).items() if c.has(Rest)]:
                terms, remainder = terms[: i + 1], (factor * self.order(x, e, max(cut)),)
                break
        right = tuple(factor * term for term in self.monomials(terms, x)) or (S.Zero,)
        told = step("estimate" if remainder else "identity", says, left, *right, by=(x,))
        return replace(told, remainder=remainder)

    def lowest(self, orders: Iterable[Expr]) -> list[Expr]:
        return list(self.domain.minimal(sorted(orders, key=sp.default_sort_key)))

    def _used(self, series: Series) -> list[Expr]:
        """The exponents whose coefficients were evaluated, from the lowest up."""
        done = self.integrator.evaluations
        used = [e for e, c in series.terms.items() if all(a in done for a in c.atoms(FinitePart))]
        rest = [*(series.terms.keys() - set(used)), *series.remainder]
        used = [e for e in used if not any(self.domain.at_most(r, e) for r in rest)]
        return sorted(used, key=lambda e: sum(self.domain.below(other, e) for other in used))

    def leading(self, total: Expr, known: Known, moving: bool) -> Term | None:
        """The first term of an expanded total, or the first `moving` one, if known and not zero."""
        series = self.integrator.workings[total, frozenset(known)].series
        terms = [e for e, c in series.terms.items() if not moving or e != 0 or c.has(LOG)]
        for e in [e for e in self._used(series) if e in terms][:1]:
            coefficient = self.integrator.resolve(series.terms[e])
            is_first = all(self.domain.at_most(e, other) for other in terms)
            if is_first and not self.domain.is_zero(coefficient):
                return Term(e, coefficient)
        return None

    def expansion(self, name: Expr, total: Expr, known: Known, x: Symbol) -> Iterator[Step]:
        """The steps from an integral to its series in x, if it was expanded so."""
        if (working := self.integrator.workings.get((total, frozenset(known)))) is None:
            return
        series, parts = working.series, working.regions
        if working.pieces and not any(piece.has(SMALL) for piece in working.pieces):
            yield from self._pieces(name, working, known, x)
        used, idle = self._used(series), []
        for part in parts:
            shown = [e for e in used if e in part.integrand.terms]
            if not shown and part is not parts[0]:
                idle += [*part.integrand.terms, *part.integrand.remainder]
                continue
            yield from in_role("region", self._region(name, total, part, shown, x))
            atoms = {atom for e in shown for atom in part.integral.terms[e].atoms(FinitePart)}
            for atom in sorted(atoms, key=sp.default_sort_key):
                if atom in self.integrator.evaluations:
                    found = self.integrator.evaluations[atom]
                    yield from in_role("work", self._finite_part(atom, found))
        terms = [Term(e, self.integrator.resolve(series.terms[e])) for e in used]
        says = say("Collect the terms.")
        if any(term.coefficient.has(LOG) for term in terms):
            says += say(
                " Two regions meet at one power of {}, "
                "where their poles cancel and leave a logarithm.",
                x,
            )
        if idle:
            order = self.order(x, self.lowest(idle)[0])
            says += say(
                " Large values of {} add terms of order {}, which are not needed.",
                unpacked(total)[1],
                order,
            )
        if terms:
            orders = [*(series.terms.keys() - set(used)), *series.remainder]
            whole = self.estimate(says, name, terms, orders, x, self.exponential(series, x))
            yield replace(whole, role="work")

    def _pieces(self, name: Expr, working: Working, known: Known, x: Symbol) -> Iterator[Step]:
        k, points = unpacked(working.pieces[0])[1], list(map(self.tidy, working.points))
        places = " and at ".join("{}" for _ in points)
        sentence = f"The expansion fails at {places}. Measure the variable from there:"
        says = say(sentence, *[equals(k, point) for point in points])
        yield replace(step("identity", says, name, *working.pieces), role="region")
        for piece in dict.fromkeys(working.pieces):
            yield from self.expansion(piece, piece, known, x)

    def _region(
        self, name: Expr, total: Expr, part: RegionPart, shown: list[Expr], x: Symbol
    ) -> Iterator[Step]:
        body, variable, *limits = unpacked(total)
        scale, y, k = part.scale, part.scale.y, positive(variable)
        body, tidy = substitute(body, {variable: k}), self.tidier.tidy
        says = say("In the bulk, expand at fixed {}.", k)
        if scale.size != 0:
            new = tidy(k**scale.power * x ** normal(scale.size * scale.power))
            old = y ** normal(1 / scale.power) * x**-scale.size
            body = self._with_powers_joined(
                scale.jacobian[0] * x**-scale.size * substitute(body, {k: old})
            )
            if isinstance(total, sp.Integral):
                ends = [e if e in (0, S.Infinity) else tidy(new.xreplace({k: e})) for e in limits]
                says = say(
                    "The integrand changes its form where {} is of order one. Substitute:",
                    equals(y, new),
                )
                yield step("identity", says, name, sp.Integral(body, (y, *ends)))
                says = say("Expand at fixed {}.", y)
            else:
                says = say(
                    "For large {} the sum is an integral over {}. Expand at fixed {}.",
                    k,
                    equals(y, new),
                    y,
                )
        exponents = shown or self.lowest(part.integrand.terms)[:1]
        terms = [Term(e, self.integrator.resolve(part.integrand.terms[e])) for e in exponents]
        orders = [*(part.integrand.terms.keys() - set(exponents)), *part.integrand.remainder]
        if orders or len(terms) > 1:
            yield self.estimate(says, body, terms, orders, x, self.exponential(part.integrand, x))

    def _with_powers_joined(self, body: Expr) -> Expr:
        """Only the plain powers are tidied, so that the rest stays as its author wrote it."""
        plain = [f for f in Mul.make_args(body) if not f.as_base_exp()[0].has(Add, sp.Function)]
        return self.tidier.tidy(Mul(*plain)) * Mul(
            *[f for f in Mul.make_args(body) if f not in plain]
        )

    def _apart(self, integrand: Expr, y: Symbol) -> tuple[Expr, Expr]:
        """The factor that is free of y, and the rest."""
        return separate(self.tidier.tidy(integrand.xreplace(self.names)), {y})

    def closed_form(self, found: Evaluation) -> tuple[Expr, Expr] | None:
        """The convergent integral that the integrations by parts end in, and its value."""
        chain = found.chain
        if chain is None or found.value.has(sp.Integral):
            return None
        free, core = self._apart(chain.integrand(chain.steps), chain.y)
        value = (found.value - chain.constant) / (chain.factor * free)
        return published(sp.Integral(core, (chain.y, 0, S.Infinity))), self.tidy(value)

    def _finite_part(self, atom: Expr, found: Evaluation) -> Iterator[Step]:
        _, y, low, high, discrete = atom.args
        if found.factor == 0:
            return
        free, core = self._apart(found.core, y)
        total = (sp.Sum if discrete else sp.Integral)(core, (y, low, high))
        value = self.tidy(found.value / free)
        if found.chain is not None:
            yield from self._by_parts(found.chain)
            if (closed := self.closed_form(found)) is not None:
                opening = (
                    "The last integral converges at zero"
                    if found.chain.steps
                    else "The integral converges"
                )
                yield step("identity", say(opening + ", and has a closed form."), *closed)
            if found.chain.steps:
                says = say(
                    "The bulk counts the powers of {} in the boundary terms, which leaves",
                    self.cutoff,
                )
                yield step("finite part", says, total, value)
        elif found.divergent != 0:
            says = say(f"This {'sum' if discrete else 'integral'} diverges; take its finite part.")
            yield step("finite part", says, total, value)
        elif not value.has(sp.Integral, sp.Sum):
            yield step("identity", say("Sum." if discrete else "Integrate."), total, value)

    def _by_parts(self, chain: Chain) -> Iterator[Step]:
        y, eta = chain.y, self.cutoff
        for n in range(chain.steps):
            (free, core), (next_free, next_core) = (
                self._apart(chain.integrand(i), y) for i in (n, n + 1)
            )
            before, after = (sp.Integral(f, (y, eta, S.Infinity)) for f in (core, next_core))
            number, raised = chain.primitive(n)
            boundary = self.tidy((-number * raised * chain.derivative(n) / free).xreplace({y: eta}))
            says = (
                say("Integrate by parts again.")
                if n
                else say("Integrate by parts, from a lower limit {}.", eta)
            )
            yield step(
                "identity",
                says,
                before,
                boundary,
                self.tidy(-number * next_free / free) * published(after),
            )
