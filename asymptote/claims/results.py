"""What a check of claims returns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, get_args

from sympy import Expr, Symbol
from sympy.core.relational import Relational

from asymptote.display import Displayed
from asymptote.model.model import Model
from asymptote.parameters.domain import Domain
from asymptote.series.steps import Prose
from asymptote.syntax.names import LETTER_OF_NAME

Verdict = Literal["confirmed", "conditional", "definition", "refuted", "undecided", "unread"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
RIGHT: tuple[Verdict, ...] = ("confirmed", "conditional")
Method = Literal["symbolically", "numerically"]


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    if "refuted" in found:
        return "refuted"
    return "undecided" if not found or found & {"undecided", "unread"} else "confirmed"


@dataclass(frozen=True)
class Formula:
    """Sides joined by the signs of a `Branch`, with the conditions and limits beside them."""

    sides: tuple[Expr, ...]
    relations: tuple[str, ...]
    conditions: tuple[Relational, ...] = ()
    limits: tuple[tuple[Expr, Expr], ...] = ()
    otherwise: bool = False


@dataclass(frozen=True)
class Witness:
    """A point of the parameters, and what quadrature gives there."""

    point: Mapping[Symbol, Expr]
    shows: Prose


@dataclass(frozen=True)
class Finding:
    """The verdict on one relation of a chain, where the conditions hold.

    `constant` is left over right, as a claim with ∼ is written. A refutation has the `derived`
    formula, and `says` what differs. Its `error` is the ratio of the claim to the truth.
    """

    verdict: Verdict
    says: Prose = ()
    method: Method | None = None
    derived: Formula | None = None
    constant: Expr | None = None
    conditions: tuple[Relational, ...] = ()
    witness: Witness | None = None
    seek_witness: Callable[[], Witness | None] | None = field(
        default=None, repr=False, compare=False
    )
    is_slow: bool = field(default=False, repr=False)  # its witness needs an extrapolation
    is_approximate: bool = field(default=False, repr=False)  # it would hold with ≃ for its =
    is_algebra: bool = field(default=False, repr=False)  # it says nothing of the model
    is_beyond: bool = field(default=False, repr=False)  # not on the ordered side of λ_c
    error: Expr | None = field(default=None, repr=False)
    only_if: tuple[Relational, ...] = ()  # on the control
    domain: Domain | None = field(default=None, repr=False, compare=False)

    @staticmethod
    def because(verdict: Verdict, why: object) -> "Finding":
        """With a cause, such as a refusal, as its sentence."""
        words = str(why)
        first = words.partition(" ")[0].rstrip(",")
        is_name = len(first) == 1 and first != "a" or first in LETTER_OF_NAME
        if first.isalpha() and first.isascii() and not is_name:
            words = words[0].upper() + words[1:]
        return Finding(verdict, (words if words.endswith("?") else f"{words}.",))


def unrefuted(findings: Iterable[Finding], doubt: Prose = ()) -> tuple[Finding, ...]:
    return tuple(
        replace(f, verdict="undecided", says=f.says + doubt) if f.verdict == "refuted" else f
        for f in findings
    )


@dataclass(frozen=True)
class Alternative:
    """Another way to read an ambiguous formula, and the verdict if it is read so."""

    read_as: Formula
    choices: tuple[str, ...]
    verdict: Verdict


@dataclass(frozen=True)
class Claim:
    """One formula, or one row of a cases block. `readings` is empty unless it is ambiguous.

    `holds_for` lists the regimes in which a refuted or a conditional claim is right. In a
    manuscript, `place` is the file and the `line` where its row starts, and an error that is only
    carried on `inherits` it from another place. What is unread has no `read_as`.
    """

    model: Model
    label: str
    source: str
    read_as: Formula | None
    verdict: Verdict
    method: Method | None
    findings: tuple[Finding, ...]
    holds_for: tuple[tuple[Relational, ...], ...] = ()
    readings: tuple[Alternative, ...] = ()
    notes: tuple[Prose, ...] = ()
    place: str | None = None
    inherits: str | None = None

    @property
    def line(self) -> int | None:
        return None if self.place is None else int(self.place.rpartition(":")[2])


@dataclass(frozen=True)
class Audit(Displayed):
    """That of a `manuscript` has all its equations. `notes` say what was left out."""

    claims: tuple[Claim, ...]
    manuscript: Path | None = None
    notes: tuple[str, ...] = ()

    @property
    def counts(self) -> dict[Verdict, int]:
        verdicts = [claim.verdict for claim in self.claims]
        return {verdict: verdicts.count(verdict) for verdict in VERDICTS}

    @property
    def verdict(self) -> Verdict:
        return worst(claim.verdict for claim in self.claims)
