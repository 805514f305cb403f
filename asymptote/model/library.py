"""Finds a model by its path or its name."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from asymptote.errors import InputError
from asymptote.model.file import parse_model
from asymptote.model.model import Model
from asymptote.model.shipped import shipped_models, shipped_papers
from asymptote.parameters.assumptions import Values, as_texts
from asymptote.syntax.encodings import read_text
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import names_in, suggestion


def load_model(source: str | PathLike[str] | Model) -> Model:
    """The model in the file at a path, or else the shipped model of that name."""
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError(f"a model is a path, a name or a Model, not a {type(source).__name__}")
    path, shipped = Path(source), shipped_models()
    if not is_file(path):
        if str(source) in shipped_papers():
            models = [n for n, p in shipped.items() if p.parent.name == str(source)]
            raise InputError(f"{source} is a paper; its models are {', '.join(models)}")
        if str(source) not in shipped:
            hint = suggestion(path.stem, list(shipped)) or "; `asymptote list` shows them"
            raise InputError(f"{source}: no such file, and no shipped model has that name{hint}")
        path = shipped[str(source)]
    return parse_model(read_text(path), path.stem, str(path))


def is_file(path: Path) -> bool:
    """Whether the path can be read as a file; a pipe counts."""
    try:
        return path.exists() and not path.is_dir()
    except (OSError, ValueError):
        return False


def shared_out(
    models: Sequence[Model], values: Values, conditions: object
) -> list[tuple[Model, Values, list[str]]]:
    """Each value and condition goes to the models that have its names; to all, if none has."""
    if not models:
        raise InputError("name at least one model")

    def suits(model: Model, names: Iterable[str]) -> bool:
        fitting = [m for m in models if {*names} <= {s.name for s in m.assumptions.symbols}]
        return any(m is model for m in fitting) or not fitting

    return [
        (
            model,
            {name: x for name, x in values.items() if suits(model, [canonical(str(name))])},
            [c for c in as_texts(conditions) if suits(model, names_in(c))],
        )
        for model in models
    ]
