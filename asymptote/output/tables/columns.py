"""The columns that a table can have, and the letters of the critical exponents."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, S

from asymptote.critical.results import TIME
from asymptote.errors import InputError
from asymptote.model.model import Model
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import suggestion

OF_PLACE = "threshold", "transition"
OF_LAW = "exponent", "amplitude", "law"
_SIDES = "disordered", "ordered"
# The key in [notation] is the name and "_exponent". The index keeps it clear of a user's γ and δ.
_LETTERS = {
    "order": (r"\beta", ""),
    "susceptibility": (r"\gamma", r"\chi"),
    "isotherm": (r"\delta", ""),
    "decay": (r"\alpha", "t"),
    "relaxation": (r"\nu", "t"),
}
RESPONSES = tuple(_LETTERS)[1:]


@dataclass(frozen=True)
class Column:
    """`model` indexes the table's models; it is None for a column that they all share.

    A `response` is a key of `Regime.responses`. A `brief` exponent has a mark for a logarithm.
    The entries are those of sign · (quantity − limit).
    """

    kind: str
    quantity: str = ""
    model: int | None = 0
    response: str = ""
    brief: bool = False
    limit: Expr = S.Zero
    sign: int = 1

    @property
    def family(self) -> str:
        """The response without its side."""
        return self.response.rpartition(" ")[2] or "order"

    def exponent(self, power: Expr) -> Expr:
        """As the literature defines it, from the power of δ, of the field or of 1/t."""
        if self.family == "isotherm":
            return 1 / power
        return -power if self.family in ("susceptibility", "relaxation") else power


def letter(column: Column, model: Model, quantity: str, field: str, several: bool) -> str:
    """Of an exponent, in LaTeX. The `quantity` is named if there are `several` of its family."""
    stem, index = _LETTERS[column.family]
    own = model.notation.get(f"{column.family}_exponent")
    if column.family == "order" and not own:
        return rf"{stem}_{{{quantity}}}"
    prime = "'" if column.response.startswith("ordered") else ""
    head = own or rf"{stem}_{{{index or field}}}"
    if own and (prime or several) and any(sign in own for sign in "^'"):
        head = f"{{{own}}}"
    return head + prime + (f"({quantity})" if several else "")


def quantities_of(model: Model) -> list[str]:
    """The first is the one that a table or a plot shows by default."""
    return [x.name for x in (*model.scalar_observables, *model.self_consistency)]


def checked_quantity(model: Model, written: str, others: Sequence[str] = ()) -> str:
    name, known = canonical(written.strip()), [*quantities_of(model), *others]
    if name and name not in known:
        hint = suggestion(name, known) or f"; it has {', '.join(known)}"
        raise InputError(f"{model.name} has no quantity '{name}'{hint}")
    return name or known[0]


def lack(model: Model, family: str) -> str:
    """What the model needs if it is to have this response; nothing if it has it."""
    if model.limit is not None:
        return f"there is no {family} with --limit"
    if family in ("susceptibility", "isotherm") and model.field is None:
        return f'the {family} needs a field with no value; {model.name} has no field = "h" left'
    if family in ("decay", "relaxation") and not model.dynamics:
        return f"the {family} needs --dynamics, and a model with [rates]"
    return ""


def sides_of(family: str) -> list[str]:
    """Its keys in `Regime.responses`."""
    two_sided = family in ("susceptibility", "relaxation")
    return [f"{side} {family}" for side in _SIDES] if two_sided else [family]


def _of_response(model: Model, i: int, family: str, kind: str, written: str) -> list[Column]:
    if reason := lack(model, family):
        raise InputError(reason)
    if family == "relaxation" and written:
        raise InputError("the relaxation time is of the whole model, and takes no quantity")
    name = TIME if family == "relaxation" else checked_quantity(model, written)
    return [Column(kind, name, i, response, True) for response in sides_of(family)]


def _of_entry(model: Model, i: int, entry: str) -> list[Column]:
    kind, _, quantity = (part.strip() for part in entry.partition(":"))
    family, _, part = kind.partition("-")
    if family in RESPONSES and part in ("", *OF_LAW):
        return _of_response(model, i, family, part or "exponent", quantity)
    if kind == "exponents":
        name = checked_quantity(model, quantity)
        found = [Column("exponent", name, i, brief=True)]
        for family in (x for x in RESPONSES if not lack(model, x)):
            found += _of_response(
                model, i, family, "exponent", "" if family == "relaxation" else name
            )
        return found
    if kind in OF_PLACE and not quantity:
        if model.limit is not None:
            raise InputError(f"with --limit there is no {kind}; ask for limit, exponent or law")
        return [Column(kind, "", i)]
    if kind not in (*OF_LAW, "limit"):
        raise InputError(
            f"the column '{entry}' must be threshold or transition; or exponent, amplitude, law, "
            f"limit, exponents, {', '.join(RESPONSES)}, with an optional quantity, as in law:Theta"
        )
    per_degree = [n.name for n in model.degree_quantities if model.network is None]
    return [
        Column(kind, checked_quantity(model, quantity, [*per_degree, *model.class_quantities]), i)
    ]


def columns_of(models: Sequence[Model], wanted: Sequence[str]) -> list[Column]:
    """Each entry is a kind, or kind:quantity."""
    found = [c for entry in wanted for i, m in enumerate(models) for c in _of_entry(m, i, entry)]
    return list(dict.fromkeys(found))
