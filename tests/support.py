"""What several test files share. Numbers here come from SymPy and mpmath, not from the engine."""

import re
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import sympy as sp

import asymptote
from asymptote.model.file import parse_model
from asymptote.model.shipped import shipped_models, shipped_papers
from asymptote.numeric.reference import reference_value
from asymptote.syntax.plain import parse_formula

_SCRATCH = TemporaryDirectory()
ROOT = Path(__file__).parent.parent
POWER_LAW = 'weight = "k^(-gamma)"\nmin = "m"'
SIS_RATE = 'rho_k = "-rho_k + lambda*k*(1 - rho_k)*Theta"'


@cache
def derived(name, terms=1):
    return asymptote.derive(name, terms=terms)


@cache
def reported(paper):
    """The paper's report, in a folder that lasts as long as the tests do."""
    return asymptote.report(paper, Path(_SCRATCH.name, paper))


def paper_of(name):
    return shipped_models()[name].parent.name


@cache
def verified(name):
    """A report has verified its models already."""
    made = reported(paper_of(name)).verifications if paper_of(name) in shipped_papers() else ()
    own = [v for v in made if v.derivation.model == asymptote.load(name)]
    return own[0] if own else asymptote.verify(derived(name))


def sharing(group):
    """Tests that rest on the same long computation run in the same process."""
    return pytest.mark.xdist_group(group)


# The gallery has tests of its own.
# Those whose every regime is derived and verified in the tests. test_limits.py has the others.
CORE_MODELS = [
    *(name for name in shipped_models() if paper_of(name) in shipped_papers()),
    *("ising", "percolation"),
]
every_model = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=sharing(paper_of(name))) for name in CORE_MODELS]
)
every_paper = pytest.mark.parametrize(
    "paper", [pytest.param(paper, marks=sharing(paper)) for paper in shipped_papers()]
)


def overfull_lines(main):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", main.name]
    run = subprocess.run(command, cwd=main.parent, capture_output=True)
    assert run.returncode == 0, run.stdout.decode(errors="replace")[-1500:]
    return re.findall(rb"Overfull \\[hv]box.*|Float too large.*", run.stdout)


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
