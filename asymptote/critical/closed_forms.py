"""One set of closed forms for a regime whose cases differ only by removable singularities."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr

from asymptote.algebra.polynomials import merge_powers
from asymptote.critical.results import Regime, as_written
from asymptote.errors import Refusal
from asymptote.integrals.integrator import Integrator
from asymptote.parameters.agreement import agree_in
from asymptote.parameters.domain import Domain, Split
from asymptote.parameters.published import internal
from asymptote.parameters.tidy import Tidier
from asymptote.syntax.implicit import Implicit


def _closed(total: Expr, domains: list[Domain]) -> Expr:
    """The closed form that it has in all the domains; or else the total itself."""
    with suppress(Refusal, Split):
        first, *others = (
            Tidier(d)(Integrator(d).prepared(internal(total), set())) for d in domains
        )
        if all(agree_in([d], [first], [own]) for d, own in zip(domains[1:], others, strict=True)):
            return first
    return total


def generic_case(whole: Regime, cases: list[Regime]) -> Regime | None:
    """With formulas that hold in all the cases but those on a boundary.

    One case's own may do. But a root of (5 − γ) is not real in the next case, and then each
    integral of the whole is evaluated where it stands.
    """
    fewest = min(len(case.eliminated) for case in cases)
    wide = [case for case in cases if len(case.eliminated) == fewest]
    domains = [replace(case.domain, doubts={}) for case in wide]
    for case in reversed(wide):
        pairs = zip(wide, domains, strict=True)
        if all(x is case or agree_in([d], case.defining, x.defining) for x, d in pairs):
            return case
    if any(f.has(Implicit) for f in whole.formulas):
        return None
    totals = {total for f in whole.formulas for total in f.atoms(sp.Integral, sp.Sum)}
    values = {total: _closed(total, domains) for total in totals}
    return replace(
        whole,
        threshold=whole.threshold and merge_powers(as_written(whole.threshold, values)),
        laws={name: law.replaced(values) for name, law in whole.laws.items()},
        degree_laws={name: law.replaced(values) for name, law in whole.degree_laws.items()},
    )
