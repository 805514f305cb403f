"""A series that is deepened as its terms are asked for."""

from collections.abc import Callable
from typing import Protocol

from sympy import Expr

from asymptote.errors import Refusal
from asymptote.parameters.domain import Domain
from asymptote.series.arithmetic import Series, Term
from asymptote.series.ends import deepening
from asymptote.series.expander import Expander, Known


class Source(Protocol):
    """Makes expanders in one domain of the parameters, up to a depth."""

    domain: Domain
    deepest: int

    def expander(self, known: Known, depth: int) -> Expander: ...

    def resolve(self, coefficient: Expr) -> Expr: ...


class LazySeries:
    def __init__(
        self,
        source: Source,
        make: Callable[[int], Series],
        depth: int = 2,
        patient: bool = True,
        exact: bool = True,
    ) -> None:
        self.source, self.make, self.depth, self.patient = source, make, depth, patient
        self.exact = exact
        self.made: dict[int, Series] = {}
        self.found: list[Term] = []

    def at(self, depth: int) -> Series:
        if depth not in self.made:
            self.made[depth] = self.make(depth)
        return self.made[depth]

    @property
    def series(self) -> Series:
        """The series at the depth reached so far."""
        return self.at(self.depth)

    def term(self, index: int) -> Term | None:
        """A term, counting from the leading one; None after the last."""

        def attempt(depth: int) -> list[Term]:
            self.depth = depth
            terms = self.source.expander({}, depth).ordered(
                self.at(depth), self.patient, self.exact
            )
            return [term for _, term in zip(range(index + 1), terms, strict=False)]

        if index >= len(self.found):
            self.found = deepening(attempt, self.depth, self.source.deepest)
        return self.found[index] if index < len(self.found) else None

    def power(self, index: int) -> Term | None:
        """A term that is a plain power; None too where the whole is smaller than every power."""
        term = self.term(index)
        if term is None or not self.series.exponential:
            return term
        if self.source.expander({}, self.depth).is_negligible(self.series):
            return None
        raise Refusal("a term grows faster than every power")

    def orders_after(self, index: int) -> tuple[Expr, ...]:
        """Exponents of which the least bounds the order of all that follows a term."""
        domain, last = self.source.domain, self.found[index].exponent
        later = [e for e in self.series.terms if not domain.at_most(e, last)]
        return domain.minimal([*later, *self.series.remainder])
