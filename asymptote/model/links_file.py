"""The tables of a model file that say how nodes are linked (docs/networks.md)."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from asymptote.model.degrees import Degrees
from asymptote.model.links import NEIGHBOUR, Affinity, Classes
from asymptote.model.toml_file import TomlFile
from asymptote.syntax.language import DEGREE
from asymptote.syntax.plain import parse_formula


def read_classes(document: TomlFile, parameters: Mapping[str, Expr]) -> Classes:
    entries = document.table("classes")
    document.allow(entries, ("names", "degree", "share", "conditional"), "classes")
    for key in ("degree", "conditional"):
        if key not in entries:
            raise document.error(f"`{key}` is missing", "classes")
    count = len(entries["degree"]) if isinstance(entries["degree"], list) else 0

    def listed(key: str, row: Any) -> list[Any]:
        if not isinstance(row, list) or len(row) != count or not count:
            raise document.error("write a list […] with one entry for each class", "classes", key)
        return row

    def formulas(key: str, row: Any) -> list[Expr]:
        texts = [document.text(x, "classes", key) for x in listed(key, row)]
        with document.at("classes", key):
            return [parse_formula(written, parameters) for written in texts]

    degrees = formulas("degree", entries["degree"])
    distinct = all(k.is_Integer for k in degrees) and len(set(degrees)) == count
    default = [str(k) for k in (degrees if distinct else range(1, count + 1))]
    names = [
        unicodedata.normalize("NFC", document.text(x, "classes", "names"))
        for x in listed("names", entries.get("names", default))
    ]
    if len(set(names)) < count or not all(re.fullmatch(r"[^\W_]+", name) for name in names):
        raise document.error(
            "names must differ, and hold letters and digits only", "classes", "names"
        )
    shares = formulas("share", entries["share"]) if "share" in entries else None
    if shares and sum(shares) == 0:
        raise document.error("the shares must be positive", "classes", "share")
    rows = [formulas("conditional", row) for row in listed("conditional", entries["conditional"])]
    with document.at("classes", "conditional"):
        return Classes.checked(names, degrees, shares, rows)


def read_affinity(document: TomlFile, parameters: Mapping[str, Expr], degrees: Degrees) -> Affinity:
    written = document.text(document.table("degrees")["affinity"], "degrees", "affinity")
    if NEIGHBOUR.name in parameters:
        cause = f"here {NEIGHBOUR} is the neighbour's degree, so no parameter can have that name"
        raise document.error(cause, "degrees", "affinity")
    if not degrees.integer or degrees.high is sp.oo:
        raise document.error("it needs `integer = true` and a `max`", "degrees", "affinity")
    with document.at("degrees", "affinity"):
        own = {DEGREE.name: DEGREE, NEIGHBOUR.name: NEIGHBOUR}
        return Affinity(parse_formula(written, {**parameters, **own}))
