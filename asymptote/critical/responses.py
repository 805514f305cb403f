"""Adds the laws in a field and in time to a regime, or says why one is missing."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from sympy import Expr

from asymptote.critical import field
from asymptote.critical.approach import Approach
from asymptote.critical.dynamics import SlowMode
from asymptote.critical.results import Law, Regime
from asymptote.critical.transitions import Branching
from asymptote.errors import Refusal
from asymptote.model.model import Model

_AT_END = (
    "The threshold is at the end of the control's range, so there is no disordered side, and no "
    "critical law at the threshold itself."
)


class _Gatherer:
    def __init__(self, model: Model, branching: Branching) -> None:
        own = branching.problem.model.driven
        formulas = {x: x for x in own.self_consistency} | dict(own.observables)
        names = (*model.self_consistency, *model.observables)
        self.formulas = {name.name: formulas[name] for name in names}
        self.unknown: dict[str, str] = {}

    def laws(self, what: str, prepare: Callable[[], Callable[[Expr], Law]]) -> dict[str, Law]:
        found: dict[str, Law] = {}
        try:
            law_of = prepare()
        except Refusal as refusal:
            self.unknown[f"the {what}"] = str(refusal)
            return found
        for name, formula in self.formulas.items():
            try:
                found[name] = law_of(formula)
            except Refusal as refusal:
                self.unknown[f"the {what} of {name}"] = str(refusal)
        return found

    def times(self, makers: dict[str, Callable[[], Law]]) -> dict[str, Law]:
        found = {}
        for side, make in makers.items():
            try:
                found[side] = make()
            except Refusal as refusal:
                self.unknown[f"the {side} relaxation time"] = str(refusal)
        return found


def with_responses(regime: Regime, model: Model, branching: Branching) -> Regime:
    if model.field is None and not model.dynamics:
        return regime
    problem, onset, gather = branching.problem, branching.onset, _Gatherer(model, branching)
    approach = branching.outcome if isinstance(branching.outcome, Approach) else None
    is_inside = onset.threshold != 0
    if model.field is not None:
        push, sides = cache(lambda: field.by_field(problem)), {}
        if approach is not None:
            sides["ordered"] = lambda: field.ordered_susceptibility(push(), approach)
        if is_inside:
            sides["disordered"] = lambda: field.disordered_susceptibility(push(), onset)
        found = {side: gather.laws(f"{side} susceptibility", make) for side, make in sides.items()}
        regime = replace(regime, susceptibility={s: laws for s, laws in found.items() if laws})
        if approach is not None and is_inside:
            isotherm = gather.laws("isotherm", lambda: field.isotherm(problem, approach))
            regime = replace(regime, isotherm=isotherm)
    if model.dynamics:
        mode, times = SlowMode(problem, onset), dict[str, Callable[[], Law]]()
        if approach is not None:
            times["ordered"] = lambda: mode.ordered_time(approach)
        if is_inside:
            times["disordered"] = mode.disordered_time
        regime = replace(regime, relaxation=gather.times(times))
        if approach is not None and is_inside:
            regime = replace(regime, decay=gather.laws("decay", mode.decay))
    notes = regime.notes
    if not is_inside and (branching.threshold == 0 or branching.threshold.is_infinite):
        notes += ((_AT_END,),)
    elif not is_inside:
        gather.unknown["the disordered side"] = "the equation changes its form at the threshold"
    return replace(regime, unknown={**regime.unknown, **gather.unknown}, notes=notes)
