"""What a check of claims returns."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Expr, Symbol
from sympy.core.relational import Relational

from asymptote.display import Displayed
from asymptote.model.model import Model
from asymptote.series.steps import Prose

Verdict = Literal["confirmed", "refuted", "undecided"]
Method = Literal["symbolically", "numerically"]


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return (
        "refuted" if "refuted" in found else "confirmed" if found == {"confirmed"} else "undecided"
    )


@dataclass(frozen=True)
class Formula:
    """Sides joined by "=", "≃", "~" or ":=", with the conditions and limits written beside them."""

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

    `constant` is the ratio of the sides in a claim with ∼. A refutation has the `derived`
    formula, and `says` what differs.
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


@dataclass(frozen=True)
class Alternative:
    """Another way to read an ambiguous formula, and the verdict if it is read so."""

    read_as: Formula
    choices: tuple[str, ...]
    verdict: Verdict


@dataclass(frozen=True)
class Claim:
    """One formula, or one row of a cases block. `readings` is empty unless it is ambiguous.

    `holds_for` lists the regimes in which a refuted claim is nevertheless right.
    """

    model: Model
    label: str
    source: str
    read_as: Formula
    verdict: Verdict
    method: Method | None
    findings: tuple[Finding, ...]
    holds_for: tuple[tuple[Relational, ...], ...] = ()
    readings: tuple[Alternative, ...] = ()
    notes: tuple[Prose, ...] = ()


@dataclass(frozen=True)
class Audit(Displayed):
    claims: tuple[Claim, ...]

    @property
    def verdict(self) -> Verdict:
        return worst(claim.verdict for claim in self.claims)
