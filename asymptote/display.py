"""How results show themselves in a notebook, without knowing the package that typesets them."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any, Self

from asymptote.work import in_turn


class Displayed:
    @in_turn
    def _repr_markdown_(self) -> str:
        """Imported now, since a result that was unpickled has not come through the interface."""
        return import_module("asymptote.api").markdown(self)

    @in_turn
    def __getstate__(self) -> dict[str, Any]:
        """A copy, since another thread may fill in a lazy part while this is pickled."""
        return dict(vars(self))


class Steps(Displayed, tuple[Any, ...]):
    """The steps of a derivation, in order. They are typeset in the `notation` of a model."""

    notation: Any

    def __new__(cls, steps: Iterable[Any], notation: Any = None) -> Self:
        made = super().__new__(cls, steps)
        made.notation = notation
        return made
