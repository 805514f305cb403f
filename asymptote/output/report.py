"""A whole report: derive, verify, draw, fill in the template, and write the files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

import jinja2

from asymptote.claims.audit import audit, requests_of
from asymptote.claims.results import Audit
from asymptote.critical.derivation import derive_model
from asymptote.critical.finite_size import sized
from asymptote.integrals.expansion import closed_form
from asymptote.model.paper import Paper
from asymptote.output import equations
from asymptote.output.audits import audit_rows
from asymptote.output.drawing import draw
from asymptote.output.escape import words, words_and_mathematics
from asymptote.output.files import MARK, check_replaceable, write_files
from asymptote.output.network_sections import class_comparison, scaling_passages
from asymptote.output.report_figures import model_figures, paper_figures
from asymptote.output.sections import LINE, ModelSections, Passage
from asymptote.output.tex import compile_pdf
from asymptote.parameters.assumptions import declared, exact
from asymptote.verification.plan import verify_all
from asymptote.verification.results import Verdict, Verification, overall
from asymptote.verification.scaling import scaling_of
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


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("asymptote.output"),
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
        drawn = list(paper_figures(paper, derivations))
    else:
        drawn = [
            figure for derivation in derivations.values() for figure in model_figures(derivation)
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
        heavy_tails=any(m.degrees and m.degrees.high.is_infinite for m in paper.models.values()),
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
