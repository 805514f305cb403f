"""What a verification returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from asymptote.critical.results import Derivation, Regime
from asymptote.display import Displayed

Verdict = Literal["pass", "fail", "inconclusive"]


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return "fail" if "fail" in found else "pass" if found == {"pass"} else "inconclusive"


@dataclass(frozen=True)
class Check:
    """One formula held against the numbers at one point of the parameters.

    `quantity` is a name of the model, a response such as "isotherm of M", or "threshold", "fold",
    "transition", "stationary state" or "quadrature". `terms` is how many terms of the law were
    used, `digits` how far they agree with the numbers, and `depth` the least order parameter that
    was solved for. The error falls as δ^rate.
    """

    quantity: str
    verdict: Verdict
    digits: float | None = None
    note: str = ""
    terms: int = 1
    depth: sp.Float | None = None
    rate: float | None = None
    predicted_rate: float | None = None


@dataclass(frozen=True)
class Window:
    """The distances from the threshold up to which a leading law is good to 1% and to 10%.

    None means that the law was that good as far as the branch was followed.
    """

    quantity: str
    one_percent: sp.Float | None
    ten_percent: sp.Float | None


@dataclass(frozen=True)
class Trial:
    """The checks at one point of the regime that has the given conditions."""

    conditions: tuple[Relational, ...]
    point: Mapping[Symbol, Expr]
    checks: tuple[Check, ...]
    windows: tuple[Window, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return overall(check.verdict for check in self.checks)


@dataclass(frozen=True)
class Verification(Displayed):
    derivation: Derivation
    digits: int
    trials: tuple[Trial, ...]

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(check for trial in self.trials for check in trial.checks)

    @property
    def verdict(self) -> Verdict:
        """The verdict on what was derived; `derivation.complete` says whether that is all."""
        return overall(trial.verdict for trial in self.trials)

    def verdict_on(self, regime: Regime, quantity: str) -> Verdict:
        """The verdict on one law, and on the threshold that it rests on."""
        name = quantity or self.derivation.model.order_parameter.name
        own = (name, "threshold", "fold", "transition", "stationary state")
        trials = (trial for trial in self.trials if trial.conditions == regime.conditions)
        checks = [check for trial in trials for check in trial.checks if check.quantity in own]
        if " of " in name and all(check.quantity != name for check in checks):
            return "inconclusive"  # a law in a field or in time, which the numbers did not reach
        has_own = [c for c in checks if c.quantity != own[0]]
        return overall(c.verdict for c in (has_own if has_own and not quantity else checks))
