"""Thresholds, critical exponents and amplitudes of mean-field models on networks.

The names in `__all__` are the public interface. They load on first use, so that the command
line can print its help without importing SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from asymptote.errors import AsymptoteError, InputError, Refusal

if TYPE_CHECKING:
    from asymptote.api.computing import check, derive, expand, scaling, simulate, solve, verify
    from asymptote.api.loading import load
    from asymptote.api.writing import plot, report, table
    from asymptote.model.model import Model
    from asymptote.syntax.language import avg

__all__ = [
    "AsymptoteError",
    "InputError",
    "Model",
    "Refusal",
    "avg",
    "check",
    "derive",
    "expand",
    "load",
    "plot",
    "report",
    "scaling",
    "simulate",
    "solve",
    "table",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'asymptote' has no attribute {name!r}")
    return getattr(import_module("asymptote.api"), name)


def __dir__() -> list[str]:
    return __all__
