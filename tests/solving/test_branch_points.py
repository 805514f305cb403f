"""Transitions on a solution that is not constant, against closed forms and mpmath."""

import mpmath as mp
import pytest
import sympy as sp
from support import close, model, model_text

import asymptote

CORE = {
    "one unknown": 'x = "exp(-lambda*exp(-lambda*x))"',
    "two": 'x = "exp(-lambda*y)"\ny = "exp(-lambda*x)"',
}


@pytest.mark.parametrize("sweep", ["lambda=1:10:2", "lambda=2.6:2.8:5"])
@pytest.mark.parametrize("equations", CORE.values(), ids=CORE)
def test_the_core_of_a_random_graph_appears_at_e(equations, sweep):
    result = asymptote.solve(model(equations, [], "", ""), sweep=sweep, digits=30)
    (point,) = result.branch_points
    assert close(point.control, sp.E.evalf(40), 30)
    assert close(point.solutions[0]["x"], 1 / sp.E.evalf(40), 30)
    assert not result.folds and not result.thresholds


def test_a_sublattice_that_passes_through_zero_is_no_threshold():
    side = 'A = "tanh((1/2 - tanh((1/2 - A)/T))/T)"'
    result = asymptote.solve(model(side, [], "", "", control="T"), sweep="T=0.9:0.95:6")
    m = mp.findroot(lambda m: mp.tanh((0.5 - m) / (1 - m**2)) - m, 0.25)
    (neel,) = result.branch_points
    assert close(neel.control, 1 - m**2, 13) and not result.thresholds
    (remark,) = result.unproved
    assert mp.nstr(0.5 / mp.atanh(0.5), 15) in remark and "passes through 0" in remark


def test_branches_that_only_come_close_do_not_cross():
    """A small bias breaks the pitchfork of the toggle switch into a fold."""
    toggle = model('u = "1.001*lambda/(1 + v^2)"\nv = "lambda/(1 + u^2)"', [], "", "")
    result = asymptote.solve(toggle, sweep="lambda=1:3:4")
    assert len(result.folds) == 1 and not result.branch_points


def test_a_branch_point_is_printed(cli, tmp_path):
    path = tmp_path / "core.toml"
    path.write_text(model_text(CORE["one unknown"], [], "", ""))
    arguments = "solve", str(path), "--sweep", "lambda=2:3:2"
    assert "Branch point at λ = 2.71828182845905" in cli(*arguments).out
    (point,) = cli(*arguments, "--json").json["branch_points"]
    assert point == {"lambda": "2.71828182845905", "x": "0.367879441171442"}
