"""What the reader is told, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Dummy, Expr, Function, Lambda, Mul, S
from sympy.core.relational import Relational

from asymptote.errors import InputError
from asymptote.syntax.latex.operators import diff
from asymptote.syntax.size_limits import checked_power


@dataclass(frozen=True)
class Vocabulary:
    """The meaning of each canonical name, its LaTeX where that is unusual, and the functions.

    `:=` defines a name that is new or `provisional`; with `defining`, so does `=`. A `dependent`
    name may carry arguments that say nothing, as Θ(t) does. `degrees` are the least and the
    largest, and `cutoffs` other names for the largest. If it `is_open`, any other name is a symbol.
    Unless k is the only degree, `named_degrees` has the range of each, and `degrees_in` those on
    which a name depends.
    """

    names: Mapping[str, Expr]
    notation: Mapping[str, str] = field(default_factory=dict)
    functions: Mapping[str, Lambda] = field(default_factory=dict)
    provisional: frozenset[str] = frozenset()
    defining: bool = False
    dependent: frozenset[str] = frozenset()
    per_degree: frozenset[str] = frozenset()
    degrees: tuple[Expr, ...] = ()
    cutoffs: frozenset[str] = frozenset()
    named_degrees: Mapping[str, tuple[Expr, Expr]] = field(default_factory=dict)
    degrees_in: Mapping[str, frozenset[str]] = field(default_factory=dict)
    is_correlated: bool = False
    is_open: bool = False

    def extended(self, statement: "Statement") -> "Vocabulary":
        """With the name that the statement defines, if any. A function brings its variables."""
        branch = statement.first_branch
        if not branch.defines:
            return self
        head, value = (side.expr for side in branch.sides[:2])
        names = {s.name: s for s in head.free_symbols} | dict(self.names)
        functions = dict(self.functions)
        if not head.is_Symbol:
            slots = [a if a.is_Symbol else Dummy() for a in head.args]
            guards = [
                _OnlyAt(slot, a) for slot, a in zip(slots, head.args, strict=True) if slot != a
            ]
            functions[head.name] = Lambda(tuple(slots), Mul(value, *guards))
        fresh = {s.name for s in head.free_symbols} - set(self.names) if head.args else set()
        provisional = (self.provisional | fresh) - {head.name}
        return replace(self, names=names, functions=functions, provisional=provisional)


class _OnlyAt(Function):
    """Keeps a name such as A_3(1) from being used with another argument."""

    @classmethod
    def eval(cls, given: Expr, defined: Expr) -> Expr | None:
        if given != defined and not given.is_Dummy:
            raise InputError(f"this name was defined for the argument {defined} only")
        return S.One if given == defined else None


class Rounded(Function):
    """Rounded(value, half a unit of its last printed digit): a decimal, as it was written."""

    is_number = False


def unrounded(expr: Expr, shifts: Mapping[Expr, int] | None = None) -> Expr:
    """Each decimal as an exact number, moved by so many half units as `shifts` says."""
    if isinstance(expr, Rounded):
        return expr.args[0] + expr.args[1] * (shifts or {}).get(expr, 0)
    if not expr.has(Rounded):
        return expr
    arguments = [unrounded(arg, shifts) for arg in expr.args]
    return checked_power(*arguments) if expr.is_Pow else expr.func(*arguments)


class BigO(Function):
    """The inert remainder O(a, b, …). With no argument it is a trailing `+ \\dots`."""

    is_number = False


class LittleO(BigO):
    """The inert remainder o(a)."""


class Grouped(Function):
    """A sum that is one term of another, as in 1 + 2(x − 1), where SymPy would merge the two."""

    is_number = False


def ungrouped(expr: Expr) -> Expr:
    return expr.replace(Grouped, lambda inner: inner)


@dataclass(frozen=True)
class Side:
    """Decimals are exact in `expr`, and marked as `Rounded` in `printed`.

    `grouped` is `printed` with each term as it was written.
    """

    expr: Expr
    printed: Expr
    grouped: Expr = field(compare=False)

    def mapped(self, change: Callable[[Expr], Expr]) -> "Side":
        return Side(change(self.expr), change(self.printed), change(self.grouped))


@dataclass(frozen=True)
class StatedLimit:
    """A stated limit. `side` is "+", "-" or ""; a ≪ b is a/b → 0."""

    quantity: Expr
    target: Expr
    side: str = ""

    @property
    def direction(self) -> int:
        """+1 from above, −1 from below, and 0 if that is not said."""
        return {"+": 1, "-": -1}.get(self.side, 0)


@dataclass(frozen=True)
class Branch:
    """A chain of sides joined by "=", "≃", "~", ":=", "→" or an inequality, and where it holds."""

    sides: tuple[Side, ...]
    relations: tuple[str, ...]
    conditions: tuple[Relational, ...] = ()
    otherwise: bool = False
    limits: tuple[StatedLimit, ...] = ()
    defines: bool = False  # the first side is a new name, and the second its meaning

    @property
    def assertions(self) -> list[tuple[Side, str, Side]]:
        """Each relation of the chain with its two sides, but for a definition.

        a = b = 0 says that each vanishes, and not that they are equal elsewhere.
        """
        triples = list(zip(self.sides, self.relations, self.sides[1:], strict=False))
        firsts = [side.expr for side in self.sides[:-1]]
        is_of_names = all(x.is_Symbol or x.has(diff) for x in firsts) and not self.defines
        if is_of_names and self.sides[-1].expr == 0 and set(self.relations) <= {"=", "≃"}:
            return [(side, sign, self.sides[-1]) for side, sign, _ in triples]
        return triples[1:] if self.defines else triples


@dataclass(frozen=True)
class Reading:
    """One branch for each row of a cases block, and the ambiguous choices that led to them."""

    branches: tuple[Branch, ...]
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Statement:
    """The distinct readings of one statement, the conventional one first."""

    readings: tuple[Reading, ...]
    source: str
    place: str
    line: int | None = None

    @property
    def first_branch(self) -> Branch:
        return self.readings[0].branches[0]

    def where(self, *conditions: Relational) -> "Statement":
        def narrowed(reading: Reading) -> Reading:
            own = (replace(b, conditions=b.conditions + conditions) for b in reading.branches)
            return replace(reading, branches=tuple(own))

        return replace(self, readings=tuple(map(narrowed, self.readings)))
