"""An order of growth as x → 0: x^power · ln(1/x)^logs · exp(−barrier/x^speed).

Power laws, laws with a logarithm and essential singularities are all of this one form.
"""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr, S

from asymptote.algebra.polynomials import normal
from asymptote.errors import Refusal
from asymptote.parameters.domain import Domain
from asymptote.parameters.powers import power
from asymptote.series.arithmetic import Series, Term, top_in_log
from asymptote.series.steps import log_of_inverse


@dataclass(frozen=True)
class Growth:
    power: Expr = S.Zero
    logs: Expr = S.Zero
    barrier: Expr = S.Zero
    speed: Expr = S.Zero

    def at(self, x: Expr) -> Expr:
        barrier = sp.exp(-self.barrier / x**self.speed)
        return x**self.power * log_of_inverse(x) ** self.logs * barrier

    def from_logarithm(self) -> "Growth":
        """In x, if this is a growth in 1/ln(1/x)."""
        if self.logs != 0 or (self.barrier != 0 and self.speed != 1):
            raise Refusal("its leading behaviour is not of the standard form")
        return Growth(self.barrier, -self.power)


def leading(term: Term, series: Series | None = None) -> tuple[Expr, Growth]:
    """The amplitude and the growth of a term, with the exponential factor of its series."""
    logs, amplitude = top_in_log(term.coefficient)
    exponential = series.exponential if series else {}
    if len(exponential) > 1:
        raise Refusal("its leading behaviour is not of the standard form")
    speed, barrier = next(((-e, -c) for e, c in exponential.items()), (S.Zero, S.Zero))
    return amplitude, Growth(term.exponent, S(logs), barrier, speed)


def inverted(own: Growth, constant: Expr, drive: Growth, domain: Domain) -> tuple[Expr, Growth]:
    """The amplitude and the growth of y in x, where own(y) ≃ constant · drive(x).

    With y of order x^β, ln(1/y) is β ln(1/x) to leading order.
    """
    beta = normal(drive.power / own.power)
    amplitude = power(constant / beta**own.logs, normal(1 / own.power), domain)
    return amplitude, Growth(beta, normal((drive.logs - own.logs) / own.power))
