"""The commands. Each imports what it needs when it runs, so that --help is instant."""

import json
import os
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import asymptote
from asymptote.cli import options as o
from asymptote.cli.options import Argument, Option, repeatable, switch
from asymptote.cli.outcome import Outcome, finish, formatted
from asymptote.cli.supervision import supervised
from asymptote.errors import InputError

if TYPE_CHECKING:
    from asymptote.critical.results import Derivation

app = click.Group(
    help="Thresholds, critical exponents and amplitudes of mean-field models on networks.",
    epilog="Exit status: 0 done; 1 refuted or failed; 2 bad input; "
    "3 undecided, outside the method or out of time; 4 internal error.",
    context_settings={"help_option_names": ["-h", "--help"]},
)
click.version_option(package_name="asymptote", message="asymptote %(version)s")(app)


def command(
    *options: Argument | Option, name: str | None = None, is_timed: bool = True
) -> Callable[[Callable[..., Outcome]], None]:
    """Adds a command. It is called with those of its options that have a value."""
    options = (*options, o.TIMEOUT) if is_timed else options

    def add(work: Callable[..., Outcome]) -> None:
        def run(**typed: Any) -> None:
            given = {
                x.name: x.read(typed[x.name]) for x in options if typed[x.name] not in (None, ())
            }
            limits = given.pop("timeout", 0), given.pop("jobs", 1)
            with supervised(*limits) if is_timed else nullcontext():
                outcome = work(**given)
            finish(outcome)

        parameters = [option.parameter for option in options]
        app.add_command(
            click.Command(name or work.__name__, callback=run, params=parameters, help=work.__doc__)
        )

    return add


def _gaps(derivation: "Derivation") -> list[str]:
    """What was not derived, and why."""
    printer = derivation.model.text_printer()
    found = [(part.conditions, "not derived", part.reason) for part in derivation.refused]
    found += [
        (r.conditions, f"{name} {'cut short' if name in r.laws else 'not derived'}", why)
        for r in derivation.regimes
        for name, why in r.unknown.items()
    ]
    gaps = []
    for where, what, why in found:
        scope = f" for {', '.join(printer.conditions(where))}" if where else ""
        gaps.append(f"{what}{scope}: {why}")
    return gaps


@command(o.MODEL, o.SET, o.ASSUME, o.TERMS, *o.LAWS, o.STEPS, o.JSON)
def derive(model: str, steps: bool = False, as_json: bool = False, **given: Any) -> Outcome:
    """Regimes, thresholds, exponents and amplitudes."""
    found = asymptote.derive(model, **given)
    output = formatted("derivation", as_json, found, steps)
    return Outcome(output, problems=_gaps(found))


@command(
    o.MODEL,
    o.SET,
    o.ASSUME,
    o.TERMS,
    Option("digits", int, "N", "Digits to which each law must agree.", 10),
    *o.LAWS,
    o.JOBS,
    o.JSON,
)
def verify(model: str, as_json: bool = False, **given: Any) -> Outcome:
    """Hold the derived laws against quadrature."""
    found = asymptote.verify(model, **given)
    output = formatted("verification", as_json, found)
    return Outcome(output, found.verdict, _gaps(found.derivation))


@command(
    o.MODEL,
    o.SET,
    o.ASSUME,
    o.SWEEP,
    Option("digits", int, "N", "Significant digits.", 15),
    *o.DATA,
    o.JOBS,
    o.JSON,
)
def solve(model: str, as_json: bool = False, **given: Any) -> Outcome:
    """Stationary solutions, with their stability, transitions, folds and peaks."""
    found = asymptote.solve(model, **given)
    output = formatted("solutions", as_json, found)
    gaps = [f"{name} has no value: {why}" for name, why in found.unknown.items()]
    return Outcome(output, problems=[*found.failures, *gaps])


