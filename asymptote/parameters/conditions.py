"""The conditions of a regime, as a reader wants them: 2 < γ − ω < 3."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import sympy as sp
from sympy import Expr, Rational, S
from sympy.core.relational import Relational

from asymptote.algebra.linear import (
    POSITIVE,
    RELATIONS,
    Interval,
    bounds,
    flipped,
    is_linear,
    rows,
    slope,
)
from asymptote.parameters.domain import Domain
from asymptote.parameters.signs import Fact
from asymptote.parameters.tidy import Tidier

_OPERATORS = {signs: operator for operator, signs in RELATIONS.items()}


def _relation(left: Expr, operator: str, right: Expr) -> Relational:
    return Relational(left, right, operator, evaluate=False)


def _limits(quantity: Expr, span: Interval) -> Iterator[Relational]:
    if span.low is not None and span.low == span.high:
        yield _relation(quantity, "==", Rational(span.low))
        return
    if span.low is not None:
        yield _relation(quantity, ">" if span.low_open else ">=", Rational(span.low))
    if span.high is not None:
        yield _relation(quantity, "<" if span.high_open else "<=", Rational(span.high))


class Conditions:
    """Describes parts of `base`, in the terms that suit all the given parts together."""

    def __init__(self, base: Domain, domains: Sequence[Domain]) -> None:
        self.base = base
        forms = {self._scaled(f)[0] for r in domains for f, _ in self._own(r) if is_linear(f)}
        self.forms = sorted(forms, key=sp.default_sort_key)

    def _own(self, domain: Domain) -> tuple[Fact, ...]:
        return domain.history[len(self.base.history) :]

    def _scaled(self, form: Expr) -> tuple[Expr, Expr]:
        """The form with whole weights, the first of them positive, and what it was divided by."""
        weights = form.as_coefficients_dict()
        scale = next((weights[p] for p in self.base.parameters if p in weights), S.One)
        scale = (
            sp.sign(scale) * form.as_coeff_Add()[1].as_content_primitive()[0]
            if form.free_symbols
            else S.One
        )
        return form / scale, scale

    def _as_ratio(self, form: Expr) -> tuple[Expr, Expr] | None:
        """(N/D, c) if this form and another regime's are N − cD: (γ − 1)/p against 2 and 3."""
        for first, second in combinations(self.forms, 2):
            divisor = (first - second).as_coeff_Mul()[1]
            if (
                form in (first, second)
                and divisor.is_Symbol
                and self.base.signs(divisor) == POSITIVE
            ):
                lead = next(p for p in self.base.parameters if form.has(p))
                if first.has(divisor) and second.has(divisor) and divisor != lead:
                    return form.xreplace({divisor: S.Zero}) / divisor, -form.diff(divisor)
        return None

    def _needed(self, domain: Domain) -> list[Fact]:
        """The domain's own facts, without those that the others imply."""
        facts = list(self._own(domain))
        numbers = [t for form, _ in facts for t in form.as_coefficients_dict() if t.is_number]
        known = [*self.base.history, *(f for t in numbers for f in domain.prover.enclosure(t))]
        for fact in list(facts):
            others = [f for f in facts if f is not fact]
            system = [row for f in (*known, *others) for row in rows(*f)]
            if bounds(system, fact[0]).signs <= fact[1]:
                facts = others
        return facts

    def of(self, domain: Domain) -> tuple[Relational, ...]:
        found: list[Relational] = []
        system = [row for fact in domain.history for row in rows(*fact)]
        for form, signs in sorted(self._needed(domain), key=lambda fact: not is_linear(fact[0])):
            if not is_linear(form):
                found.append(self._nonlinear(domain, form, signs))
                continue
            form, scale = self._scaled(form)
            operator = _OPERATORS[signs if scale > 0 else flipped(signs)]
            constant, direction = form.as_coeff_Add()
            parallel = sum(f.as_coeff_Add()[1] == direction for f in self.forms)
            if (ratio := self._as_ratio(form)) is not None:
                found.append(_relation(ratio[0], operator, ratio[1]))
            elif operator != "!=" and (direction.is_Symbol or parallel > 1):
                found += _limits(direction, bounds(system, direction))
            elif len(direction.args) == 2 and constant == 0:
                lead = next(p for p in self.base.parameters if direction.has(p))
                found.append(_relation(lead, operator, lead - form / slope(form, lead)))
            else:
                found.append(_relation(direction, operator, -constant))
        found = list(dict.fromkeys(found))
        sides = [c.lhs for c in found]
        return tuple(sorted(found, key=lambda c: (sides.index(c.lhs), c.rel_op[0] == "<")))

    def _nonlinear(self, domain: Domain, form: Expr, signs: frozenset[int]) -> Relational:
        """Solved for a parameter where possible, with the signs known before it was added."""
        before: Domain | None = self.base
        for fact in self._own(domain):
            if fact[0] == form:
                break
            before = before and before.narrow(*fact)
        before = before or self.base
        tidy = Tidier(before)
        if (found := before.isolated(form)) is None:
            return _relation(tidy(form), _OPERATORS[signs], S.Zero)
        symbol, value, rise = found
        return _relation(symbol, _OPERATORS[signs if rise > 0 else flipped(signs)], tidy(value))
