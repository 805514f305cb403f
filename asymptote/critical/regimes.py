"""What holds in one domain of the parameters, gathered into a `Regime`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain

from sympy import Expr, Symbol

from asymptote.critical import trivial
from asymptote.critical.absence import explain_absence, look_for_solutions, unknown_end
from asymptote.critical.approach import Absent, Approach
from asymptote.critical.fold_laws import FoldLaws
from asymptote.critical.fold_stability import with_stable_branch
from asymptote.critical.folds import Turn, folds, is_within_reach
from asymptote.critical.laws import Laws
from asymptote.critical.limits import in_the_limit
from asymptote.critical.linearised import shown_matrix
from asymptote.critical.moment_conditions import moment_conditions
from asymptote.critical.problem import Problem
from asymptote.critical.regime_steps import fold_steps, hub_integrals, steps_of
from asymptote.critical.response_steps import response_steps
from asymptote.critical.responses import with_responses
from asymptote.critical.results import Fold, FoldSearch, Law, Regime, Side, Working
from asymptote.critical.transitions import Branching, Survey, survey
from asymptote.errors import Refusal
from asymptote.functions import is_elementary
from asymptote.model.charts import Chart
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.tidy import Tidier
from asymptote.series.steps import equals, say
from asymptote.syntax.names import fresh

_UNSTABLE_FOLD = (
    "No fold is derived where both of the solutions that meet are unstable; `solve` lists it."
)


def _side(sign: int) -> Side:
    return "above" if sign > 0 else "below"


def _laws(
    model: Model, problem: Problem, law: Callable[[str, Expr], Law]
) -> tuple[dict[str, Law], dict[str, str]]:
    """Of the order parameter and the observables; and why any is missing or cut short."""
    found, unknown = {problem.order.name: law(problem.order.name, problem.order)}, {}
    for name, formula in {
        **{y: y for y in problem.others if y in model.self_consistency},
        **problem.model.observables,
    }.items():
        try:
            found[name.name] = law(name.name, problem.formula(formula))
        except Refusal as refusal:
            unknown[name.name] = str(refusal)
    return found, unknown | {name: x.cut_short for name, x in found.items() if x.cut_short}


def _degree_laws(laws: Laws) -> Iterator[tuple[str, Law]]:
    for name, formula in laws.problem.model.degree_quantities.items():
        try:
            yield name.name, laws.of(laws.problem.formula(formula))
        except (Refusal, Split):  # nobody asked for it, so it may not cost a regime
            continue


def _own(laws: dict[str, Law], model: Model) -> dict[str, Law]:
    """In the model's order, and without the chart's own order parameter."""
    return {
        x.name: laws[x.name]
        for x in (*model.self_consistency, *model.observables)
        if x.name in laws
    }


def _at_branching(model: Model, branching: Branching) -> Regime:
    problem, chart, outcome = branching.problem, branching.chart, branching.outcome
    threshold = branching.threshold
    threshold = threshold if threshold.is_Number else Tidier(problem.domain)(threshold)
    regime = Regime((), "discontinuous", _side(branching.side), threshold, chart=chart)
    abbreviations = {Symbol(fresh([f"{model.control}_c"], model.names)): threshold}
    laws, found = None, dict[str, Law]()
    if isinstance(outcome, Approach):
        laws = Laws(problem, outcome, names_amplitude=not chart.moves_order)
        of = laws.of
        found, unknown = _laws(model, problem, lambda _, formula: of(formula))
        abbreviations[laws.amplitude_name] = found[problem.order.name].amplitude
        regime = replace(
            regime,
            transition="continuous" if model.limit is None else "limit",
            laws=_own(found, model),
            degree_laws=dict(_degree_laws(laws)),
            unknown={name: chart.explained(model, why) for name, why in unknown.items()},
            tricritical=outcome.onset.tricritical,
        )
    if model.limit is None:
        regime = with_responses(regime, model, branching)
    if problem.others and model.limit is None and not chart.in_ratios:
        regime = replace(regime, matrix=shown_matrix(problem, model, chart))
    working = Working(
        partial(steps_of, model, branching, laws, found), partial(hub_integrals, problem, outcome)
    )
    if regime.responses:
        working = working.followed_by(Working(partial(response_steps, model, branching, regime)))
    return replace(
        regime,
        conditions=moment_conditions(problem, regime, found) if model.degrees is None else (),
        abbreviations=abbreviations,
        working=working,
    )


def _at_fold(turn: Turn, model: Model, chart: Chart) -> tuple[Fold, dict[str, str], Working]:
    laws = FoldLaws(turn)
    written, unknown = _laws(model, turn.problem, laws.of)
    written = _own(written, model)
    found = {n: law.replaced(laws.meanings).replaced(laws.numbers) for n, law in written.items()}
    control = turn.numbers.get(turn.control) or laws.tidy(turn.control)
    names = written, laws.numbers, laws.meanings, laws.named_equations
    fold = Fold(control, _side(turn.side), found, *names, chart)
    return fold, unknown, Working(partial(fold_steps, turn, fold))


def _for_folds(
    model: Model, chart: Chart, problem: Problem, is_expected: bool
) -> tuple[Problem, Chart] | None:
    """With a pivot for which each other unknown has one value. None where none is to be sought."""
    if not (is_expected or is_within_reach(problem)) or problem.is_monotone:
        return None
    charts = trivial.charts(model, problem.domain) if chart.pivot is not None else []
    others = (
        (Problem(c.of(model), problem.domain, problem.terms), c) for c in charts if not c.in_ratios
    )
    for option in chain([] if chart.in_ratios else [(problem, chart)], others):
        if option[0].followers is not None:
            return option
    if is_expected:
        raise Refusal("no unknown fixes the others uniquely; `solve` finds the branches")
    return None


def _with_folds(model: Model, regime: Regime, found: Survey[Regime], is_expected: bool) -> Regime:
    search: FoldSearch = "complete"
    for piece in found.pieces:
        try:
            turns, are_all, chart = list[Turn](), False, found.chart
            if own := _for_folds(model, chart, piece.problem, is_expected):
                problem, chart = own
                turns, are_all = folds(problem, piece.stretch, chart.top, is_expected)
            made = [_at_fold(x, model, chart) for x in map(with_stable_branch, turns) if x]
        except (Refusal, Split) as obstacle:
            if isinstance(obstacle, Split) and obstacle.form.free_symbols <= set(
                regime.domain.parameters
            ):
                raise
            why = (
                str(obstacle) if isinstance(obstacle, Refusal) else "the equation changes its form"
            )
            regime = replace(regime, notes=(*regime.notes, (f"No fold is derived: {why}.",)))
            search = "failed"
            continue
        if len(made) < len(turns):
            regime, search = replace(regime, notes=(*regime.notes, (_UNSTABLE_FOLD,))), "failed"
        if not are_all and search == "complete":
            search = "partial"
        for fold, unknown, working in made:
            regime = replace(
                regime,
                folds=(*regime.folds, fold),
                unknown={
                    **regime.unknown,
                    **{f"{n} at the fold": why for n, why in unknown.items()},
                },
                working=regime.working.followed_by(working),
            )
    return replace(regime, fold_search=search)


def _course(model: Model, chart: Chart, problem: Problem) -> str:
    """Samples along one unknown say nothing of other solutions, unless it fixes the rest."""
    try:
        own = _for_folds(model, chart, problem, True)
    except Refusal:
        return "coexist"
    return look_for_solutions(own[0]) if own else "falls"


def _without_threshold(model: Model, found: Survey[Regime], domain: Domain) -> Regime:
    assert found.absent is not None
    state = "unstable" if found.absent.trivial == "persistent" else found.absent.trivial
    regime = Regime((), "none", trivial=state, chart=found.chart, domain=domain)
    is_free = any(p != model.control for p in domain.samples.symbols)
    seen = cache(lambda: {_course(model, found.chart, piece.problem) for piece in found.pieces})
    if not is_free or seen() != {"falls"}:
        regime = _with_folds(model, regime, found, True)
    if regime.folds:
        notes = (*regime.notes, *unknown_end(found.pieces[0].problem, found.chart, found.absent))
        return replace(regime, transition="discontinuous", notes=notes)
    if found.absent.unknown and found.absent.unknown[0] == found.pieces[0].stretch.low:
        raise Refusal(found.absent.unknown[1])
    # A total may rise where the order parameter means nothing, as above 1.
    is_open = is_free and all(map(is_elementary, model.formulas))
    if regime.notes or "coexist" in seen() or (is_open and "rises" in seen()):
        raise Refusal(
            "nothing is found to branch from the trivial solution, yet other solutions may "
            "coexist, and no fold of theirs is found; "
            + ("give the parameters values" if is_free else "`solve` finds the branches")
        )
    if not all(piece.problem.is_monotone for piece in found.pieces):
        domain.doubt("No two solutions other than the trivial one coexist.")
    return replace(
        regime, notes=explain_absence(found.pieces[0].problem, found.chart, found.absent)
    )


def regime_in(model: Model, domain: Domain, terms: int, with_folds: bool = True) -> Regime:
    finish = partial(_at_branching, model)
    if model.limit is not None:
        outcome = in_the_limit(model, domain, terms, finish)
        if not isinstance(outcome, Absent):
            return outcome
        note = say(
            "Near {} the solution is the trivial one.", equals(model.control, model.limit[0])
        )
        return Regime((), "none", notes=(note,), trivial="stable")
    if model.network is not None:
        # SciPy loads slowly
        from asymptote.critical.on_network.network_regime import network_regime

        regime = network_regime(model, domain, terms)
        if model.field is None and not model.dynamics:
            return regime
        why = "on degree classes or nodes, only the laws at zero field and at rest are derived"
        return replace(regime, unknown={**regime.unknown, "the response": why})
    found = survey(model, domain, terms, finish)
    if not found.found:
        return _without_threshold(model, found, domain)
    first, *others = found.found
    regime = replace(
        first, other_thresholds=tuple(others), notes=(*first.notes, *found.notes), domain=domain
    )
    for other in others:
        regime = replace(regime, working=regime.working.followed_by(other.working))
    jumps = any(each.transition == "discontinuous" for each in found.found)
    return _with_folds(model, regime, found, jumps) if with_folds or jumps else regime
