"""A statement, reading by reading, branch by branch and regime by regime."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr, S
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS
from asymptote.claims.interpretation import finding_of
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import Alternative, Claim, Finding, Formula, Method, worst
from asymptote.claims.setting import Setting
from asymptote.claims.stated_limits import is_two_sided, on_either_side
from asymptote.critical.derivation import domains_of
from asymptote.errors import InputError, Refusal
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.cases import Case, explore, joined
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain, Split
from asymptote.series.steps import Prose, say
from asymptote.syntax.functions import DEGREE, avg
from asymptote.syntax.latex import Approach, Branch, Rounded, Statement
from asymptote.syntax.text_printer import text

Outcome = Finding | None  # None where the branch does not apply


def _formula(branch: Branch) -> Formula:
    sides = tuple(
        side.printed.xreplace({d: sp.Float(d.args[0], 50) for d in side.printed.atoms(Rounded)})
        for side in branch.sides
    )
    limits = tuple((limit.quantity, limit.target) for limit in branch.limits)
    return Formula(sides, branch.relations, branch.conditions, limits, branch.otherwise)


def _holds(facts: RegimeFacts, condition: Relational) -> bool:
    """A condition that could not simply narrow the parameters, decided in one regime."""
    setting, control = facts.setting, facts.model.control
    left, right = (setting.written_out(side) for side in condition.args)
    symbols = (left - right).free_symbols if not right.is_infinite else left.free_symbols
    if control in symbols and symbols <= {control, setting.threshold}:
        gap = (left - right).xreplace({setting.threshold: S.Zero})
        side = int(sp.sign(gap.diff(control))) * (
            facts.onset.side if setting.threshold in symbols else 1
        )
        if side in RELATIONS[condition.rel_op] and gap.xreplace({control: S.Zero}) == 0:
            return True
    elif symbols <= {*facts.model.parameters, setting.threshold, *setting.exponents}:
        a, b = facts.constants(left), facts.constants(right)
        if facts.model.degrees is None and right.is_infinite:
            return 0 not in RELATIONS[condition.rel_op]
        return (0 if a == b else facts.domain.sign(a - b)) in RELATIONS[condition.rel_op]
    elif (
        symbols & {DEGREE, *setting.quantities, *setting.free_variables}
        and right == 0
        and left.is_Symbol
    ):
        return 1 in RELATIONS[condition.rel_op]
    raise Refusal(f"the condition {text(condition)} is not one on the parameters")


def _with_threshold_as_limit(setting: Setting, branch: Branch) -> Branch:
    """A value "at λ = λ_c", or "at Θ = 0", is what is reached on the way there."""
    places = setting.near_threshold, {setting.model.order_parameter, S.Zero}
    at = [c for c in branch.conditions if c.rel_op == "==" and {*c.args} in places]
    sides = [setting.written_out(side.expr) for side in branch.sides]
    if not at or sum(side.has(*setting.on_solution, setting.model.control) for side in sides) > 1:
        return branch
    approach = Approach(*at[0].args)
    conditions = tuple(c for c in branch.conditions if c not in at)
    return replace(branch, conditions=conditions, limits=(*branch.limits, approach))


def _narrowed(
    setting: Setting, start: Domain, branch: Branch
) -> tuple[Domain | None, list[Relational]]:
    """The domain with the branch's plain conditions, and the conditions that are left."""
    domain: Domain | None = start
    left_over = []
    for condition in branch.conditions:
        form = setting.written_out(condition.lhs - condition.rhs)
        if form.has(avg, S.Infinity, -S.Infinity, S.NaN) or not form.free_symbols <= set(
            start.parameters
        ):
            left_over.append(condition)
        else:
            domain = domain and domain.narrow(form, RELATIONS[condition.rel_op])
    return domain, left_over


def _agree(first: Case[Outcome], second: Case[Outcome]) -> bool:
    a, b = first.outcome, second.outcome
    if not (isinstance(a, Finding) and isinstance(b, Finding)):
        return str(a) == str(b)

    def formulas(f: Finding) -> list[Expr]:
        return [
            *(f.derived.sides[1:] if f.derived else ()),
            *([] if f.constant is None else [f.constant]),
        ]

    if a.verdict == b.verdict == "confirmed":
        return agree_in(second.parts, formulas(a), formulas(b))
    return (a.verdict, a.says, formulas(a)) == (b.verdict, b.says, formulas(b))


def _witnessed(findings: list[Finding]) -> list[Finding]:
    """One refutation must show in the numbers. If none does, they are all undecided."""
    refuted = sorted(
        (f for f in findings if f.verdict == "refuted"),
        key=lambda f: (f.witness is None, f.is_slow),
    )
    for finding in refuted:
        try:
            witness = finding.witness or (finding.seek_witness and finding.seek_witness())
        except (Refusal, Split, Missing):
            continue
        if witness:
            return [replace(f, witness=witness) if f is finding else f for f in findings]
    doubt = say(" That is by algebra alone; quadrature does not reach far enough to show it.")
    return [
        replace(f, verdict="undecided", says=f.says + doubt) if f.verdict == "refuted" else f
        for f in findings
    ]


