"""The commands. Each imports what it needs when it runs, so that --help is instant."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import asymptote
from asymptote.cli import options as o
from asymptote.cli import simulating, writing
from asymptote.cli.supervision import supervised
from asymptote.errors import InputError

if TYPE_CHECKING:
    from asymptote.critical.results import Derivation

app = typer.Typer(
    help="Thresholds, critical exponents and amplitudes of mean-field models on networks.",
    epilog="Exit status: 0 done; 1 refuted or failed; 2 bad input; "
    "3 undecided, outside the method or out of time; 4 internal error.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        o.finish(f"asymptote {version('asymptote')}")


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None: ...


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


@app.command()
@o.for_laws
def derive(
    model: o.Model,
    given: dict[str, Any],
    values: o.Set = None,
    assume: o.Assume = None,
    terms: o.Terms = 1,
    steps: o.Steps = False,
    as_json: o.Json = False,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Regimes, thresholds, exponents and amplitudes."""
    with supervised(timeout):
        from asymptote.output import json_format
        from asymptote.output.document.derivation import derivation_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.derive(
            model, set=o.assignments(values), assume=assume or (), terms=terms, **given
        )
        output = o.formatted(
            as_json,
            lambda: json_format.derivation_json(found, steps),
            lambda u, w: as_text(derivation_document(found, steps), u, w),
        )
    o.finish(output, problems=_gaps(found))


