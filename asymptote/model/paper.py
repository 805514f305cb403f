"""A paper in derivations/: its models, its constants and its figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from asymptote.model.document import Document
from asymptote.model.library import load_model
from asymptote.model.model import Model
from asymptote.model.reading import read_text
from asymptote.model.shipped import shipped_models, shipped_papers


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
    claims: Mapping[str, Any] = field(default_factory=dict)


def load_paper(name: str) -> Paper:
    path = shipped_papers()[name]
    data = Document(read_text(path), str(path)).data
    return Paper(
        name=name,
        title=data["title"],
        models={label: load_model(shipped_models()[m]) for label, m in data["models"].items()},
        citation=data["citation"],
        summary=data.get("summary", ""),
        not_covered=data.get("not_covered", ""),
        constants=tuple(data.get("constants", ())),
        figures=tuple(data.get("figures", ())),
    )


def paper_of(model: Model) -> Paper:
    """A paper with this model alone."""
    return Paper(model.name, model.title, {model.name: model})