@command(
    Argument("integral", "INTEGRAL", "Such as 'integral(1/(x^a*(1 + x)), x, eps, oo)'."),
    Option("small", str, "NAME", "The quantity that tends to zero.", is_required=True),
    o.SET,
    o.ASSUME,
    o.TERMS._replace(default=2),
    o.STEPS,
    o.JSON,
)
def expand(
    integral: str, small: str, steps: bool = False, as_json: bool = False, **given: Any
) -> Outcome:
    """Expand one integral, with no model around it."""
    found = asymptote.expand(integral, small, **given)
    output = formatted("series", as_json, found, steps)
    return Outcome(output, found.verdict, [f"not expanded: {x.reason}" for x in found.refused])


@command(
    o.MODEL,
    Option("size", str, "NAME", "The parameter that grows; the cut-off by default."),
    Option("cutoff", str, "FORMULA", "The largest degree, such as 'sqrt(N)'."),
    o.SET,
    o.ASSUME,
    o.TERMS,
    o.JSON,
)
def scaling(model: str, as_json: bool = False, **given: Any) -> Outcome:
    """How the threshold tends to its limit as the network grows."""
    found = asymptote.scaling(model, **given)
    output = formatted("scaling", as_json, found)
    return Outcome(output, found.verdict, [f"not expanded: {x.reason}" for x in found.refused])


@command(
    Argument("source", "MODEL|PAPER", "A model, or a paper with its list of claims."),
    Argument("manuscript", "[PAPER.tex]", "A manuscript, in LaTeX or Markdown.", Path),
    repeatable("claims", "FORMULA", "In LaTeX or plain text.", "--claim"),
    repeatable("labels", "NAME", "An equation of the manuscript.", "--label"),
    repeatable("define", "FORMULA|LABEL", "A symbol of your own, as in 'eta = (gamma - 1)/p'."),
    Option("small", str, "NAME", "The variable in which a claim expands an integral."),
    o.SET,
    o.ASSUME,
    switch("strict", "Fail on an unread or undecided equation too."),
    o.JOBS,
    o.JSON,
)
def check(source: str, strict: bool = False, as_json: bool = False, **given: Any) -> Outcome:
    """Referee a manuscript, or judge single formulas."""
    found = asymptote.check(source, **given)
    output = formatted("audit", as_json, found)
    if found.verdict == "refuted" or strict and found.counts["unread"]:
        return Outcome(output, "fail")
    is_open = found.verdict == "undecided" and (strict or found.manuscript is None)
    return Outcome(output, "inconclusive" if is_open else "pass")


def _output(metavar: str, help: str, default: Path | None = None) -> Option:
    return Option("output", Path, metavar, help, default, "--output -o")


@command(
    Argument("source", "MODEL|PAPER", "A model, or the name of a shipped paper."),
    Argument("manuscript", "[PAPER.tex]", "A manuscript, whose verdicts are typeset too.", Path),
    _output("DIR", "Where to write; reports/NAME by default."),
    switch("pdf", "Compile it too."),
    switch("steps", "Put every step of every regime in the appendix."),
    o.SET,
    o.ASSUME,
    o.TERMS,
    o.FORCE,
    *o.LAWS,
    o.JOBS,
)
def report(source: str, **given: Any) -> Outcome:
    """Write a LaTeX report, with its figures."""
    found = asymptote.report(source, **given)
    problems = [gap for v in found.verifications for gap in _gaps(v.derivation)]
    if found.verdict != "pass":
        problems.append(
            f"the verdict of the numerical checks is '{found.verdict}'; the report marks where"
        )
    written = "\n".join(str(path) for path in (found.tex, found.pdf) if path)
    return Outcome(written, found.verdict, problems)


@command(
    o.MODEL,
    *o.SIMULATING,
    switch("threshold", "Estimate the threshold."),
    o.SET,
    *o.GRAPH,
    o.JOBS,
    o.JSON,
)
def simulate(model: str, as_json: bool = False, **given: Any) -> Outcome:
    """Run the model's [process] on a network or a lattice."""
    found = asymptote.simulate(model, **given)
    output = formatted("simulation", as_json, found)
    remarks = [found.mismatch] if as_json and found.mismatch else []
    return Outcome(output, problems=found.doubts, remarks=remarks)


