"""A statement, reading by reading, branch by branch and regime by regime."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp
from sympy import Expr, S, Symbol
from sympy.core.relational import Relational

from asymptote.algebra.linear import RELATIONS
from asymptote.algebra.polynomials import normal
from asymptote.claims.comparison.breaks import Breaks, caveat, is_an_edge
from asymptote.claims.derivative_readings import in_either_sense
from asymptote.claims.kinds.field_and_time import check_at_threshold
from asymptote.claims.kinds.identities import ground_of
from asymptote.claims.kinds.moments import if_moments_exist
from asymptote.claims.kinds.rates import in_time
from asymptote.claims.kinds.stated_limits import is_two_sided, on_either_side
from asymptote.claims.kinds.stated_phases import in_stated_phases, says_order
from asymptote.claims.regime_facts import Missing, RegimeFacts
from asymptote.claims.relations import Relation
from asymptote.claims.results import (
    RIGHT,
    Alternative,
    Claim,
    Finding,
    Formula,
    Method,
    unrefuted,
    worst,
)
from asymptote.claims.setting import Setting
from asymptote.critical.derivation import domains_of
from asymptote.errors import InputError, Refusal
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.cases import Case, explore, joined
from asymptote.parameters.conditions import Conditions
from asymptote.parameters.domain import Domain, Split
from asymptote.series.steps import Prose, say
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.latex.operators import diff, unmarked
from asymptote.syntax.latex.statements import Branch, Reading, Rounded, Side, StatedLimit, Statement
from asymptote.syntax.text_printer import text

Outcome = Finding | None  # None where the branch does not apply


def formula_of(branch: Branch) -> Formula:
    printed = [unmarked(side.printed) for side in branch.sides]
    sides = tuple(
        side.xreplace({d: sp.Float(d.args[0], 50) for d in side.atoms(Rounded)}) for side in printed
    )
    limits = tuple((limit.quantity, limit.target) for limit in branch.limits)
    return Formula(sides, branch.relations, branch.conditions, limits, branch.otherwise)


def _holds(facts: RegimeFacts, condition: Relational) -> bool:
    """A condition that could not simply narrow the parameters, decided in one regime."""
    setting, control = facts.setting, facts.model.control
    left, right = (setting.written_out(side) for side in condition.args)
    symbols = (left - right).free_symbols if not right.is_infinite else left.free_symbols
    if condition.rel_op == "==" and {left, right} == {setting.model.field, S.Zero}:
        return True
    if control in symbols and symbols <= {control, setting.threshold}:
        gap = (left - right).xreplace({setting.threshold: S.Zero})
        side = int(sp.sign(gap.diff(control))) * (facts.side if setting.threshold in symbols else 1)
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


def _as_limits(branch: Branch, conditions: Sequence[Relational], *limits: StatedLimit) -> Branch:
    others = tuple(c for c in branch.conditions if c not in conditions)
    return replace(branch, conditions=others, limits=(*branch.limits, *limits))


def _with_threshold_as_limit(setting: Setting, branch: Branch) -> Branch:
    """A value "at λ = λ_c", or "at Θ = 0", is what is reached on the way there."""
    places = setting.near_threshold, {setting.model.order_parameter, S.Zero}
    at = [c for c in branch.conditions if c.rel_op == "==" and {*c.args} in places]
    sides = [setting.written_out(side.expr) for side in branch.sides]
    if not at or sum(side.has(*setting.on_solution, setting.model.control) for side in sides) > 1:
        return branch
    return _as_limits(branch, at, StatedLimit(*at[0].args))


def _with_side_as_limit(setting: Setting, branch: Branch) -> Branch:
    """A susceptibility or a relaxation time has a law on each side of the threshold."""
    sides = sp.Tuple(*(setting.written_out(side.expr) for side in branch.sides))
    if not sides.has(*setting.two_sided):
        return branch
    control = setting.model.control
    phases = [c for c in branch.conditions if {*c.args} == setting.near_threshold]
    limits = [
        StatedLimit(control, setting.threshold, "+" if c.gts == control else "-")
        for c in phases
        if c.rel_op not in ("==", "!=")
    ]
    return _as_limits(branch, phases, *limits) if limits else branch


def narrowed(
    setting: Setting, start: Domain, conditions: Sequence[Relational]
) -> tuple[Domain | None, list[Relational]]:
    """The domain with the plain conditions, and those that are left."""
    domain: Domain | None = start
    left_over = []
    for condition in conditions:
        form = setting.written_out(condition.lhs - condition.rhs)
        is_of_parameters = form.free_symbols <= set(start.parameters)
        if form.has(avg, S.Infinity, -S.Infinity, S.NaN) or not is_of_parameters:
            left_over.append(condition)
        else:
            domain = domain and domain.narrow(form, RELATIONS[condition.rel_op])
    return domain, left_over


def _agree(first: Case[Outcome], second: Case[Outcome]) -> bool:
    a, b = first.outcome, second.outcome
    if not (isinstance(a, Finding) and isinstance(b, Finding)):
        return str(a) == str(b)

    def formulas(f: Finding) -> list[Expr]:
        derived = f.derived.sides[1:] if f.derived else ()
        return [*derived] if f.constant is None else [*derived, f.constant]

    if a.verdict == b.verdict == "confirmed":
        return agree_in(second.parts, formulas(a), formulas(b))
    return (a.verdict, a.says, formulas(a)) == (b.verdict, b.says, formulas(b))


def _with_witness(findings: Sequence[Finding]) -> Sequence[Finding]:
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
    return unrefuted(findings, doubt)


def witnessed(claim: Claim, branch: Branch | None = None) -> Claim:
    """The claim as it is reported, without the means by which it was judged."""
    findings = _with_witness(claim.findings) if claim.verdict == "refuted" else claim.findings
    findings = tuple(replace(f, seek_witness=None, domain=None) for f in findings)
    verdict = worst(f.verdict for f in findings) if claim.verdict == "refuted" else claim.verdict
    return replace(claim, findings=findings, verdict=verdict)


class _Judge:
    def __init__(self, setting: Setting, branch: Branch, siblings: Sequence[Branch]) -> None:
        limits = [x for limit in branch.limits for x in (limit.quantity, limit.target)]
        written = sp.Tuple(*(side.expr for side in branch.sides), *branch.conditions, *limits)
        self.setting, self.branch = (setting := setting.for_names(written)), branch
        self.rivals = [b for b in siblings if branch.otherwise and not b.otherwise]
        self.base, start = domains_of(setting.model)
        self.meant = branch
        with suppress(Refusal):  # it is met again with the sides
            self.meant = _with_threshold_as_limit(setting, _with_side_as_limit(setting, branch))
        self.start, self.left_over = narrowed(setting, start, self.meant.conditions)
        self.holds_for: list[tuple[Relational, ...]] = []
        self.is_expanded = False  # whether a verdict rests on an expansion near the threshold

    def _in(self, relation: Relation, domain: Domain) -> Outcome:
        facts = RegimeFacts(self.setting.charted, domain)
        check_at_threshold(self.setting, relation, self.left_over)
        try:
            if not all(_holds(facts, c) for c in self.left_over):
                return None
            if any(all(_holds(facts, c) for c in rival.conditions) for rival in self.rivals):
                return None
        except Missing:
            return None
        try:
            finding = in_stated_phases(relation, facts, self.left_over)
        except Missing as missing:
            return Finding("undecided", missing.says)
        control = facts.model.control
        is_ordered = any(c.has(control) and c.rel_op != "==" for c in self.left_over)
        is_ordered |= any(says_order(facts.setting, c) for c in self.left_over)
        if finding and is_ordered and (finding.only_if or finding.is_beyond):
            raise Refusal(
                "it holds at the threshold or on its other side, but not where it is stated"
            )
        return finding

    def for_any_degrees(self, first: Side, operator: str, second: Side) -> Finding | None:
        """What needs no derivation. An equation with the field is held against the driven model."""
        setting, field = self.setting, self.setting.model.field
        relation = Relation.between(setting, first, operator, second, self.meant.limits)
        if field in relation.symbols:
            setting = setting.variant("driven", setting.model.driven)
            relation = Relation.between(setting, first, operator, second, self.meant.limits)
        return None if self.start is None else self._identity(setting, relation, self.start)

    def _identity(self, setting: Setting, relation: Relation, start: Domain) -> Finding | None:
        if relation.sides.has(diff):
            stated = narrowed(setting, start, self.branch.conditions)[1]
            return in_time(setting, start, replace(relation, limits=self.branch.limits), stated)
        if (
            relation.operator in RELATIONS
            or relation.has_remainder
            or relation.sides.has(S.Infinity)
            and not relation.sides.has(sp.Integral, sp.Sum)
        ):
            return None
        left, right = relation.sides
        is_plain = normal(left - right) == 0
        ground = "algebra" if is_plain else ground_of(setting, start, left, right)
        if ground is None or ground == "solution" and self.left_over:
            return None
        if ground == "stationary":
            is_plain = normal(setting.stationary(left - right)) == 0
        says = say("It is exact.") if relation.operator == "≃" else ()
        if not is_plain and any(map(is_an_edge, relation.sides.atoms(sp.Function))):
            parts = Breaks(setting, start).of(setting.stationary(relation.sides))
            says = caveat([*filter(is_an_edge, parts)]) or says
        return Finding(
            "confirmed",
            says,
            "symbolically" if is_plain else "numerically",
            constant=S.One if relation.operator == "~" else None,
            is_algebra=ground == "algebra",
        )

    def findings(self, first: Side, operator: str, second: Side) -> list[Finding]:
        assert self.start is not None
        try:
            relation = Relation.between(self.setting, first, operator, second, self.meant.limits)
            found = self.for_any_degrees(first, operator, second)
        except Refusal as refusal:
            found = Finding.because("undecided", refusal)
        if found is None:
            return self._in_each_regime(relation)
        if found.verdict == "confirmed" and not found.is_algebra:
            found = if_moments_exist(self.setting, self.start, relation, found)
        conditions = Conditions(self.base, [self.start]).of(self.start)
        return [replace(found, conditions=conditions, domain=self.start)]

    def _in_each_regime(self, relation: Relation) -> list[Finding]:
        assert self.start is not None
        explored = explore(self.start, partial(self._in, relation))
        cases = joined(self.start, explored, _agree)
        conditions = Conditions(self.base, [case.domain for case in explored])
        found = []
        for domain, outcome in ((case.domain, case.outcome) for case in cases):
            if isinstance(outcome, Refusal):
                outcome = Finding.because("undecided", outcome)
            if outcome is not None:
                found.append(replace(outcome, conditions=conditions.of(domain), domain=domain))
        if relation.operator in ("≃", "~") or relation.has_remainder:
            self.is_expanded |= any(f.verdict != "undecided" for f in found)
        if any(is_two_sided(self.setting, limit) for limit in relation.limits):
            found = on_either_side(found)
        generic = [f for f in found if f.domain and len(f.domain.solved) == len(self.start.solved)]
        if generic and all(f.verdict == "undecided" for f in generic):
            found = [*unrefuted(found, say(" That is on a boundary alone."))]
        if any(f.verdict != "confirmed" for f in found):
            right = joined(self.start, cases, lambda a, b: _is_confirmed(a) and _is_confirmed(b))
            self.holds_for += [conditions.of(c.domain) for c in right if _is_confirmed(c)]
        return found

    def claim(self, statement: Statement) -> Claim | None:
        """None if the branch applies nowhere."""
        branch, setting = self.branch, self.setting
        if self.start is None:
            return None
        triples = branch.assertions
        if setting.model.network is None:
            findings = [
                f for x in triples for f in in_either_sense(setting.model, self.findings, *x)
            ]
        else:
            # SciPy loads slowly
            from asymptote.claims.kinds.class_equalities import findings_on_network

            findings = findings_on_network(setting, branch)
        if not findings:
            return None
        verdict = worst(f.verdict for f in findings)
        exact = all(f.method != "numerically" for f in findings)
        method: Method = "symbolically" if exact else "numerically"
        holds_for = tuple(self.holds_for) if len(triples) == 1 else ()
        return Claim(
            setting.model,
            "",
            statement.source,
            formula_of(branch),
            verdict,
            method if verdict == "confirmed" else None,
            tuple(findings),
            holds_for,
            (),
            self._notes(),
            statement.place if statement.line else None,
        )

    def _notes(self) -> tuple[Prose, ...]:
        used = set().union(*(side.expr.free_symbols for side in self.branch.sides))
        exponents = self.setting.exponents
        named = [(b, q) for b, q in exponents.items() if b in used and "_" not in b.name]
        notes = [say("{} is read as the exponent of {}.", *pair) for pair in named]
        model, chi = self.setting.model, Symbol("chi")
        if chi in used and model.observables and (own := self.setting.susceptibilities.get(chi)):
            notes.append(say("{} is read as the susceptibility of {}.", chi, own))
        if self.is_expanded and model.degrees is None and any(f.has(avg) for f in model.formulas):
            notes.append(say("Every moment of the degrees is taken to be finite."))
        return tuple(notes)


def _is_confirmed(case: Case[Outcome]) -> bool:
    return isinstance(case.outcome, Finding) and case.outcome.verdict == "confirmed"


def claim_of(
    setting: Setting, statement: Statement, reading: int = 0, row: int = -1
) -> Claim | None:
    """One branch in one reading, with no witness sought yet. None if it applies nowhere."""
    branches = statement.readings[reading].branches
    return _Judge(setting, branches[row], branches).claim(statement)


def is_identity(setting: Setting, branch: Branch, of_the_model: bool = False) -> bool:
    """Whether a link holds for any degrees; `of_the_model`, and by more than algebra."""
    try:
        found = _Judge(setting, branch, ()).for_any_degrees(*branch.assertions[0])
    except Refusal:
        return False
    if found is None or found.verdict != "confirmed":
        return False
    return not (of_the_model and found.is_algebra)


def _advice(statement: Statement) -> list[Prose]:
    choices = [x for x in statement.readings[0].choices if "condition" not in x and "±" not in x]
    return [(f"{'; '.join(choices)}; brackets would remove the doubt.",)] if choices else []


def _of_readings(options: list[tuple[Reading, Claim]]) -> Claim:
    """A formula is right if one way to read it is. Otherwise they must agree."""
    claims = [claim for _, claim in options]
    readings = tuple(Alternative(c.read_as, r.choices, c.verdict) for r, c in options if c.read_as)
    if len({claim.verdict for claim in claims}) == 1:
        return replace(claims[0], readings=readings if len(claims) > 1 else ())
    right = [c for verdict in RIGHT for c in claims if c.verdict == verdict]
    note = say("The verdict depends on how the formula is read; brackets will settle it.")
    if any("±" in choice for reading, _ in options for choice in reading.choices):
        note = say("The verdict depends on which sign of ± is taken.")
    claim = right[0] if right else replace(claims[0], verdict="undecided")
    return replace(claim, readings=readings, notes=(*claim.notes, note))


def judged_row(
    setting: Setting, statement: Statement, row: int, settle: Callable[[Claim, Branch], Claim]
) -> Claim | None:
    """`settle` has the last word on each reading. In a manuscript, a right first one is enough."""
    options: list[tuple[Reading, Claim]] = []
    for number, reading in enumerate(statement.readings):
        is_new = all(reading.branches[row] != earlier.branches[row] for earlier, _ in options)
        if is_new and (claim := claim_of(setting, statement, number, row)) is not None:
            options.append((reading, claim := settle(claim, reading.branches[row])))
            if number == 0 and setting.vocabulary.is_open and claim.verdict in RIGHT:
                return replace(claim, notes=(*claim.notes, *_advice(statement)))
    return _of_readings(options) if options else None


def judge(setting: Setting, statement: Statement, label: str) -> list[Claim]:
    """One claim for each branch."""
    first, *_ = statement.readings
    if any(len(branch.sides) < 2 for branch in first.branches):
        raise InputError(
            f"{statement.place}: '{statement.source}' asserts nothing; it needs =, ≃ or ∼"
        )
    rows = (judged_row(setting, statement, row, witnessed) for row in range(len(first.branches)))
    if not (claims := [replace(claim, label=label) for claim in rows if claim is not None]):
        raise InputError(
            f"{statement.place}: the conditions of '{statement.source}' contradict what is assumed"
        )
    return claims
