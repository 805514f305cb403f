"""A whole report: derive, verify, draw, fill in the template, and write the files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jinja2

from asymptote.claims.audit import audit, requests_of
from asymptote.claims.results import Audit
from asymptote.critical.derivation import derive_model
from asymptote.critical.finite_size import sized
from asymptote.integrals.expansion import closed_form
from asymptote.model.model import Model
from asymptote.model.paper import Paper
from asymptote.output.document import tree as t
from asymptote.output.document.audit import tally
from asymptote.output.document.derivation import distance
from asymptote.output.document.naming import naming_for
from asymptote.output.document.scaling import scaling_blocks
from asymptote.output.document.verification import evidence
from asymptote.output.figures.drawing import draw
from asymptote.output.files import MARK, check_replaceable, write_files
from asymptote.output.places import places_of
from asymptote.output.printers.escape import in_ascii, words, words_and_mathematics
from asymptote.output.printers.latex import as_latex, captioned
from asymptote.output.printers.mathematics import latex_of
from asymptote.output.report import sections
from asymptote.output.report.appendix import appendix
from asymptote.output.report.figures import model_figures, paper_figures
from asymptote.output.report.glossary import glossary
from asymptote.output.report.stated_formulas import claim_row
from asymptote.output.report.tex import compile_pdf
from asymptote.output.values import Symbols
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


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("asymptote.output.report", "."),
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
    return environment.get_template("report.tex.j2")


def _constant(paper: Paper, entry: Mapping[str, Any]) -> str:
    """An integral that the paper leaves open, with the closed form that the table gives."""
    integral = exact(entry["integral"])
    value = closed_form(integral, declared({}, entry["assume"]))
    equation = t.Equation(entry["name"], t.EQUALS, t.Math([integral, t.EQUALS, value]))
    shown = as_latex(t.Document([equation], paper.models[entry["model"]]))
    return f"{words_and_mathematics(entry['says'])}\n{shown}"


def _finite_size(label: str, model: Model) -> str:
    scaling = scaling_of(*sized(model, None, None), 1)
    blocks = scaling_blocks(scaling, f"For {label}, the threshold is")
    return as_latex(t.Document(list(blocks), scaling.model))


def _sections(label: str, verification: Verification, several: bool, steps: bool) -> dict[str, str]:
    model, of_model = verification.derivation.model, f" of {label}" if several else ""
    naming = naming_for(model, verification.derivation.regimes, with_steps=True)
    parts = {
        "statement": sections.stated(model),
        "results": sections.results(verification, of_model, naming),
        "evidence": evidence(verification, of_model),
        "steps": appendix(verification.derivation, naming, steps),
    }
    typeset = {name: as_latex(t.Document(list(blocks), model)) for name, blocks in parts.items()}
    return {"label": words(label), "title": words(model.title), **typeset}


def write_report(
    paper: Paper,
    folder: Path,
    terms: int,
    pdf: bool,
    force: bool,
    steps: bool,
    refereed: Audit | None = None,
) -> Report:
    """`refereed` is the list for a manuscript, which takes the place of the paper's own claims.

    With `steps`, the appendix has every step of every regime.
    """
    main = folder / "report.tex"
    compiled = main.with_suffix(".pdf") if pdf else None
    for path in filter(None, [main, compiled]):
        check_replaceable(path, force)
    derivations = {label: derive_model(model, terms) for label, model in paper.models.items()}
    verifications = verify_all(list(derivations.values()))
    models, several = list(paper.models.values()), len(paper.models) > 1
    classes, simulation, account = sections.class_comparison(derivations), None, ""
    if paper.simulation:
        from asymptote.output.report import monte_carlo  # SciPy loads slowly

        simulation = monte_carlo.simulated(paper)
        account = monte_carlo.account(simulation)
        classes += [monte_carlo.class_row(simulation)] if simulation else []
    if paper.figures or several:
        figures = list(paper_figures(paper, derivations, simulation))
    else:
        figures = list(model_figures(verifications[0].derivation))
    jobs: list[Callable[[], Any]] = [
        partial(_sections, label, verification, several, steps)
        for label, verification in zip(derivations, verifications, strict=True)
    ]
    made = run_all("Typesetting", jobs + [partial(draw, f.panels) for f in figures], False)
    audited = refereed or (audit(requests_of(paper)) if paper.claims else None)
    show = models[0].latex_printer()
    told = "".join(model["steps"] for model in made[: len(models)])
    source = _template().render(
        mark=MARK,
        captioned=captioned,
        title=words(paper.title),
        citation=words(paper.citation),
        summary=words_and_mathematics(paper.summary),
        not_covered=words_and_mathematics(paper.not_covered),
        distance=latex_of(distance(Symbols.of(models[0])), show),
        is_limit=models[0].limit is not None,
        has_other_distances=any(
            place.fold or not Symbols.of(d.model).is_usual(place.regime)
            for d in derivations.values()
            for regime in d.regimes
            for place in places_of(regime)
        ),
        has_responses=any(r.responses for d in derivations.values() for r in d.regimes),
        several=several,
        models=made[: len(models)],
        constants=[_constant(paper, entry) for entry in paper.constants],
        figures=figures,
        has_bulk="bulk" in told,
        has_hubs=re.search("hubs|is of order one|the sum is an integral|finite part", told),
        in_full=steps,
        glossary=glossary("".join(x for model in made[: len(models)] for x in model.values())),
        on_networks=any(m.network for m in models),
        classes=classes,
        simulation=account,
        scalings=[_finite_size(label, paper.models[label]) for label in paper.finite_size],
        tally=words(f" In {refereed.manuscript} there are {tally(refereed)}.") if refereed else "",
        audit=[claim_row(claim) for claim in audited.claims] if audited else [],
    )
    paths = [folder / f"{figure.name}.pdf" for figure in figures]
    files = {main: in_ascii(source), **dict(zip(paths, made[len(models) :], strict=True))}
    write_files(files, force)
    if compiled:
        write_files({compiled: compile_pdf(files, main)}, force)
    return Report(main, compiled, tuple(paths), tuple(verifications), audited)