@command(
    o.MODELS,
    _output("FILE", "Where to write; else it is printed."),
    Option(
        "columns",
        str,
        "LIST",
        "Such as threshold,exponent:Theta,amplitude,law:rho,transition,limit,isotherm; or "
        "exponents, for all of them. In a sweep of the control, the quantities.",
    ),
    Option(
        "form", str, "latex|cases|macros|markdown|csv", "By default, as the file's name suggests."
    ),
    Option("caption", str, "TEXT", "Printed as typed, but for $mathematics$."),
    Option("label", str, "NAME", "For \\ref."),
    Option("names", str, "LIST", "What to call the models; else as their files."),
    o.SWEEP._replace(help="A numerical table along a parameter."),
    Option("digits", int, "N", "Give values to this many digits; 6 in a sweep."),
    o.SET,
    o.ASSUME,
    o.FORCE,
    *o.LAWS,
    o.JOBS,
)
def table(models: list[str], **given: Any) -> Outcome:
    """A table, a cases equation or macros to \\input."""
    found = asymptote.table(models, **given)
    problems = []
    if found.verdict != "pass":
        problems.append("some entries are missing or not confirmed; the table marks them")
    return Outcome(str(given.get("output") or found.text.rstrip("\n")), found.verdict, problems)


@command(
    o.MODELS,
    _output("FILE", "A .pdf, .svg or .png file.", Path("plot.pdf")),
    Option(
        "kind",
        str,
        "KIND",
        "branch, approach, exponent, phases, susceptibility, isotherm, decay or relaxation.",
        "branch",
    ),
    Option("quantity", str, "NAME", "The first observable by default."),
    Option("range", str, "LOW:HIGH", "Of the horizontal axis."),
    Option("vary", str, "NAME=A,B,C", "A curve for each value of a parameter."),
    Option("axes", list, "NAME[=LOW:HIGH]", "Twice, for a phase diagram.", None, "--axis", list),
    Option("csv", Path, "FILE", "Write the data too."),
    switch("simulate", "Add points that are simulated on the --network."),
    *o.SIMULATING,
    o.SET,
    o.ASSUME,
    o.FORCE,
    *o.LAWS,
    o.JOBS,
)
def plot(models: list[str], **given: Any) -> Outcome:
    """A figure sized for a journal's column."""
    runs = asymptote.plot(models, **given).simulations
    return Outcome(
        "\n".join(str(given[name]) for name in ("output", "csv") if name in given),
        problems=[doubt for run in runs for doubt in run.doubts],
        remarks=sorted({run.mismatch for run in runs if run.mismatch}),
    )


@command(o.JSON, name="list", is_timed=False)
def list_shipped(as_json: bool = False) -> Outcome:
    """The models and papers that are shipped."""
    from asymptote.model.shipped import titles

    found = titles()
    if as_json:
        return Outcome(json.dumps({"format": 1, **found}, indent=2))
    width = max(len(name) for group in found.values() for name in group)
    sections = []
    for heading, group in found.items():
        lines = [f"  {name:{width}}  {title}" for name, title in group.items()]
        sections.append("\n".join([heading.capitalize(), *lines]))
    return Outcome("\n\n".join(sections))


@command(
    Argument("file", "FILE", "The model file to create.", Path),
    switch("force", "Replace the file if it exists."),
    is_timed=False,
)
def new(file: Path, force: bool = False) -> Outcome:
    """Write a commented model to start from."""
    from importlib.resources import files

    from asymptote.output.files import write_files

    if os.path.lexists(file) and not force:
        raise InputError(f"{file} exists; --force replaces it")
    write_files({file: files("asymptote.cli").joinpath("model.toml").read_bytes()}, True)
    return Outcome(f"Wrote {file}. Next: asymptote derive {file}")
