"""The verbs of the command line, as functions that take and return SymPy expressions."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Expr, Symbol

from asymptote.errors import InputError
from asymptote.model.assumptions import Values, declared, exact
from asymptote.model.library import load_model
from asymptote.model.model import Model
from asymptote.model.sweeps import sweep_values
from asymptote.syntax.limits import MOST_DIGITS, MOST_TERMS, within
from asymptote.syntax.names import canonical

if TYPE_CHECKING:
    from asymptote.critical.results import Derivation
    from asymptote.evidence.claims.results import Audit
    from asymptote.evidence.finite_size import Scaling
    from asymptote.evidence.integrals import CheckedSeries
    from asymptote.evidence.results import Verification
    from asymptote.numeric.solutions import Solutions
    from asymptote.render.report import Report

Source = str | PathLike[str] | Model
Conditions = Iterable[Any]


def load(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    degrees: Any = None,
    network: Any = None,
    level: str | None = None,
    header: bool | None = None,
    columns: tuple[int, int] | None = None,
    layout: str | None = None,
    undirected: bool = False,
) -> Model:
    """The model in a file, or a shipped one, with values set and assumptions added.

    `degrees` (a file, a sequence or a histogram) or a `network` (a file, a NetworkX graph or a
    sparse matrix) at a `level` replaces its degrees. The last four settle an ambiguous source.
    """
    found = load_model(model)
    reading = {
        "header": header,
        "columns": columns,
        "layout": layout,
        "undirected": undirected or None,
    }
    if any(x is not None for x in (degrees, network, level, *reading.values())):
        from asymptote.model.levels import placed

        whole = found
        found = placed(whole, degrees, network, level, **reading)
        dropped = {s.name for s in whole.assumptions.symbols if s not in found.assumptions.symbols}
        set = {n: v for n, v in (set or {}).items() if canonical(str(n)) not in dropped}
    return found.narrow(set, assume)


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


def verify(
    model: "Source | Derivation",
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
    digits: int = 10,
    **data: Any,
) -> "Verification":
    """Hold the laws of a model, or of a derivation already made, against quadrature."""
    from asymptote.critical.results import Derivation
    from asymptote.evidence.verification import verify_all

    within("digits", digits, MOST_DIGITS)
    if not isinstance(model, Derivation):
        model = derive(model, set=set, assume=assume, terms=terms, **data)
    elif set or assume or data:
        raise InputError("a derivation cannot be narrowed; pass the model instead")
    return verify_all([model], digits)[0]


def solve(
    model: Source,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    sweep: str | Sequence[Any] | None = None,
    digits: int = 15,
    **data: Any,
) -> "Solutions":
    """The stationary solutions at the control given in `set`, or along `sweep`.

    A sweep is a list of values of the control, or text such as "lambda=1/2:1:51".
    """
    from asymptote.numeric.solutions import solve_model

    loaded = load_model(model)
    control = loaded.control
    values = {canonical(str(name)): value for name, value in (set or {}).items()}
    given = values.pop(control.name, None)
    if (given is None) == (sweep is None):
        raise InputError(f"give the control either one value, {control}=…, or a sweep")
    loaded = load(loaded, set=values, assume=assume, **data)
    controls = [given] if sweep is None else sweep_values(sweep, control)
    found = [loaded.assumptions.narrow({control: c}, ()).values.get(control) for c in controls]
    if None in found:
        raise InputError(f"the value of {control} must be a number")
    if loaded.parameters:
        missing = ", ".join(map(str, loaded.parameters))
        raise InputError(f"solving needs a value for every parameter; set {missing}")
    within("digits", digits, MOST_DIGITS)
    if loaded.network is None:
        return solve_model(loaded, found, digits)
    from asymptote.numeric.network_solutions import solve_on_network

    return solve_on_network(loaded, found, digits)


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
    from asymptote.evidence.finite_size import scaling_of

    loaded, grows = sized(load(model, set=set, assume=assume), size and str(size), cutoff)
    return scaling_of(loaded, grows, within("terms", terms, MOST_TERMS))


def expand(
    integral: str | Expr,
    small: str | Symbol,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 2,
) -> "CheckedSeries":
    """Expand an integral, or a formula that holds some, as `small` tends to zero from above."""
    from asymptote.evidence.integrals import checked
    from asymptote.expansion.integrals import expand_integral
    from asymptote.syntax.functions import avg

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
) -> "Audit":
    """Judge formulas against a model, or all the stated formulas of a paper.

    Claims are LaTeX or plain text; `labels` pick equations from the `manuscript`.
    """
    from asymptote.evidence.claims.audit import Request, audit, requests_of
    from asymptote.model.paper import find_paper

    claims, labels, define = (
        [x] if isinstance(x, str) else list(x) for x in (claims, labels, define)
    )
    if (paper := find_paper(source)) is not None:
        if claims or manuscript or labels or define or small or set or assume:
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
    return audit([Request(load_model(source), claims, path, labels, define, set or {}, assume, x)])


def report(
    source: Source,
    directory: str | PathLike[str] | None = None,
    *,
    set: Values | None = None,
    assume: Conditions = (),
    terms: int = 1,
    pdf: bool = False,
    force: bool = False,
    **data: Any,
) -> "Report":
    """Write directory/report.tex, with its figures, for a model or for a paper."""
    from asymptote.model.paper import find_paper, paper_of
    from asymptote.render.report import write_report

    paper = find_paper(source)
    if paper is not None and (set or assume or data):
        raise InputError("a paper's report takes no values or data; name one of its models")
    paper = paper or paper_of(load(source, set=set, assume=assume, **data))
    folder = Path("reports", paper.name) if directory is None else Path(directory)
    return write_report(paper, folder, within("terms", terms, MOST_TERMS), pdf, force)
