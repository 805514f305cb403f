"""Says why a term of an average wins: whether the bulk or the hubs give it, and what it beats."""

from dataclasses import dataclass

from sympy import Expr, Lt, S, Symbol

from asymptote.algebra.linear import is_linear
from asymptote.algebra.placeholders import LOG
from asymptote.algebra.polynomials import normal
from asymptote.integrals.integral_steps import StepWriter
from asymptote.series.arithmetic import Series, Term
from asymptote.series.expander import Known
from asymptote.series.steps import Prose, say
from asymptote.syntax.language import DEGREE, unpacked


@dataclass(frozen=True)
class Rivalry:
    """The series of the integrands in the bulk and for the hubs, each to be times x^shift."""

    writer: StepWriter
    x: Symbol
    parts: dict[str, list[Series]]
    shift: int

    @classmethod
    def of(
        cls, writer: StepWriter, totals: list[Expr], known: Known, x: Symbol, shift: int = 0
    ) -> "Rivalry | None":
        """In x^shift times a sum of averages. None unless each has a bulk, and else only hubs."""
        bulk, hubs = [], []
        for total in totals:
            working = writer.integrator.workings.get((total, frozenset(known)))
            if working is None or not working.regions or working.series.exponential:
                return None
            if unpacked(total)[1].name != DEGREE.name or unpacked(total)[3] is not S.Infinity:
                return None
            first, *others = working.regions
            below = writer.domain.below
            if first.scale.size != 0 or not all(below(S.Zero, p.scale.size) for p in others):
                return None
            bulk.append(first.integrand)
            hubs += [part.integrand for part in others]
        return cls(writer, x, {"bulk": bulk, "hubs": hubs}, shift) if hubs else None

    def _givers(self, exponent: Expr) -> list[str]:
        """A series may hold a term whose coefficient only turns out to be zero."""
        e, resolve = normal(exponent - self.shift), self.writer.integrator.resolve
        terms = [(n, s.terms[e]) for n, own in self.parts.items() for s in own if e in s.terms]
        return sorted({name for name, c in terms if not self.writer.domain.is_zero(resolve(c))})

    def sources(self, terms: list[Term]) -> tuple[tuple[Expr, str], ...]:
        """The orders that one part alone gives, each with the name of that part."""
        givers = {self.writer.order(self.x, e): self._givers(e) for e, _ in terms}
        return tuple((order, own[0]) for order, own in givers.items() if len(own) == 1)

    def verdict(self, term: Term) -> Prose:
        """A clause on the term; nothing if the domain does not prove what it would say."""
        writer, domain, e = self.writer, self.writer.domain, term.exponent
        order, givers = writer.order(self.x, e), self._givers(e)
        if len(givers) == 2:
            both = say("the bulk and the hubs both give a term of order {}", order)
            poles = say(", and their poles cancel and leave a logarithm")
            return both + poles if term.coefficient.has(LOG) else both
        if not givers:
            return ()
        winner, loser = ("bulk's", "hubs") if givers == ["bulk"] else ("hubs'", "bulk")
        rivals = {normal(r + self.shift) for s in self.parts[loser] for r in s.terms} - {e}
        bounds = (normal(r + self.shift) for s in self.parts[loser] for r in s.remainder)
        later = writer.lowest({*(r for r in rivals if not domain.below(r, e)), *bounds})
        if len(later) != 1 or not domain.below(e, later[0]):
            return ()
        clause = say(
            f"the {winner} term of order {{}} outweighs the next from the {loser}, "
            "of order {} at most",
            order,
            writer.order(self.x, later[0]),
        )
        sides = e, later[0]
        if all(map(is_linear, sides)) and any(side.free_symbols for side in sides):
            return clause + say(", since {}", Lt(*sides, evaluate=False))
        return clause
