"""Says why a term of an average wins: whether the bulk or the hubs give it, and what it beats."""

from dataclasses import dataclass

from sympy import Expr, Lt, S, Symbol

from asymptote.algebra.linear import is_linear
from asymptote.algebra.placeholders import LOG
from asymptote.algebra.polynomials import normal
from asymptote.integrals.integral_steps import Narrator
from asymptote.series.arithmetic import Term
from asymptote.series.expander import Known
from asymptote.series.steps import Prose, say
from asymptote.syntax.language import DEGREE, unpacked


@dataclass(frozen=True)
class Rivalry:
    """The exponents of x that each part gives, and those that bound what was cut off."""

    narrator: Narrator
    x: Symbol
    bulk: frozenset[Expr]
    hubs: frozenset[Expr]
    beyond_bulk: frozenset[Expr]
    beyond_hubs: frozenset[Expr]

    @classmethod
    def of(
        cls, narrator: Narrator, totals: list[Expr], known: Known, x: Symbol, shift: int = 0
    ) -> "Rivalry | None":
        """In x^shift times a sum of averages. None unless each has a bulk, and else only hubs."""
        bulk, hubs = [], []
        for total in totals:
            working = narrator.integrator.workings.get((total, frozenset(known)))
            if working is None or not working.regions or working.series.exponential:
                return None
            if unpacked(total)[1].name != DEGREE.name or unpacked(total)[3] is not S.Infinity:
                return None
            first, *others = working.regions
            below = narrator.domain.below
            if first.scale.size != 0 or not all(below(S.Zero, p.scale.size) for p in others):
                return None
            bulk.append(first.integrand)
            hubs += [part.integrand for part in others]
        given = [[e for series in part for e in series.terms] for part in (bulk, hubs)]
        cut = [[e for series in part for e in series.remainder] for part in (bulk, hubs)]
        shifted = (frozenset(normal(e + shift) for e in own) for own in (*given, *cut))
        return cls(narrator, x, *shifted) if hubs else None

    def sources(self, terms: list[Term]) -> tuple[tuple[Expr, str], ...]:
        """The orders that one part alone gives, each with the name of that part."""
        alone = [e for e, _ in terms if (e in self.bulk) != (e in self.hubs)]
        return tuple(
            (self.narrator.order(self.x, e), "bulk" if e in self.bulk else "hubs") for e in alone
        )

    def verdict(self, term: Term) -> Prose:
        """A clause on the term; nothing if the domain does not prove what it would say."""
        narrator, domain, e = self.narrator, self.narrator.domain, term.exponent
        order = narrator.order(self.x, e)
        if e in self.bulk and e in self.hubs:
            both = say("the bulk and the hubs both give a term of order {}", order)
            poles = say(", and their poles cancel and leave a logarithm")
            return both + poles if term.coefficient.has(LOG) else both
        if e in self.bulk:
            winner, loser, rivals = "bulk's", "hubs add", self.hubs | self.beyond_hubs
        elif e in self.hubs:
            winner, loser, rivals = "hubs'", "bulk adds", self.bulk | self.beyond_bulk
        else:
            return ()
        later = narrator.lowest(r for r in rivals if not domain.below(r, e))
        if len(later) != 1 or not domain.below(e, later[0]):
            return ()
        clause = say(
            f"the {winner} term of order {{}} outweighs what the {loser} at order {{}}",
            order,
            narrator.order(self.x, later[0]),
        )
        sides = e, later[0]
        if all(map(is_linear, sides)) and any(side.free_symbols for side in sides):
            return clause + say(", since {}", Lt(*sides, evaluate=False))
        return clause
