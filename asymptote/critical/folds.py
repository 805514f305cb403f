"""Folds: points off the trivial solution at which G = F − Θ and ∂G/∂Θ vanish together.

Where G is linear in the control, the curve of solutions is λ(Θ), and its extrema may have a closed
form. Otherwise the curve is followed in numbers, and the fold is held by its two equations. With
free parameters that is done at samples, and recorded as a doubt.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import sympy as sp
from flint import arb, ctx
from sympy import Expr, S, Symbol

from asymptote.algebra.linear import NEGATIVE
from asymptote.algebra.placeholders import replaced
from asymptote.algebra.polynomials import collect, factored, symbols_of
from asymptote.critical.absence import look_for_solutions
from asymptote.critical.implicit_zeros import neat_between
from asymptote.critical.problem import Problem
from asymptote.critical.stretches import Stretch, held
from asymptote.errors import Refusal
from asymptote.functions import is_elementary
from asymptote.functions.derivatives import derivative
from asymptote.model.degrees import with_degrees
from asymptote.model.short_sums import written_out
from asymptote.numeric import evalf
from asymptote.numeric.balls import sign
from asymptote.numeric.curves import Curve, Search
from asymptote.numeric.depth import span_of
from asymptote.numeric.evaluator import Evaluator
from asymptote.numeric.implicit import curve_of
from asymptote.parameters.closed_zeros import closed_zeros
from asymptote.parameters.domain import Domain
from asymptote.parameters.published import published
from asymptote.parameters.samples import Point, with_sample_degrees
from asymptote.parameters.tidy import Tidier
from asymptote.series.expander import TOTALS
from asymptote.syntax.implicit import Implicit
from asymptote.syntax.language import avg
from asymptote.syntax.names import fresh

_SAMPLES = 6  # tried, until one shows a fold


@dataclass(frozen=True)
class Turn:
    """A fold. Its solutions lie on a `side` of the `control`, and the stable one in a `direction`.

    If it was found in numbers, its place is a pair of symbols. `numbers` says what they stand for,
    and `seen` has values of all the symbols at one such fold.
    """

    problem: Problem
    domain: Domain
    state: Expr
    control: Expr
    side: int
    direction: int
    numbers: dict[Symbol, Expr] = field(default_factory=dict)
    seen: Point = field(default_factory=dict)


def _has_averages(problem: Problem) -> bool:
    totals = (total for f in (problem.gain, *problem.others.values()) for total in f.atoms(*TOTALS))
    return any(not symbols_of(total).isdisjoint(problem.unknowns) for total in totals)


def is_within_reach(problem: Problem) -> bool:
    """Whether a fold could be found in closed form, or at one point of the parameters."""
    free = {*problem.domain.parameters} - {*problem.domain.solved, problem.domain.varied}
    return not _has_averages(problem) or not problem.gain.has(*free)


def _in_closed_form(problem: Problem, stretch: Stretch, top: Expr) -> list[Turn] | None:
    domain, order, control, gain = (
        problem.domain,
        problem.order,
        problem.control,
        problem.reduced(problem.gain),
    )
    if _has_averages(problem) or gain.has(Implicit):
        return None
    line = collect(sp.numer(factored(gain)), control)
    if line is None or max(line) != 1:
        return None
    curve = factored(-line.get(0, S.Zero) / line[1])
    states = closed_zeros(factored(derivative(curve, order)), order, domain)
    if states is None or any(n != 1 and domain.signs(n) != NEGATIVE for _, n in states):
        return None
    found = []
    for state in (held(factored(x)) for x, multiplicity in states if multiplicity == 1):
        place = factored(replaced(curve, {order: state}))
        margins = top - state, place - stretch.low, stretch.high - place
        if all(domain.sign(margin) > 0 for margin in margins):
            at = {order: state, control: held(place)}
            rise = domain.sign(replaced(derivative(gain, control), at))
            bend = domain.sign(replaced(derivative(derivative(gain, order), order), at))
            found.append(Turn(problem, domain, state, held(place), -rise * bend, -bend))
    return found


def _shape(curve: Curve, u: arb, v: arb) -> tuple[int, int]:
    """The side on which the two solutions lie, and the direction of the stable one."""
    with ctx.workprec(200):
        h = arb(2) ** -8
        bits = 64 + int(3 * max(-float(u), 0))
        west, here, east = (curve.value((u + i * h).mid(), v.mid(), bits, True) for i in (-1, 0, 1))
        bend = sign(east - 2 * here + west)
        rise = sign(curve.value(u.mid(), (v + h).mid(), bits, True) - here)
    if not bend * rise:
        raise Refusal("the fold is degenerate")
    return -rise * bend, -bend


def in_numbers(problem: Problem, formula: Expr) -> Expr:
    """As the evaluator takes it."""
    plain = published(formula)
    return with_degrees(plain, problem.model.degrees) if problem.in_moments else plain


class _InNumbers:
    def __init__(self, problem: Problem, stretch: Stretch, top: Expr, is_expected: bool) -> None:
        self.problem, self.is_expected = problem, is_expected
        tidy = Tidier(problem.domain)
        ends = [end if end.is_infinite else tidy(end) for end in (stretch.low, stretch.high)]
        gap = in_numbers(problem, problem.reduced(problem.side) - problem.order)
        self.equation = gap, Symbol(problem.order.name), S.Zero, top, problem.control, *ends

    def may_turn(self) -> bool:
        """Whether F/Θ is seen to rise, where it costs little to look."""
        is_cheap = is_elementary(self.equation[0])
        return is_cheap and look_for_solutions(self.problem, closely=False) != "falls"

    def _at(self, point: Point) -> tuple[Curve, list[tuple[arb, arb]]]:
        gap, *box = map(with_sample_degrees, self.equation)
        equation = written_out(gap, None, tails=True) if gap.has(sp.floor) else gap, *box
        curve = curve_of(Evaluator(point), equation, 64, {})
        is_costly, is_cheap = equation[0].has(Implicit), is_elementary(gap)
        search = Search(
            is_wide=is_cheap,
            is_fine=is_cheap and not point,
            span=0 if is_costly else span_of([gap, *point.values()]),
        )
        with ctx.workprec(128):
            places = curve.folds(search)
            if not is_costly and self._may_turn_lower(curve, places):
                places = curve.folds(search._replace(is_deep=True))
        return curve, places

    def _may_turn_lower(self, curve: Curve, places: list[tuple[arb, arb]]) -> bool:
        """Stable and unstable parts alternate, from the start of the branch on."""
        if self.is_expected:
            return not places or _shape(curve, *places[0])[1] < 0
        return curve.starts_unstable()

    def _turn(self, equation: tuple[Expr, ...], point: Point, curve: Curve, u: arb, v: arb) -> Turn:
        """Its laws are derived at a general point, which is then said to be the fold."""
        problem = self.problem
        names = (fresh([f"{x}_f"], problem.model.taken) for x in (problem.order, problem.control))
        state, control = (Symbol(name) for name in names)
        with ctx.workprec(128):
            x, c = (sp.Rational(float(z)) for z in (curve.states.at(u), curve.controls.at(v)))
        domain = problem.domain.between(state, S.Zero, S.One if x < 1 else S.Infinity)
        domain = domain.between(control, *self.equation[5:])
        numbers = {state: evalf.fold_state(*equation), control: evalf.fold(*equation)}
        seen = {**point, state: x, control: c}
        return Turn(
            problem, replace(domain, doubts={}), state, control, *_shape(curve, u, v), numbers, seen
        )

    def at_numbers(self) -> Iterator[Turn]:
        """Each fold in a small box of its own."""
        curve, places = self._at({})
        gap, order, _, _, control, _, _ = self.equation
        if places or self.is_expected or self.may_turn():
            self.problem.domain.doubt("The search in numbers has missed no fold.")
        for u, v in places:
            gaps = [max(abs(float(u - a)), abs(float(v - b))) for a, b in places if a is not u]
            size = min([apart / 3 for apart in gaps] + [0.2])
            with ctx.workprec(128):
                box = [
                    neat_between(axis.at(w + side * size / 2), axis.at(w + side * size))
                    for axis, w in ((curve.states, u), (curve.controls, v))
                    for side in (-1, 1)
                ]
            yield self._turn((gap, order, *box[:2], control, *box[2:]), {}, curve, u, v)

    def at_samples(self) -> list[Turn]:
        domain = self.problem.domain
        for point in domain.samples.points(_SAMPLES):
            point = {s: point[s] for s in point if s in domain.parameters and s != domain.varied}
            curve, places = self._at(point)
            if len(places) > 1:
                raise Refusal("the solutions have several folds; give the parameters values")
            if places:
                domain.doubt("The fold exists throughout, is the only one, and keeps its side.")
                return [self._turn(self.equation, point, curve, *places[0])]
        return []


def folds(
    problem: Problem, stretch: Stretch, top: Expr, is_expected: bool
) -> tuple[list[Turn], bool]:
    """Those at which the order parameter is below `top`, and whether they are certainly all.

    With free parameters and no closed form, they are sought only where one `is_expected`.
    """
    try:
        found = _in_closed_form(problem, stretch, top)
    except Refusal:
        found = None
    if found is not None:
        return found, True
    search = _InNumbers(problem, stretch, top, is_expected)
    is_general = problem.gain.has(avg) and not problem.in_moments
    if not evalf.fold(*search.equation).free_symbols and not is_general:
        return list(search.at_numbers()), False
    if is_expected and search.equation[0].has(Implicit):
        raise Refusal("that of coupled equations needs a value for every parameter")

    if is_expected:
        return search.at_samples(), False
    if search.may_turn():
        problem.domain.doubt("No fold lies further along the branch.")
    return [], False
