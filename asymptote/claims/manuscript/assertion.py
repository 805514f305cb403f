"""One link of a manuscript, and the other conditions and models under which it may be judged."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import S, Symbol
from sympy.core.relational import Relational

from asymptote.claims.judge import claim_of
from asymptote.claims.kinds.moments import divergent_in
from asymptote.claims.manuscript.prose import Prose
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Claim, Finding
from asymptote.claims.setting import Setting
from asymptote.critical.derivation import domains_of
from asymptote.parameters.cases import Case, explore
from asymptote.parameters.domain import Domain
from asymptote.syntax.language import avg
from asymptote.syntax.latex.operators import diff
from asymptote.syntax.latex.statements import Branch, Reading, Statement


def regimes_of(setting: Setting) -> list[Case[int | None]]:
    """The model's own, each with the side of its threshold on which there is order."""

    def side(domain: Domain) -> int | None:
        facts = RegimeFacts(setting.charted, domain)
        with suppress(Missing):
            facts.law(facts.model.order_parameter)
        with suppress(Missing):
            return facts.side
        return None

    if "regimes" not in setting.memory:
        setting.memory["regimes"] = explore(domains_of(setting.model)[1], side)
    return setting.memory["regimes"]


def is_marginal(finding: Finding, claim: Claim) -> bool:
    """Whether it is about a boundary between the claim's other findings."""
    counts = [len(f.domain.solved) if f.domain else 0 for f in (finding, *claim.findings)]
    return counts[0] > min(counts)


@dataclass(frozen=True)
class Assertion:
    """`doubt` says why the link may not be refuted, if that is known beforehand."""

    setting: Setting
    prose: Prose
    statement: Statement
    branch: Branch
    doubt: str | None = None

    @cached_property
    def relation(self) -> Relation:
        return Relation.between(self.setting, *self.branch.assertions[0], self.branch.limits)

    @cached_property
    def stated(self) -> set[Symbol]:
        """The parameters of which the author, or the user, has stated the range."""
        model, found = self.setting.model, set()
        for condition in (*model.assumptions.added_conditions, *self.branch.conditions):
            form = self.setting.written_out(condition.lhs - condition.rhs)
            if form.has(avg, S.Infinity, -S.Infinity):
                found |= set(model.parameters)
            else:
                found |= form.free_symbols & set(model.parameters)
        return found

    def again(self, *conditions: Relational) -> Claim | None:
        branch = replace(self.branch, conditions=(*self.branch.conditions, *conditions))
        return claim_of(self.setting, replace(self.statement, readings=(Reading((branch,)),)))

    def right_under(self, setting: Setting) -> bool:
        """Whether it holds in some regime of another model, at least as an approximation."""
        there = replace(self, setting=setting)
        findings = claim.findings if (claim := there.again()) else ()
        right = [f for f in findings if f.verdict == "confirmed" or there.is_loose(f)]
        return not all(map(there.is_degenerate, right))

    def is_loose(self, finding: Finding) -> bool:
        """Whether its = stands for ≃. Nobody means that of an average that is not expanded."""
        order, states = self.setting.written_model.order_parameter, self.setting.model.rates
        summands = [mean.args[0] for mean in self.relation.sides.atoms(avg)]
        is_expanded = all(not x.has(*states) and x.is_polynomial(order) for x in summands)
        return finding.is_approximate and (is_expanded or self.relation.sides.has(diff))

    def is_degenerate(self, finding: Finding) -> bool:
        """Whether one of its moments diverges there, and it does not say so."""
        relation, charted = self.relation, self.setting.charted
        says_so = relation.operator == "→" or any(side.is_infinite for side in relation.sides)
        if finding.domain is None or says_so:
            return False
        cases = explore(finding.domain, lambda d: divergent_in(RegimeFacts(charted, d), relation))
        return all(isinstance(case.outcome, list) and case.outcome for case in cases)

    def counts(self, finding: Finding, claim: Claim) -> bool:
        """Whether its regime is one that the author may have had in mind."""
        if finding.domain is not None and is_marginal(finding, claim):
            solved = finding.domain.solved
            is_own = any(case.domain.solved == solved for case in regimes_of(self.setting))
            if not is_own or set(solved) & (self.relation.symbols | self.stated):
                return False
        return not self.is_degenerate(finding)
