"""Every place at which a solution leaves the trivial one, as the control runs through its range.

That is at a zero of the leading coefficient of F/Θ − 1, or where the equation changes its form.
If there is no such place, it may be at an end of the range, as at a zero threshold.

A solution may also end at a branch point of the equation, as a fugacity does at condensation.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Generic, TypeVar

from sympy import Add, Expr, Pow, S

from asymptote.critical import trivial
from asymptote.critical.approach import Absent, Approach, Onset
from asymptote.critical.balance import at_threshold, at_zero, is_uniform
from asymptote.critical.implicit_zeros import term_at_end
from asymptote.critical.linearised import absent_part, check_other_modes, sign_near_start, stability
from asymptote.critical.problem import Meaningless, Problem
from asymptote.critical.stretches import Stretch, along, near_zero, whole_range
from asymptote.critical.thresholds import zeros
from asymptote.errors import Refusal
from asymptote.model.charts import Chart
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.series.steps import Prose, equals, say

T = TypeVar("T")
_REDUCIBLE = (
    "The linearised matrix is reducible. These laws are those of the part that grows first; where "
    "another part sets in on this branch is not derived."
)


@dataclass(frozen=True)
class Branching:
    """`problem` is the model in the `chart`. An `Onset` alone is a discontinuous transition."""

    problem: Problem
    chart: Chart
    outcome: Onset | Approach

    @property
    def onset(self) -> Onset:
        return self.outcome.onset if isinstance(self.outcome, Approach) else self.outcome

    @property
    def threshold(self) -> Expr:
        """In the model's own control."""
        return self.chart.place if self.chart.moves_control else self.onset.value

    @property
    def side(self) -> int:
        return self.chart.side * self.onset.side


@dataclass(frozen=True)
class Piece(Generic[T]):
    """What was found in a stretch, and the state of the trivial solution at its two ends."""

    stretch: Stretch
    problem: Problem
    first: str
    last: str
    found: list[T]


@dataclass(frozen=True)
class Survey(Generic[T]):
    """`found` is in the order of the control. If it is empty, `absent` says why."""

    chart: Chart
    pieces: list[Piece[T]]
    found: list[T]
    absent: Absent | None = None
    notes: list[Prose] = field(default_factory=list)


def _has_exponent(coefficient: Expr, control: Expr) -> bool:
    """Whether a sum holds a free power of the control, which makes a proof of its sign long."""
    powers = (p for total in coefficient.atoms(Add) for p in total.atoms(Pow))
    return any(p.base == control and p.exp.free_symbols for p in powers)


def _vanishes_at(piece: Piece[T], place: Expr) -> bool:
    """Whether the leading coefficient does, at an end of its stretch."""
    problem = piece.problem
    term = term_at_end(problem.top[1], problem.control, place, 1, problem.integrator)
    return term is not None and problem.domain.below(S.Zero, term.exponent)


def _no_trivial_branch(problem: Problem) -> Refusal:
    order, control = problem.order, problem.control
    return Refusal(f"{order} = 0 is a solution for some values of {control} at most")


