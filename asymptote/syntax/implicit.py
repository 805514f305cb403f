"""Numbers with no closed form, each held with its equation and a range that isolates it."""

from functools import lru_cache
from typing import ClassVar

from sympy import Expr, Function, Symbol


class Implicit(Function):
    """Its arguments are an expression f, and then each unknown with the two ends of its range."""

    is_number = False  # lest SymPy evaluate it unasked
    unknown: ClassVar[int] = 0  # which of them is the value

    @property
    def ranges(self) -> list[tuple[Symbol, Expr, Expr]]:
        return [self.args[i : i + 3] for i in range(1, len(self.args), 3)]

    @property
    def free_symbols(self) -> set[Symbol]:
        ends = [end for _, *both in self.ranges for end in both]
        bound = {x for x, _, _ in self.ranges}
        return (self.args[0].free_symbols - bound).union(*(end.free_symbols for end in ends))

    def sort_key(self, order: None = None) -> tuple[object, ...]:
        """As for a symbol; comparing whole equations is slow."""
        return _sort_key(self)

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        return self if old.is_Symbol and old not in self.free_symbols else None


@lru_cache(maxsize=256)
def _sort_key(number: Implicit) -> tuple[object, ...]:
    return Symbol(f"~{number}").sort_key()


class root(Implicit):
    """root(f, x, a, b): the one zero of f between a and b."""

    nargs = 4


class fold_state(Implicit):
    """fold_state(f, x, a, b, y, c, d): x at the one point of the box where f = ∂f/∂x = 0."""

    nargs = 7


class fold(Implicit):
    """The same for y: the value at which two solutions x of f = 0 meet."""

    nargs = 7
    unknown = 1


class Named(Symbol):
    """A number whose formula is too long to repeat. It prints as its name."""

    __slots__ = ("value",)

    def __new__(cls, name: str, value: Expr) -> "Named":
        named = Symbol.__xnew__(cls, name)
        named.value = value
        return named

    def __getnewargs_ex__(self) -> tuple[tuple[str, Expr], dict[str, object]]:
        return (self.name, self.value), {}

    def _hashable_content(self) -> tuple[object, ...]:
        return self.name, self.value

    @property
    def free_symbols(self) -> set[Symbol]:
        return set()

    def _eval_evalf(self, precision: int) -> Expr:
        return self.value._eval_evalf(precision)
