"""How results show themselves in a notebook, without knowing the package that typesets them."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """`asymptote.api` supplies `markdown`."""

    markdown: ClassVar[Callable[[Any], str]]

    def _repr_markdown_(self) -> str:
        return Displayed.markdown(self)


class Steps(Displayed, tuple[Any, ...]):
    """The steps of a derivation, in order."""
