"""What several test files share. Numbers here come from SymPy and mpmath, not from the engine."""

from functools import cache
from pathlib import Path

import sympy as sp

import asymptote
from asymptote.model.file import parse_model
from asymptote.numeric.reference import reference_value
from asymptote.syntax.plain import parse_formula

ROOT = Path(__file__).parent.parent
POWER_LAW = 'weight = "k^(-gamma)"\nmin = "m"'
SIS_RATE = 'rho_k = "-rho_k + lambda*k*(1 - rho_k)*Theta"'


@cache
def derived(name, terms=1):
    return asymptote.derive(name, terms=terms)


def point(values):
    return {sp.Symbol(str(name)): parse_formula(str(value)) for name, value in values.items()}


def value(formula, values=None, digits=30):
    """By mpmath's own functions and quadrature."""
    formula = parse_formula(formula) if isinstance(formula, str) else sp.S(formula)
    numbers = {s.name: v for s, v in point(values or {}).items()}
    return reference_value(formula, numbers, digits, digits + 25)


def close(a, b, digits):
    return abs(a - b) <= abs(b) / 10**digits


def holds(conditions, values):
    return all(c.func(c.lhs.subs(point(values)), c.rhs.subs(point(values))) for c in conditions)


def regime_at(result, values):
    """The one regime whose conditions hold. They are read in order, as a user would."""
    (found,) = [regime for regime in result.regimes if holds(regime.conditions, values)]
    return found


def model_text(
    equation='Theta = "avg(k*rho_k)/avg(k)"',
    assume=("gamma > 2", "m >= 1"),
    degrees=POWER_LAW,
    rates=SIS_RATE,
    observables="",
    define="",
    control="lambda",
):
    """SIS on a power law, with any of its parts replaced."""
    tables = {"define": define, "rates": rates, "self_consistency": equation}
    tables |= {"observables": observables} | ({"degrees": degrees} if degrees else {})
    body = "".join(f"\n[{name}]\n{text}\n" for name, text in tables.items())
    return f'control = "{control}"\nassume = {list(assume)}\n{body}'


def model(*arguments, **parts):
    return parse_model(model_text(*arguments, **parts))


def flags(values):
    return [word for name, v in values.items() for word in ("--set", f"{name}={v}")]
