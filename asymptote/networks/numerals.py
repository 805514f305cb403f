"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal

from asymptote.errors import InputError

Decimal = Literal["point", "comma"]

NUMBER = re.compile(r"[+-]?(?:[0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})(?:[eE][+-]?[0-9]{1,3})?")
# Thousands, in threes or in the Indian way, and perhaps decimals after another mark.
GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[., '’_])(?:\d{2,3}(?P=mark))*\d{3}(?:(?!\1)[.,]\d+)?")
TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
MISSING = frozenset({"na", "n/a", "nan", "null", "none", "inf", "-", "?"})
_TRUE = ("true", "t", "yes", "y", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar")
_FALSE = ("false", "f", "no", "n", "falsch", "faux", "falso", "onwaar")
_TRUTHS = dict.fromkeys(_TRUE, 1.0) | dict.fromkeys(_FALSE, 0.0)


def number(field: str) -> Fraction | None:
    return Fraction(field) if NUMBER.fullmatch(field) else None


def whole(field: str) -> int | None:
    if field.isascii() and field.isdigit() and len(field) < 400:
        return int(field)
    value = number(field)
    return int(value) if value is not None and value.denominator == 1 else None


def counts_up(fields: Sequence[str], firsts: Sequence[int] = (0, 1)) -> bool:
    """As an index does."""
    return any(all(x == str(n) for n, x in enumerate(fields, first)) for first in firsts)


def magnitude(value: object) -> float:
    """A number or a truth value, or NaN. Its sign is right however its digits are grouped."""
    text = str(value).lower().replace("−", "-")
    if text in _TRUTHS:
        return _TRUTHS[text]
    if GROUPED.fullmatch(text.lstrip("+-")) and not TWO_READINGS.fullmatch(text):
        text = re.sub(r"[., '’_]", "", text)
    above, slash, below = text.replace(",", ".").removesuffix("%").strip().partition("/")
    if NUMBER.fullmatch(above) and (not slash or whole(below)):
        return float(above) / float(below or 1)
    return math.nan


def plain_numbers(
    fields: Sequence[str], decimal: Decimal | None, place: Callable[[int], str]
) -> list[str]:
    """One column, with decimal points and no marks between thousands."""
    mark = {"point": ".", "comma": ",", None: None}[decimal] or _decimal_mark(fields, place)

    def plain(field: str) -> str:
        if (grouped := GROUPED.fullmatch(field)) and grouped["mark"] != mark:
            return field.replace(grouped["mark"], "").replace(",", ".")
        if mark == "," and NUMBER.fullmatch(written := field.replace(",", ".")):
            return written
        return field

    written = {field: plain(field) for field in set(fields)}
    return [written[field] for field in fields]


def _decimal_mark(fields: Sequence[str], place: Callable[[int], str]) -> str:
    """2.120 may be two thousand or two. The rest of its column has to show which."""
    distinct = dict.fromkeys(fields)
    unclear = [field for field in distinct if TWO_READINGS.fullmatch(field)]
    shown: set[str] = set()
    for field in distinct.keys() - unclear:
        grouped = GROUPED.fullmatch(field)
        if grouped and grouped["mark"] in ".,":
            shown |= {".", ","} - {grouped["mark"]}
        else:
            shown |= {".", ","} & {*field}
    # Where every number has three decimals, that is their format; shares are the same either way.
    if not shown and distinct.keys() <= {*unclear, "0"}:
        shown = {field[-4] for field in unclear}
    if unclear and len(shown) != 1:
        field = unclear[0]
        raise InputError(
            f"{place(fields.index(field))}: '{field}' may be {field[:-4]}{field[-3:]} or a number "
            "with decimals; say which mark is the decimal one, with --decimal point or "
            "--decimal comma"
        )
    return "," if "," in shown else "."