class _Judge:
    def __init__(self, setting: Setting, branch: Branch, siblings: Sequence[Branch]) -> None:
        self.setting, self.branch = setting, branch
        self.rivals = [b for b in siblings if branch.otherwise and not b.otherwise]
        self.base, start = domains_of(setting.model)
        self.meant = _with_threshold_as_limit(setting, branch)
        self.start, self.left_over = _narrowed(setting, start, self.meant)
        self.holds_for: list[tuple[Relational, ...]] = []

    def _in(self, relation: Relation, domain: Domain) -> Outcome:
        facts = RegimeFacts(self.setting, domain)
        try:
            if not all(_holds(facts, c) for c in self.left_over):
                return None
            if any(all(_holds(facts, c) for c in rival.conditions) for rival in self.rivals):
                return None
        except Missing:
            return None
        return finding_of(relation, facts)

    def findings(self, relation: Relation) -> list[Finding]:
        assert self.start is not None
        explored = explore(self.start, partial(self._in, relation))
        cases = joined(self.start, explored, _agree)
        conditions = Conditions(self.base, [case.domain for case in explored])
        found = []
        for domain, outcome in ((case.domain, case.outcome) for case in cases):
            if isinstance(outcome, Refusal):
                outcome = Finding(
                    "undecided",
                    say(f"{str(outcome)[:1].upper()}{str(outcome)[1:]}.".replace("{}", "{ }")),
                )
            if outcome is not None:
                found.append(replace(outcome, conditions=conditions.of(domain)))
        if any(is_two_sided(self.setting, limit) for limit in relation.limits):
            found = on_either_side(found)
        if any(f.verdict == "refuted" for f in found):
            right = joined(
                self.start, cases, lambda a, b: all(_is_confirmed(c.outcome) for c in (a, b))
            )
            self.holds_for += [conditions.of(c.domain) for c in right if _is_confirmed(c.outcome)]
        return [replace(f, seek_witness=None) for f in _witnessed(found)]

    def claim(self, statement: Statement, label: str) -> Claim | None:
        """None if the branch applies nowhere."""
        branch, setting = self.branch, self.setting
        if self.start is None:
            return None
        triples = branch.assertions
        if setting.model.network is None:
            relations = [
                Relation.between(setting, *triple, self.meant.limits) for triple in triples
            ]
            findings = [finding for relation in relations for finding in self.findings(relation)]
        else:
            from asymptote.claims.class_equalities import findings_on_network  # SciPy loads slowly

            findings = findings_on_network(setting, branch)
        if not findings:
            return None
        verdict = worst(f.verdict for f in findings)
        exact = all(f.method != "numerically" for f in findings)
        method: Method = "symbolically" if exact else "numerically"
        holds_for = tuple(self.holds_for) if len(triples) == 1 else ()
        return Claim(
            setting.model,
            label,
            statement.source,
            _formula(branch),
            verdict,
            method if verdict == "confirmed" else None,
            tuple(findings),
            holds_for,
            (),
            self._notes(),
        )

    def _notes(self) -> tuple[Prose, ...]:
        used = set().union(*(side.expr.free_symbols for side in self.branch.sides))
        named = [
            (b, q) for b, q in self.setting.exponents.items() if b in used and "_" not in b.name
        ]
        return tuple(say("{} is read as the exponent of {}.", *pair) for pair in named)


def _is_confirmed(outcome: Outcome | Refusal) -> bool:
    return isinstance(outcome, Finding) and outcome.verdict == "confirmed"


def judge(setting: Setting, statement: Statement, label: str) -> list[Claim]:
    """One claim for each branch. Where readings get different verdicts, it is undecided."""
    first, *_ = statement.readings
    if any(len(branch.sides) < 2 for branch in first.branches):
        raise InputError(
            f"{statement.place}: '{statement.source}' asserts nothing; it needs =, ≃ or ∼"
        )
    claims = []
    for index in range(len(first.branches)):
        distinct = {r.branches[index]: r for r in reversed(statement.readings)}
        ordered = [r for r in statement.readings if distinct[r.branches[index]] is r]
        judged = [
            (r, _Judge(setting, r.branches[index], r.branches).claim(statement, label))
            for r in ordered
        ]
        options = [(r, claim) for r, claim in judged if claim is not None]
        if not options:
            continue
        claim = options[0][1]
        if len(options) > 1:
            readings = tuple(Alternative(c.read_as, r.choices, c.verdict) for r, c in options)
            claim = replace(claim, readings=readings)
            if len({reading.verdict for reading in readings}) > 1:
                note = say(
                    "The verdict depends on how the formula is read; brackets will settle it."
                )
                claim = replace(claim, verdict="undecided", method=None, notes=(*claim.notes, note))
        claims.append(claim)
    if not claims:
        raise InputError(
            f"{statement.place}: the conditions of '{statement.source}' contradict what is assumed"
        )
    return claims
