"""A paper: its models, its stated formulas, its constants and its figures (docs/checking.md)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from asymptote.errors import InputError
from asymptote.model.library import is_file, load_model
from asymptote.model.model import Model
from asymptote.model.shipped import shipped_papers
from asymptote.model.toml_file import TomlFile, as_list
from asymptote.syntax.encodings import read_text

_KEYS = ("format", "title", "citation", "summary", "not_covered", "models", "claims")
_SHIPPED_ONLY = ("constants", "figures", "finite_size", "simulation")
_CLAIM_KEYS = ("where", "formula", "model", "define", "assume", "set", "small")


@dataclass(frozen=True)
class Stated:
    """A formula as the paper states it, and what it takes for granted."""

    where: str
    formula: str
    model: str
    define: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()
    values: Mapping[str, str] = field(default_factory=dict)
    small: str | None = None


@dataclass(frozen=True)
class Paper:
    """What a report is made from. `models` are keyed by the names that the text calls them."""

    name: str
    title: str
    models: Mapping[str, Model]
    citation: str = ""
    summary: str = ""
    not_covered: str = ""
    constants: tuple[Mapping[str, Any], ...] = ()
    figures: tuple[Mapping[str, Any], ...] = ()
    claims: tuple[Stated, ...] = ()
    finite_size: tuple[str, ...] = ()  # the models whose threshold is expanded at a large size
    simulation: Mapping[str, Any] = field(default_factory=dict)


def _stated(document: TomlFile, entry: Any, number: int, models: list[str]) -> Stated:
    if not isinstance(entry, dict) or not isinstance(entry.get("set", {}), dict):
        raise document.error(
            f"claim {number} must be a [[claims]] table, and its `set` a table too", "", "claims"
        )
    document.allow(entry, _CLAIM_KEYS, "claims")

    def texts(key: str) -> tuple[str, ...]:
        return tuple(document.text(x, "claims", key) for x in as_list(entry.get(key, [])))

    if len(texts("formula")) != 1:
        raise document.error(f"claim {number} needs one `formula`", "claims")
    model = next(iter(texts("model")), models[0])
    if model not in models:
        raise document.error(f"'{model}' is not under [models]", "claims", "model", model)
    values = {name: document.text(v, "claims", "set") for name, v in entry.get("set", {}).items()}
    where = next(iter(texts("where")), f"claim {number}")
    return Stated(
        where,
        texts("formula")[0],
        model,
        texts("define"),
        texts("assume"),
        values,
        next(iter(texts("small")), None),
    )


def find_paper(source: object) -> Paper | None:
    """The shipped paper of that name, or the paper in that file; None if it is neither."""
    if not isinstance(source, str | Path):
        return None
    own = is_file(Path(source)) and Path(source).is_file()
    path = Path(source) if own else shipped_papers().get(str(source))
    document = path and TomlFile(read_text(path), str(path))
    if not path or not document or "models" not in document.data or "control" in document.data:
        return None
    data = document.data
    shipped = not own or read_text(path) in map(read_text, shipped_papers().values())
    for key in _SHIPPED_ONLY:
        if key in data and not shipped:
            raise document.error("only the shipped papers may have this key; remove it", "", key)
    document.allow(data, _KEYS + _SHIPPED_ONLY if shipped else _KEYS)
    models = {}
    for label, name in document.table("models").items():
        beside = path.parent / document.text(name, "models", label)
        with document.at("models", label):
            models[label] = load_model(beside if is_file(beside) else name)
    if not models:
        raise InputError(f"{path}: [models] is empty")
    entries = enumerate(as_list(data.get("claims", [])), 1)
    words = {key: document.top_text(key) for key in _KEYS[1:5]}
    name = path.stem if own else path.parent.name
    return Paper(
        name,
        words.pop("title") or name,
        models,
        constants=tuple(data.get("constants", ())),
        figures=tuple(data.get("figures", ())),
        finite_size=tuple(data.get("finite_size", ())),
        simulation=data.get("simulation", {}),
        claims=tuple(_stated(document, entry, n, list(models)) for n, entry in entries),
        **words,
    )


def paper_of(model: Model) -> Paper:
    """A paper with this model alone."""
    return Paper(model.name, model.title, {model.name: model})