@app.command()
@o.for_laws
def verify(
    model: o.Model,
    given: dict[str, Any],
    values: o.Set = None,
    assume: o.Assume = None,
    terms: o.Terms = 1,
    digits: Annotated[
        int, typer.Option(metavar="N", help="Digits to which each law must agree.")
    ] = 10,
    as_json: o.Json = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Hold the derived laws against quadrature."""
    with supervised(timeout, jobs):
        from asymptote.output import json_format
        from asymptote.output.document.verification import verification_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.verify(
            model,
            set=o.assignments(values),
            assume=assume or (),
            terms=terms,
            digits=digits,
            **given,
        )
        output = o.formatted(
            as_json,
            lambda: json_format.verification_json(found),
            lambda u, w: as_text(verification_document(found), u, w),
        )
    o.finish(output, found.verdict, _gaps(found.derivation))


@app.command()
@o.on_data
def solve(
    model: o.Model,
    given: dict[str, Any],
    values: o.Set = None,
    assume: o.Assume = None,
    sweep: o.Sweep = None,
    digits: Annotated[int, typer.Option(metavar="N", help="Significant digits.")] = 15,
    as_json: o.Json = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Stationary solutions, with their stability, thresholds, folds and peaks."""
    with supervised(timeout, jobs):
        from asymptote.output import json_format
        from asymptote.output.document.solutions import solutions_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.solve(
            model,
            set=o.assignments(values),
            assume=assume or (),
            sweep=sweep,
            digits=digits,
            **given,
        )
        output = o.formatted(
            as_json,
            lambda: json_format.solutions_json(found),
            lambda u, w: as_text(solutions_document(found), u, w),
        )
    gaps = [f"{name} has no value: {why}" for name, why in found.unknown.items()]
    o.finish(output, problems=[*found.failures, *gaps])


@app.command()
def expand(
    integral: Annotated[
        str,
        typer.Argument(metavar="INTEGRAL", help="Such as 'integral(1/(x^a*(1 + x)), x, eps, oo)'."),
    ],
    small: Annotated[str, typer.Option(metavar="NAME", help="The quantity that tends to zero.")],
    values: o.Set = None,
    assume: o.Assume = None,
    terms: o.Terms = 2,
    steps: o.Steps = False,
    as_json: o.Json = False,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Expand one integral, with no model around it."""
    with supervised(timeout):
        from asymptote.output import json_format
        from asymptote.output.document.series import series_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.expand(
            integral, small, set=o.assignments(values), assume=assume or (), terms=terms
        )
        output = o.formatted(
            as_json,
            lambda: json_format.series_json(found, steps),
            lambda u, w: as_text(series_document(found, steps), u, w),
        )
    o.finish(output, found.verdict, [f"not expanded: {part.reason}" for part in found.refused])


@app.command()
def scaling(
    model: o.Model,
    size: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The parameter that grows; the cut-off by default."),
    ] = None,
    cutoff: Annotated[
        str | None, typer.Option(metavar="FORMULA", help="The largest degree, such as 'sqrt(N)'.")
    ] = None,
    values: o.Set = None,
    assume: o.Assume = None,
    terms: o.Terms = 1,
    as_json: o.Json = False,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """How the threshold tends to its limit as the network grows."""
    with supervised(timeout):
        from asymptote.output import json_format
        from asymptote.output.document.series import scaling_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.scaling(
            model,
            size=size,
            cutoff=cutoff,
            set=o.assignments(values),
            assume=assume or (),
            terms=terms,
        )
        output = o.formatted(
            as_json,
            lambda: json_format.scaling_json(found),
            lambda u, w: as_text(scaling_document(found), u, w),
        )
    o.finish(output, found.verdict, [f"not expanded: {part.reason}" for part in found.refused])


@app.command()
def check(
    source: Annotated[
        str,
        typer.Argument(metavar="MODEL|PAPER", help="A model, or a paper with its list of claims."),
    ],
    manuscript: Annotated[
        Path | None,
        typer.Argument(metavar="[PAPER.tex]", help="A manuscript, in LaTeX or Markdown."),
    ] = None,
    claim: Annotated[
        list[str] | None,
        typer.Option(metavar="FORMULA", help="In LaTeX or plain text. May be repeated."),
    ] = None,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="An equation of the manuscript. May be repeated."),
    ] = None,
    define: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FORMULA|LABEL",
            help="A symbol of your own, as in 'eta = (gamma - 1)/p'. May be repeated.",
        ),
    ] = None,
    small: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The variable in which a claim expands an integral."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail on an unread or undecided equation too.")
    ] = False,
    values: o.Set = None,
    assume: o.Assume = None,
    as_json: o.Json = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Referee a manuscript, or judge single formulas."""
    with supervised(timeout, jobs):
        from asymptote.output import json_format
        from asymptote.output.document.audit import audit_document
        from asymptote.output.printers.terminal import as_text

        found = asymptote.check(
            source,
            claim or (),
            manuscript=manuscript,
            labels=label or (),
            define=define or (),
            small=small,
            set=o.assignments(values),
            assume=assume or (),
        )
        output = o.formatted(
            as_json,
            lambda: json_format.audit_json(found),
            lambda u, w: as_text(audit_document(found), u, w),
        )
    if found.verdict == "refuted" or strict and found.counts["unread"]:
        o.finish(output, "fail")
    is_open = found.verdict == "undecided" and (strict or found.manuscript is None)
    o.finish(output, "inconclusive" if is_open else "pass")


@app.command()
@o.for_laws
def report(
    source: Annotated[
        str, typer.Argument(metavar="MODEL|PAPER", help="A model, or the name of a shipped paper.")
    ],
    given: dict[str, Any],
    manuscript: Annotated[
        Path | None,
        typer.Argument(metavar="[PAPER.tex]", help="A manuscript, whose verdicts are typeset too."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Where to write; reports/NAME by default."
        ),
    ] = None,
    pdf: Annotated[bool, typer.Option("--pdf", help="Compile it too.")] = False,
    values: o.Set = None,
    assume: o.Assume = None,
    terms: o.Terms = 1,
    force: o.Force = False,
    jobs: o.Jobs = 0,
    timeout: o.Timeout = o.TIMEOUT,
) -> None:
    """Write a LaTeX report, with its figures."""
    with supervised(timeout, jobs):
        found = asymptote.report(
            source,
            output,
            set=o.assignments(values),
            assume=assume or (),
            terms=terms,
            manuscript=manuscript,
            pdf=pdf,
            force=force,
            **given,
        )
    problems = [gap for v in found.verifications for gap in _gaps(v.derivation)]
    if found.verdict != "pass":
        problems.append(
            f"the verdict of the numerical checks is '{found.verdict}'; the report marks where"
        )
    o.finish(
        "\n".join(str(path) for path in (found.tex, found.pdf) if path), found.verdict, problems
    )


app.command()(simulating.simulate)
app.command()(writing.table)
app.command()(writing.plot)


@app.command("list")
def list_shipped(as_json: o.Json = False) -> None:
    """The models and papers that are shipped."""
    from asymptote.model.shipped import titles

    found = titles()
    width = max(len(name) for group in found.values() for name in group)
    sections = []
    for heading, group in found.items():
        lines = [f"  {name:{width}}  {title}" for name, title in group.items()]
        sections.append("\n".join([heading.capitalize(), *lines]))
    listing = "\n\n".join(sections)
    o.finish(o.formatted(as_json, lambda: {"format": 1, **found}, lambda u, w: listing))


@app.command()
def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The model file to create.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented model to start from."""
    from importlib.resources import files

    from asymptote.output.files import write_files

    if os.path.lexists(file) and not force:
        raise InputError(f"{file} exists; --force replaces it")
    write_files({file: files("asymptote.cli").joinpath("model.toml").read_bytes()}, True)
    o.finish(f"Wrote {file}. Next: asymptote derive {file}")
