"""Reads claims from text, a manuscript or a paper's list, and judges them in order."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from sympy import Symbol
from sympy.core.relational import Relational

from asymptote.algebra.polynomials import normal
from asymptote.claims.judge import judge
from asymptote.claims.results import Audit, Claim
from asymptote.claims.setting import Setting
from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.model.paper import Paper
from asymptote.parameters.assumptions import Values
from asymptote.syntax.latex.documents.manuscript import Manuscript
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import Statement, Vocabulary
from asymptote.syntax.plain import suggestion
from asymptote.work import run_all

Job = Callable[[], list[Claim]]


@dataclass(frozen=True)
class Request:
    """What to check against one model. `define` holds formulas, or labels of the manuscript."""

    model: Model
    claims: Sequence[str] = ()
    manuscript: Path | None = None
    labels: Sequence[str] = ()
    define: Sequence[str] = ()
    values: Values = field(default_factory=dict)
    assume: Iterable[object] = ()
    small: str | None = None
    label: str = ""


def _as_condition(setting: Setting, statement: Statement) -> Relational | None:
    """`γ = 3` after a formula says where it holds."""
    branch = statement.first_branch
    if branch.relations != ("=",) or branch.defines or len(statement.readings[0].branches) > 1:
        return None
    left, right = (side.expr for side in branch.sides)
    form = setting.written_out(left - right)
    mentioned = (left - right).free_symbols
    allowed = {*setting.model.assumptions.symbols, *setting.meanings} - {setting.model.control}
    plain = mentioned and mentioned <= allowed and right.is_number and form.free_symbols <= allowed
    return (
        Relational(left, right, "==", evaluate=False)
        if plain and (form.is_number or normal(form) != 0)
        else None
    )


def _jobs_for(
    setting: Setting, statements: list[Statement], label: str
) -> tuple[Setting, list[Job]]:
    conditions = {id(s): c for s in statements[1:] if (c := _as_condition(setting, s)) is not None}
    jobs: list[Job] = []
    for statement in (s for s in statements if id(s) not in conditions):
        first = statement.first_branch
        if first.defines:
            setting = setting.defining(statement)
        if not first.defines or len(first.sides) > 2:
            jobs.append(partial(judge, setting, statement.where(*conditions.values()), label))
    return setting, jobs


def _plan(request: Request) -> list[Job]:
    """Everything is read before anything is judged, so that a typing error shows at once."""
    setting = Setting.around(request.model, request.values, request.assume, request.small)
    manuscript = request.manuscript and Manuscript(request.manuscript)
    mentioned: set[Symbol] = set()

    def read(written: str, vocabulary: Vocabulary, is_label: bool, place: str) -> list[Statement]:
        if manuscript and is_label:
            found = manuscript.statements(written, vocabulary)
        else:
            found = read_claim(
                written, vocabulary, place, manuscript.macros if manuscript else None
            )
        for branch in (b for statement in found for b in statement.readings[0].branches):
            mentioned.update(
                *(e.free_symbols for e in (*branch.conditions, *(s.expr for s in branch.sides)))
            )
        return found

    for written in request.define:
        is_label = bool(manuscript and written in manuscript.labels)
        for statement in read(
            written, replace(setting.vocabulary, defining=True), is_label, "definition"
        ):
            if not statement.first_branch.defines:
                raise InputError(
                    f"{statement.place}: '{statement.source}' must start with a new name and ="
                )
            setting = setting.defining(statement)
    jobs: list[Job] = []
    sources = [(x, True) for x in request.labels] + [(x, False) for x in request.claims]
    for written, is_label in sources:
        statements = read(written, setting.vocabulary, is_label, request.label or "claim")
        setting, more = _jobs_for(setting, statements, written if is_label else request.label)
        jobs += more
    for symbol in set(setting.model.assumptions.symbols) - {
        *request.model.assumptions.symbols,
        *mentioned,
    }:
        hint = suggestion(symbol.name, request.model.names)
        raise InputError(f"'{symbol}' is in neither the model nor a claim{hint}")
    if not jobs:
        raise InputError("there is nothing to check: give a claim, or a manuscript and its labels")
    return jobs


def audit(requests: Sequence[Request]) -> Audit:
    jobs = [job for request in requests for job in _plan(request)]
    return Audit(tuple(claim for claims in run_all("Checking", jobs) for claim in claims))


def requests_of(paper: Paper) -> list[Request]:
    return [
        Request(
            paper.models[entry.model],
            claims=[entry.formula],
            define=entry.define,
            values=entry.values,
            assume=entry.assume,
            small=entry.small,
            label=entry.where,
        )
        for entry in paper.claims
    ]
