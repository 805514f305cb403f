"""From models and an author's choices to the text of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from asymptote.critical.derivation import derive_model
from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.model.sweeps import parse_sweep
from asymptote.output.files import MARK
from asymptote.output.printers.escape import in_ascii
from asymptote.output.tables import content as contents
from asymptote.output.tables import plain
from asymptote.output.tables.cases import as_cases
from asymptote.output.tables.columns import columns_of
from asymptote.output.tables.content import Content
from asymptote.output.tables.floats import as_floats
from asymptote.output.tables.macros import as_macros
from asymptote.output.tables.naming import with_abbreviations, with_roots
from asymptote.solving.dispatch import solved
from asymptote.verification.plan import verify_all
from asymptote.verification.results import Verdict, Verification

FORMS = ("latex", "cases", "macros", "markdown", "csv")
_DIGITS = 6
_PACKAGES = {
    "amsmath": "",
    "amssymb": r"\\(mathbb|mathfrak|varkappa|lesssim|gtrsim)",
    "booktabs": r"\\toprule",
    "graphicx": r"\\(rotate|scale)box",
}


@dataclass(frozen=True)
class Table:
    """The text of a table, and the verdict of the numerical checks on what it holds."""

    text: str
    verdict: Verdict
    _markdown: str

    def _repr_markdown_(self) -> str:
        return self._markdown


def form_of(form: str | None, output: Path | None) -> str:
    if form not in (*FORMS, None):
        raise InputError(f"the form is one of {', '.join(FORMS)}, not '{form}'")
    suffix = output.suffix.lower() if output else ""
    if suffix in (".pdf", ".png", ".svg"):
        raise InputError(
            f"{output}: a table is text; give it a name that ends in .tex, .md or .csv"
        )
    return form or {".md": "markdown", ".csv": "csv"}.get(suffix, "latex")


def _verified(models: Sequence[Model]) -> list[Verification]:
    return verify_all([derive_model(model) for model in models])


def _default(models: Sequence[Model], kinds: Sequence[str]) -> list[str]:
    """A limit has no threshold."""
    return [kind for kind in kinds if kind != "threshold" or models[0].limit is None]


def _swept(models: Sequence[Model], sweep: str, wanted: Sequence[str], digits: int) -> Content:
    name, points = parse_sweep(sweep)
    if all(model.control == name for model in models):
        return contents.of_solutions([solved(model, points, digits) for model in models], wanted)
    for model in models:
        if model.parameters != (name,):
            others = ", ".join(str(p) for p in model.parameters if p != name)
            cause = (
                f"needs a value for {others}"
                if name in model.parameters
                else f"has no free parameter {name}"
            )
            raise InputError(f"the sweep '{sweep}': {model.name} {cause}")
    at_points = [[model.narrow({name: x}) for model in models] for x in points]
    wanted = wanted or _default(models, ["threshold", "exponent", "amplitude"])
    columns = columns_of(models, wanted)
    if all(model.network is None for model in models):
        checked = [_verified(models)] * len(points)
    else:
        checked = [_verified(own) for own in at_points]
    regimes = [r for own in checked for v in own for r in v.derivation.regimes]
    if any(regime.folds or regime.other_thresholds for regime in regimes):
        columns = columns_of(models, ["transition", *wanted])
    return contents.of_sweep(name, list(zip(points, checked, strict=True)), columns, digits)


def make_table(
    models: Sequence[Model],
    wanted: Sequence[str],
    form: str,
    sweep: str | None,
    digits: int | None,
    caption: str,
    label: str,
    command: str | None,
) -> Table:
    """`command` is what regenerates the table. `digits` asks for values in place of formulas."""
    if not re.fullmatch(r"[A-Za-z0-9:._/-]*", label):
        raise InputError(f"the label '{label}' may hold only letters, digits and : . _ / -")
    taken = frozenset(name for model in models for name in model.taken)
    models = [replace(model, reserved=taken) for model in models] if len(models) > 1 else models
    if any(entry.strip().startswith(("exponents", "isotherm")) for entry in wanted):
        # δ is then the letter of an exponent, and cannot be the distance as well.
        models = [replace(m, reserved=m.reserved | {"delta"}) if m.field else m for m in models]
    if sweep is not None and form == "cases":
        raise InputError("a cases equation has a branch for each regime, so it takes no sweep")
    if sweep is not None:
        content = _swept(models, sweep, wanted, digits or _DIGITS)
    else:
        default = {"cases": ["law"], "macros": ["threshold", "exponent", "amplitude", "law"]}
        usual = _default(models, default.get(form, ["threshold", "law"]))
        columns = columns_of(models, wanted or usual)
        decimals = digits is not None and form != "macros"
        verifications = _verified(models)
        content = contents.of_regimes(verifications, columns, digits or _DIGITS, decimals)
    plain_text = plain.comma_separated(content) if form == "csv" else ""
    content = with_roots(content)
    if form != "macros":  # a macro stands alone in the running text
        content = with_abbreviations(content)
    markdown = plain.markdown(content, caption)
    origin = f"Regenerate with: {command}" if command else "Written by a call of asymptote.table."
    if form == "csv":
        text = plain_text
    elif form == "markdown":
        text = f"<!-- {MARK}. {origin.replace('-->', '--&gt;')} -->\n\n{markdown}"
    else:
        body = {
            "latex": lambda: as_floats(content, caption, label),
            "cases": lambda: as_cases(content, label),
            "macros": lambda: as_macros(content),
        }[form]()
        body = in_ascii(body)
        needed = ",".join(name for name, sign in _PACKAGES.items() if re.search(sign, body))
        text = f"% {MARK}. Needs \\usepackage{{{needed}}}\n% {origin}\n{body}"
    return Table(text + "\n", content.verdict, markdown)