class _Surveyor(Generic[T]):
    def __init__(
        self,
        model: Model,
        chart: Chart,
        domain: Domain,
        terms: int,
        finish: Callable[[Branching], T],
    ) -> None:
        self.model, self.chart, self.domain = chart.of(model), chart, domain
        self.terms, self.finish = terms, finish
        self.is_reducible = False

    def piece(self, stretch: Stretch) -> Piece[T]:
        problem = Problem(self.model, stretch.domain, self.terms)
        lead, control = problem.lead, problem.control
        top = problem.top[1]
        is_missing = problem.has_source
        roots = None
        if self.chart.in_ratios:
            if is_missing or (problem.domain.sign(lead.exponent) >= 0 and not problem.top[0]):
                raise Refusal("the hubs do not make the trivial solution unstable")
        elif problem.others and not is_missing:
            coupled = stability(problem, top, stretch)
            roots, self.is_reducible = coupled.thresholds, coupled.is_reducible
        is_whole = roots is None
        if roots is None:
            roots = zeros(top, control, stretch.low, stretch.high, problem.integrator)
        if is_missing and not (roots and problem.is_at_edge):
            if roots:
                raise _no_trivial_branch(problem)
            return Piece(stretch, problem, "missing", "missing", [])
        if not roots:
            near = not is_whole or _has_exponent(top, control)
            sign = (near and sign_near_start(top, stretch, problem)) or stretch.sign(top)
            state = "unstable" if sign > 0 else "stable"
            return Piece(stretch, problem, state, state, [])
        found, sides = [], []
        for root in roots:
            if problem.others and not (is_missing or self.chart.in_ratios):
                check_other_modes(problem, root)
            onset = Onset.at(root, top, problem)
            sides.append(onset.side)
            if is_uniform(problem, onset):
                found.append(
                    self.finish(Branching(problem, self.chart, at_threshold(problem, onset)))
                )
            else:
                found.append(self._at_edge(root, onset.side, stretch))
        states = {1: "unstable", -1: "stable"}
        return Piece(stretch, problem, states[-sides[0]], states[sides[-1]], found)

    def vanishing(self, place: Expr, side: int, stretch: Stretch) -> T | Absent:
        """Whether, and how, the solution vanishes as the control tends to a place."""
        chart = replace(self.chart, place=place, side=side)
        local = Chart(place=place, side=side).of(self.model)
        far = stretch.high if side > 0 else stretch.low
        is_wide = far.is_infinite or (place.is_infinite and far == 0)

        def job(near: Stretch) -> T | Absent:
            return self._at_zero(Problem(local, near.domain, self.terms), chart)

        with Chart(place=place, side=side).explaining(self.model, self.domain.doubts):
            return near_zero(
                local, self.domain, S.Infinity if is_wide else chart.distance(far), job
            )

    def _at_edge(self, place: Expr, side: int, stretch: Stretch) -> T:
        found = self.vanishing(place, side, stretch)
        if not isinstance(found, Absent):
            return found
        problem = Problem(self.model, stretch.domain, self.terms)
        return self.finish(Branching(problem, self.chart, Onset(place, side)))

    def _at_low_end(self, piece: Piece[T]) -> T | Absent:
        if piece.stretch.low != 0 or piece.problem.domain.varied:
            return self.vanishing(piece.stretch.low, 1, piece.stretch)
        return self._at_zero(piece.problem, self.chart)  # its series are at hand

    def _at_zero(self, problem: Problem, chart: Chart) -> T | Absent:
        outcome = at_zero(problem)
        if isinstance(outcome, Absent):
            return outcome
        return self.finish(Branching(problem, chart, outcome))

    def _at_ends(self, first: Piece[T], last: Piece[T]) -> T | Absent:
        found: T | Absent = Absent(first.first)
        try:
            found = found if first.first == "stable" else self._at_low_end(first)
        except Refusal as refusal:
            if first.first != "missing":
                raise
            return Absent("missing", unknown=(first.stretch.low, str(refusal)))  # it may have folds
        if isinstance(found, Absent) and first.first == "missing":
            found = Absent("missing")
        if isinstance(found, Absent) and last.last != "stable":
            try:
                far = self.vanishing(last.stretch.high, -1, last.stretch)
            except Refusal as refusal:
                return replace(found, unknown=(last.stretch.high, str(refusal)))
            found = found if isinstance(far, Absent) else far
        return found

    def survey(self) -> Survey[T]:
        outcomes = list(along(whole_range(self.model, self.domain), self.piece))
        pieces = [piece for _, piece in outcomes if isinstance(piece, Piece)]
        refused = [(s, r) for s, r in outcomes if isinstance(r, Refusal)]
        gaps = [(s, r) for s, r in refused if not isinstance(r, Meaningless)]
        found = list(pieces[0].found) if pieces else []
        for before, after in pairwise(pieces):
            place, states = after.stretch.low, (before.last, after.first)
            if before.stretch.high == place and states.count("stable") == 1:
                ordered, side = (after, 1) if before.last == "stable" else (before, -1)
                found.append(self._at_edge(place, side, ordered.stretch))
            elif states == ("missing", "missing") and _vanishes_at(after, place):
                raise _no_trivial_branch(after.problem)
            found += after.found
        at_end = self._at_ends(pieces[0], pieces[-1]) if pieces and not found else None
        if not pieces or (gaps and isinstance(at_end, Absent)):
            raise (gaps or refused)[0][1]
        absent = [y for piece in pieces for y in absent_part(piece.problem)]
        if isinstance(at_end, Absent):
            if absent and at_end.trivial != "stable":
                raise Refusal(
                    f"{pieces[0].problem.order} is present at every {self.model.control}, and "
                    f"where {absent[0]} sets in beside it is not derived; `solve` finds that"
                )
            return Survey(self.chart, pieces, [], at_end)
        sentence = "Nothing is derived for {} between {} and {}: "
        notes = [(*say(sentence, s.control, s.low, s.high), f"{r}.") for s, r in gaps]
        if self.is_reducible or absent:
            notes.append(say(_REDUCIBLE))
        return Survey(self.chart, pieces, found if at_end is None else [at_end], None, notes)


def survey(model: Model, domain: Domain, terms: int, finish: Callable[[Branching], T]) -> Survey[T]:
    """From the first trivial solution that has a transition.

    `finish` is all that is to be derived at each one. It runs where it may cut the control's range.
    """
    outcomes: list[Survey[T] | Refusal] = []
    charts = trivial.charts(model, domain)
    for number, chart in enumerate(charts, 1):
        try:
            with chart.explaining(model, domain.doubts):
                found = _Surveyor(model, chart, domain, terms, finish).survey()
        except Refusal as refusal:
            outcomes.append(refusal)
            continue
        if chart.pivot is not None:
            return found
        if found.found:
            later = [equals(model.order_parameter, x.origin) for x in charts[number:] if x.origin]
            notes = [say("What branches from the solution {} is not derived.", x) for x in later]
            return replace(found, notes=[*found.notes, *notes])
        outcomes.append(found)
    if isinstance(outcomes[0], Refusal):
        raise outcomes[0]
    return outcomes[0]
