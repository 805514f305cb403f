"""The table `[process]`: the transitions of a node on a graph, and their rates.

"I -> S" is spontaneous. "S -> I by I" has its rate once for each link to a neighbour in the state
I. In a rate, k is the degree of the node that changes and k_by that of the neighbour.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sympy import Expr, Symbol

from asymptote.errors import InputError
from asymptote.model.toml_file import TomlFile
from asymptote.syntax.language import DEGREE, avg
from asymptote.syntax.plain import parse_formula

DEGREE_BY = Symbol("k_by")
_TRANSITION = re.compile(r"\s*(\w+)\s*(?:--?>|→|⟶)\s*(\w+)(?:\s+by\s+(\w+))?\s*")


@dataclass(frozen=True)
class Transition:
    source: str
    target: str
    by: str | None = None

    def __str__(self) -> str:
        return f"{self.source} -> {self.target}" + (f" by {self.by}" if self.by else "")


Process = Mapping[Transition, Expr]


def read_process(
    document: TomlFile, meanings: Mapping[str, Expr], parameters: Iterable[Symbol]
) -> Process:
    """An abbreviation C that depends on the degree is C_by at the neighbour."""
    own = {**meanings, DEGREE.name: DEGREE}
    of_neighbour = {
        f"{name}_by": x.xreplace({DEGREE: DEGREE_BY}) for name, x in own.items() if x.has(DEGREE)
    }
    process: dict[Transition, Expr] = {}
    entries = document.table("process")
    for key, value in entries.items():
        written = document.text(value, "process", key)
        with document.at("process", key, key):
            transition = _transition(key)
            if transition in process:
                raise InputError("this transition is listed twice; add the two rates")
            rate = parse_formula(written, of_neighbour | own)
            if rate.has(DEGREE_BY) and transition.by is None:
                raise InputError("a spontaneous transition has no neighbour, and so no k_by")
            strangers = rate.free_symbols - {*parameters, DEGREE, DEGREE_BY}
            if strangers or rate.has(avg):
                name = min(map(str, strangers), default="an average")
                raise InputError(f"a rate may hold parameters, k and k_by, but not {name}")
            process[transition] = rate
    states = states_of(process)
    for key, transition in zip(entries, process, strict=True):
        if transition.by not in (*states, None):
            cause = f"no transition leads to or from the state {transition.by}"
            raise document.error(cause, "process", key, key)
    return process


def states_of(process: Iterable[Transition]) -> list[str]:
    """In the order in which they are first named."""
    return list(dict.fromkeys(state for t in process for state in (t.source, t.target)))


def _transition(key: str) -> Transition:
    if not (parts := _TRANSITION.fullmatch(key)):
        raise InputError('write "I -> S", or "S -> I by I" for a rate per link')
    if parts[1] == parts[2]:
        raise InputError("a transition must change the state")
    return Transition(*parts.groups())
