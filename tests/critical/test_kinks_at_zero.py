"""Coupled equations that have no Jacobian at the trivial solution."""

import pytest
import sympy as sp
from support import close, holds, model

import asymptote

LAMBDA = sp.Symbol("lambda")
HARMONIC = 'x = "2*lambda*x*y/(x + y)*(1 - x)"\ny = "x*(1 - y)/2"'


def derived(equations, assume=()):
    return asymptote.derive(model(equations, assume, "", ""))


@pytest.mark.parametrize(
    ("drive", "row"),
    [
        ("lambda*min(x, y)", (LAMBDA, 0)),
        ("lambda*max(x, y)", (0, LAMBDA)),
        ("max(0, lambda*x - y/4)", (LAMBDA, -sp.S(1) / 4)),
    ],
)
def test_the_matrix_is_that_of_the_piece_with_y_at_twice_x(drive, row):
    (regime,) = derived(f'x = "{drive}*(1 - x)"\ny = "2*x*(1 - y)"').regimes
    assert regime.matrix == (row, (2, 0))


def test_a_rectified_pair_whose_other_eigenvalue_is_g():
    result = derived('E = "(1 - E)*max(0, lambda*E - g*I)"\nI = "(1 - I)*E"', ["g > 0"])
    (regime,), (refused,) = result.regimes, result.refused
    assert regime.threshold == 1 + sp.Symbol("g")
    assert holds(regime.conditions, {"g": "0.9"}) and not holds(regime.conditions, {"g": 4})
    assert "another of its modes" in refused.reason


def test_a_kink_in_both_equations_is_refused():
    drive = "max(0, tanh(lambda*E - I))"
    result = derived(f'E = "(1 - E)*{drive}"\nI = "(1 - I)*{drive}"')
    assert "kink" in result.refused[0].reason


def test_a_harmonic_mean_has_a_threshold_and_no_matrix():
    """x = (2λ − 3)/(2λ + 1)."""
    (regime,) = derived(HARMONIC).regimes
    assert regime.threshold == sp.Rational(3, 2) and not regime.matrix
    (found,) = asymptote.solve(model(HARMONIC, [], "", ""), sweep=["1", "2"]).thresholds
    assert close(found.control, 1.5, 14)
