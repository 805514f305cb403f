"""The verbs that return a result."""

from collections.abc import Sequence
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr, Symbol

from asymptote.api.loading import Conditions, Source, load
from asymptote.errors import InputError
from asymptote.model.library import load_model
from asymptote.model.sweeps import sweep_values
from asymptote.parameters.assumptions import Values, as_texts, declared, exact
from asymptote.syntax.language import avg
from asymptote.syntax.names import canonical
from asymptote.syntax.size_limits import MOST_DIGITS, MOST_TERMS, within
from asymptote.work import in_turn

if TYPE_CHECKING:
    from asymptote.claims.results import Audit
    from asymptote.critical.results import Derivation
    from asymptote.simulation.results import Simulation
    from asymptote.solving.solutions import Solutions
    from asymptote.verification.results import Verification
    from asymptote.verification.scaling import Scaling
    from asymptote.verification.series_trial import CheckedSeries


@in_turn
def derive(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
    **data: Any,
) -> "Derivation":
    """Every regime of the model, with `terms` terms in each law.

    Where nothing can be derived, the result's `refused` says why, and `complete` is false.
    `data` are the arguments of `load` that give measured degrees or a network.
    """
    from asymptote.critical.derivation import derive_model

    return derive_model(
        load(model, set=set, assume=assume, **data), within("terms", terms, MOST_TERMS)
    )


@in_turn
def verify(
    model: "Source | Derivation",
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int | None = None,
    digits: int = 10,
    executor: Executor | None = None,
    **data: Any,
) -> "Verification":
    """Hold the laws of a model, or of a derivation already made, against quadrature."""
    from asymptote.critical.derivation import derive_model
    from asymptote.critical.results import Derivation
    from asymptote.verification.plan import verify_all

    within("digits", digits, MOST_DIGITS)
    if not isinstance(model, Derivation):
        loaded = load(model, set=set, assume=assume, **data)
        model = derive_model(loaded, within("terms", 1 if terms is None else terms, MOST_TERMS))
    elif set or as_texts(assume) or data or terms not in (None, model.terms):
        raise InputError("a derivation cannot be narrowed or extended; pass the model instead")
    return verify_all([model], digits)[0]


@in_turn
def solve(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    sweep: str | Sequence[Any] | None = None,
    digits: int = 15,
    executor: Executor | None = None,
    **data: Any,
) -> "Solutions":
    """The stationary solutions at the control given in `set`, or along `sweep`.

    A sweep is a list of values of the control, or text such as "lambda=1/2:1:51".
    """
    from asymptote.solving.dispatch import solved

    loaded = load_model(model)
    values, controls = _controls(loaded.control, set, sweep)
    loaded = load(loaded, set=values, assume=assume, **data)
    return solved(loaded, controls, within("digits", digits, MOST_DIGITS))


def _controls(
    control: Symbol, set: Values | None, sweep: Any, needed: bool = True
) -> tuple[Values, list[Any]]:
    """The values of the parameters, and those of the control."""
    values = {canonical(str(name)): value for name, value in (set or {}).items()}
    given = values.pop(control.name, None)
    if given is None and sweep is None and not needed:
        return values, []
    if (given is None) == (sweep is None):
        raise InputError(f"give the control either one value, {control}=…, or a sweep")
    return values, [given] if sweep is None else sweep_values(sweep, control)


@in_turn
def simulate(
    model: Source,
    *,
    lattice: str | None = None,
    size: int | None = None,
    set: Values | None = None,
    sweep: str | Sequence[Any] | None = None,
    threshold: bool = False,
    seed: int = 0,
    effort: float = 1,
    start: Values | None = None,
    executor: Executor | None = None,
    **data: Any,
) -> "Simulation":
    """Run the model's `[process]` at the control given in `set`, or along `sweep`.

    It runs on a `network`, on a `lattice` of side `size`, or on `size` nodes drawn from the
    degrees. `start` gives states their first numbers of nodes, or shares below 1.
    """
    from asymptote.simulation.request import Setup, simulation_of

    setup, loaded = Setup(lattice, size, seed, effort, start), load_model(model)
    values, controls = _controls(loaded.control, set, sweep, not threshold)
    data["level"] = None if data.get("network") is None else "nodes"
    loaded = load(loaded, set=values, **data)
    return simulation_of(loaded, setup.graph(loaded), setup, controls, threshold)


@in_turn
def scaling(
    model: Source,
    *,
    size: str | Symbol | None = None,
    cutoff: str | Expr | None = None,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
) -> "Scaling":
    """How the threshold tends to its limit as the parameter `size` grows.

    `cutoff` is the largest degree, as a formula in the size. With neither, it is the size itself.
    """
    from asymptote.critical.finite_size import sized
    from asymptote.verification.scaling import scaling_of

    loaded, grows = sized(load(model, set=set, assume=assume), size and str(size), cutoff)
    return scaling_of(loaded, grows, within("terms", terms, MOST_TERMS))


@in_turn
def expand(
    integral: str | Expr,
    small: str | Symbol,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 2,
) -> "CheckedSeries":
    """Expand an integral, or a formula that holds some, as `small` tends to zero from above."""
    from asymptote.integrals.expansion import expand_integral
    from asymptote.verification.series_trial import checked

    x = Symbol(canonical(str(small)))
    assumptions = declared(set or {}, assume)
    names = {s.name: s for s in (*assumptions.symbols, x)}
    expr = exact(integral, names)
    if strangers := expr.free_symbols - {*names.values()}:
        raise InputError(
            f"'{min(map(str, strangers))}' is not declared; it must appear in `assume`"
        )
    if x not in expr.free_symbols or x in assumptions.values:
        raise InputError(f"the small quantity, {x}, must appear in the formula and have no value")
    if expr.has(avg, sp.Derivative, sp.Piecewise):
        raise InputError(
            "write integral(…) or sum(…): there is no degree distribution to average over"
        )
    return checked(expand_integral(expr, x, assumptions, within("terms", terms, MOST_TERMS)))


@in_turn
def check(
    source: Source,
    claims: str | Sequence[str] = (),
    *,
    manuscript: str | PathLike[str] | None = None,
    labels: str | Sequence[str] = (),
    define: str | Sequence[str] = (),
    small: str | Symbol | None = None,
    set: Values | None = None,
    assume: Conditions = (),
    executor: Executor | None = None,
) -> "Audit":
    """Judge formulas against a model, or all the stated formulas of a paper.

    Claims are LaTeX or plain text; `labels` pick equations from the `manuscript`. With neither,
    all its displayed equations are judged.
    """
    from asymptote.claims.audit import Request, audit, requests_of
    from asymptote.model.paper import find_paper

    claims, labels, define = (
        [x] if isinstance(x, str) else list(x) for x in (claims, labels, define)
    )
    if (paper := find_paper(source)) is not None:
        if claims or manuscript or labels or define or small or set or as_texts(assume):
            raise InputError(
                f"{source} is a paper, which lists its own claims; name a model to add to them"
            )
        if not paper.claims:
            raise InputError(f"{source} has no [[claims]]")
        return audit(requests_of(paper))
    if labels and manuscript is None:
        raise InputError("labels need the manuscript that they are in")
    path = None if manuscript is None else Path(manuscript)
    x = None if small is None else str(small)
    request = Request(load_model(source), claims, path, labels, define, set or {}, assume, x)
    if path is None or claims or labels:
        return audit([request])
    from asymptote.claims.manuscript.referee import referee

    return referee(request)
