"""A whole report: derive, verify, draw, fill in the template, and write the files."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

import jinja2

from asymptote.critical.derivation import derive_model
from asymptote.critical.finite_size import sized
from asymptote.critical.results import Derivation
from asymptote.evidence.claims.audit import audit, requests_of
from asymptote.evidence.claims.results import Audit
from asymptote.evidence.finite_size import scaling_of
from asymptote.evidence.results import Verdict, Verification, overall
from asymptote.evidence.verification import verify_all
from asymptote.expansion.integrals import closed_form
from asymptote.model.assumptions import declared, exact
from asymptote.model.paper import Paper
from asymptote.render import equations, figures
from asymptote.render.claims import audit_rows
from asymptote.render.drawing import Chart, Diagram, draw
from asymptote.render.escape import words, words_and_mathematics
from asymptote.render.files import MARK, check_replaceable, write_files
from asymptote.render.network_sections import class_comparison, scaling_passages
from asymptote.render.sections import LINE, ModelSections, Passage
from asymptote.render.tex import compile_pdf
from asymptote.work import run_all


@dataclass(frozen=True)
class Report:
    """The files that were written, and the checks that they rest on."""

    tex: Path
    pdf: Path | None
    figures: tuple[Path, ...]
    verifications: tuple[Verification, ...]
    audit: Audit | None

    @property
    def verdict(self) -> Verdict:
        return overall(v.verdict for v in self.verifications)


@dataclass(frozen=True)
class _Figure:
    name: str
    caption: str
    panels: Sequence[Chart | Diagram]
    number: int | None = None  # as in the paper
    table: Sequence[Sequence[str]] = ()

    @property
    def fingerprint(self) -> str:
        """Of what is drawn, to three digits; the PDF's bytes depend on Matplotlib's version."""
        drawn = [
            [p.label for p in panel.phases]
            if isinstance(panel, Diagram)
            else [f"{s.x:.2e} {s.value:.2e}" for line in panel.lines for s in line.samples]
            for panel in self.panels
        ]
        return hashlib.sha256(repr(drawn).encode()).hexdigest()[:12]


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("asymptote.render"),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template(name)


def _tabulated(panels: Sequence[Chart | Diagram]) -> list[list[str]]:
    """The numbers behind charts that share their values of x."""
    charts = [panel for panel in panels if isinstance(panel, Chart)]
    heading = [charts[0].x_label, *(f"{s.x:g}" for s in charts[0].lines[0].samples)]
    rows = [
        [
            ", ".join(filter(None, [chart.title, line.label])),
            *(f"{s.value:#.5g}" for s in line.samples),
        ]
        for chart in charts
        for line in chart.lines
    ]
    return [heading, *rows]


def _paper_figures(paper: Paper, derivations: Mapping[str, Derivation]) -> Iterator[_Figure]:
    plotted = [f for f in paper.figures if f["kind"] in ("branch", "approach")]
    requests = [
        figures.requested(p, f, paper.models) for f in plotted for p in f.get("panels", [{}])
    ]
    charts = iter(figures.charts(requests))
    for figure in paper.figures:
        panels: Sequence[Chart | Diagram]
        if figure["kind"] == "phases":
            chosen = {name: derivations[name] for name in figure["models"]}
            panels = [figures.diagram(chosen, figure["quantity"], figures.plane_of(figure), {})]
        elif figure["kind"] in ("sweep", "threshold"):
            from asymptote.render.comparisons import compared  # SciPy loads slowly

            panels = compared(figure)
        else:
            panels = [chart for _ in figure.get("panels", [{}]) if (chart := next(charts))]
        yield _Figure(
            f"figure-{figure['number']}",
            words_and_mathematics(figure["caption"]),
            panels,
            figure["number"],
            _tabulated(panels) if figure.get("table") else (),
        )


def _model_figures(derivation: Derivation) -> Iterator[_Figure]:
    model = derivation.model
    if len(model.self_consistency) > 1:
        return
    scalars = [
        n.name
        for n in model.scalar_observables
        if all(n.name not in r.unknown for r in derivation.regimes)
    ]
    quantity = next(iter(scalars), model.order_parameter.name)
    name = f"${model.latex_printer().name(quantity)}$"
    charts = [
        c
        for c in figures.charts(figures.regime_requests(derivation, quantity), leniently=True)
        if c
    ]
    captions = {
        "branch": f"The stationary {name} from the full equations, dashed where it is unstable. "
        "The leading law is dotted.",
        "approach": f"The approach of {name} to the threshold, from the full equations (symbols) "
        "and from the leading law (lines).",
    }
    for kind, caption in captions.items():
        if panels := [chart for chart in charts if chart.kind == kind]:
            yield _Figure(kind, caption, panels)
    if (
        model.degrees is not None
        and model.network is None
        and (found := figures.natural_plane(derivation)) is not None
    ):
        at = figures.assignment(
            model,
            {
                p: v
                for p, v in found[1].items()
                if any(c.has(p) for r in derivation.regimes for c in r.conditions)
            },
        )
        diagram = figures.diagram({"": derivation}, quantity, *found)
        keys = [
            text
            for text, shown in (
                (
                    "Where it is shaded the threshold is zero.",
                    any(p.shaded for p in diagram.phases),
                ),
                (
                    "Where it is hatched the transition is discontinuous.",
                    any(p.hatched for p in diagram.phases),
                ),
                (
                    "On the thick lines the law is not a pure power.",
                    any(p.thick for p in diagram.phases),
                ),
            )
            if shown
        ]
        yield _Figure(
            "phases",
            " ".join([f"The regimes{at and ' at ' + at}, with the exponent of {name}.", *keys]),
            [diagram],
        )


def _constant(paper: Paper, entry: Mapping[str, Any]) -> Passage:
    """An integral that the paper leaves open, with the closed form that the table gives."""
    printer = paper.models[entry["model"]].latex_printer()
    assumptions = declared({}, entry["assume"])
    integral = exact(entry["integral"])
    pieces = [printer(integral), "= " + printer(closed_form(integral, assumptions))]
    return Passage(
        words_and_mathematics(entry["says"]),
        [equations.aligned(entry["name"], "=", pieces, LINE, ".")],
    )


def write_report(paper: Paper, folder: Path, terms: int, pdf: bool, force: bool) -> Report:
    main = folder / "report.tex"
    for path in [main] + [main.with_suffix(".pdf")] * pdf:
        check_replaceable(path, force)
    derivations = {label: derive_model(model, terms) for label, model in paper.models.items()}
    verifications = verify_all(list(derivations.values()))
    if paper.figures or len(derivations) > 1:
        drawn = list(_paper_figures(paper, derivations))
    else:
        drawn = [
            figure for derivation in derivations.values() for figure in _model_figures(derivation)
        ]
    models = [ModelSections(label, v) for label, v in zip(derivations, verifications, strict=True)]
    jobs: list[Callable[[], Any]] = [m.steps for m in models]
    made = run_all("Typesetting", jobs + [partial(draw, f.panels) for f in drawn], False)
    audited = audit(requests_of(paper)) if paper.claims else None
    scalings = {n: scaling_of(*sized(paper.models[n], None, None), 1) for n in paper.finite_size}
    source = template("report.tex.j2").render(
        mark=MARK,
        title=words(paper.title),
        citation=words(paper.citation),
        summary=words_and_mathematics(paper.summary),
        not_covered=words_and_mathematics(paper.not_covered),
        models=models,
        steps=made[: len(models)],
        constants=[_constant(paper, entry) for entry in paper.constants],
        figures=drawn,
        classes=class_comparison(derivations),
        scalings=[[*starmap(Passage, scaling_passages(s, n, LINE))] for n, s in scalings.items()],
        audit=audit_rows(audited) if audited else [],
    )
    pictures = {
        folder / f"{f.name}.pdf": image for f, image in zip(drawn, made[len(models) :], strict=True)
    }
    files: dict[Path, str | bytes] = {main: source, **pictures}
    write_files(files, force)
    if pdf:
        write_files({main.with_suffix(".pdf"): compile_pdf(files, main)}, force)
    return Report(
        main,
        main.with_suffix(".pdf") if pdf else None,
        tuple(pictures),
        tuple(verifications),
        audited,
    )
