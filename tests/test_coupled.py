"""Several order parameters. The right values are closed forms, or come from mpmath."""

import mpmath as mp
import pytest
from flint import arb
from support import close, model

from asymptote.numeric.balls import to_mpf
from asymptote.solving.equation import Equation
from asymptote.syntax.plain import parse_formula


def system(*equations, degrees="", observables=""):
    lines = "\n".join('{} = "{}"'.format(*line.split(" = ")) for line in equations)
    return model(lines, [], degrees, observables)


@pytest.mark.parametrize("depth", [2, 460, 3000])
@pytest.mark.parametrize(
    ("sides", "exact"),
    [
        (["B = A^(3/2)"], lambda a: a**1.5),
        (["B = A^(3/2) + lambda*B"], lambda a: 2 * a**1.5),
        (["B = A - 6*lambda*B"], lambda a: a / 4),
        (["B = 4*lambda*B - A"], lambda a: a),
        (["B = -A^2 + lambda*B"], lambda a: -2 * a**2),
        (["B = sqrt(A*B) + A"], lambda a: a * ((1 + mp.sqrt(5)) / 2) ** 2),
        (["B = A + lambda*sqrt(B)"], lambda a: (1 + mp.sqrt(1 + 16 * a)) ** 2 / 16),
        (["B = 1 - C", "C = 1/(1 + A*C)"], lambda a: 4 * a / (1 + mp.sqrt(1 + 4 * a)) ** 2),
        (["B = lambda*C", "C = A^2 + B"], lambda a: a**2),
        (["B = 1/(1 + A) - 1 + lambda*B"], lambda a: -2 * a / (1 + a)),
    ],
)
def test_the_other_unknowns_follow_the_first(sides, exact, depth):
    equation = Equation(system("A = lambda*B", *sides))
    at = arb(-depth), arb(0.5)
    with mp.workdps(50):
        first = mp.exp(-depth)
        assert close(to_mpf(equation.state(*at, 110)["B"]), exact(first), 32)
        assert close(to_mpf(equation.quantity(parse_formula("B"), *at, 110)), exact(first), 32)
        assert close(to_mpf(equation.residual(*at, 110)), exact(first) / first / 2 - 1, 30)


def test_an_unknown_that_nothing_keeps_up_stays_at_zero():
    strains = system("A = lambda*A/(1 + A + B)", "B = 2*lambda*B/(1 + A + B)")
    assert Equation(strains).state(arb(-1), arb(3), 60)["B"].is_zero()


@pytest.mark.parametrize("depth", [3, 460])
def test_the_control_of_a_system_that_is_one_equation_in_disguise(depth):
    """At γ = 3 and m = 1, Θ = λΘ ln(1 + 1/(λΘ))."""
    side = "avg(k*lambda*k*(A + B)/(2 + lambda*k*(A + B)))/avg(k)"
    pair = system(f"A = {side}", f"B = {side}", degrees='weight = "k^(-3)"\nmin = 1')
    found = Equation(pair).control_at(arb(-depth), arb(1.1 / depth), arb(0.3), 80)
    with mp.workdps(40):
        exact = mp.findroot(lambda x: x * mp.log1p(mp.exp(depth) / x) - 1, 1 / depth)
        assert close(to_mpf(found), exact, 23)
