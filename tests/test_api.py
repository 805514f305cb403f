"""The public interface, as a program would use it."""

import os
import pickle

import pytest
import sympy as sp
from support import ROOT, derived, model

import asymptote

GAMMA, K = sp.symbols("gamma k")
AT_5 = {"set": {"gamma": 5, "m": 1}}


def test_every_public_name_exists():
    assert all(getattr(asymptote, name) for name in asymptote.__all__)
    (regime,) = asymptote.derive(model(degrees="", assume=[])).regimes
    assert regime.threshold == asymptote.avg(K) / asymptote.avg(K**2)


@pytest.mark.parametrize("assume", ["gamma > 4", GAMMA > 4, [GAMMA > 4], (GAMMA > 4) & (GAMMA < 9)])
def test_a_condition_in_any_form(assume):
    (regime,) = asymptote.derive("sis", assume=assume).regimes
    assert regime.laws["rho"].exponent == 1


def test_the_regime_at_a_point():
    regimes = derived("sis").regimes
    assert [r.holds_at({"γ": "7/2"}) for r in regimes] == [False, False, True, False, False]
    with pytest.raises(asymptote.InputError, match="gamma"):
        regimes[0].holds_at({"m": 1})


def test_results_can_be_pickled():
    for result in asymptote.derive("sis", **AT_5), asymptote.expand("integral(1/x, x, e, 1)", "e"):
        copy = pickle.loads(pickle.dumps(result))
        assert len(copy.regimes[0].steps) == len(result.regimes[0].steps) > 0


def test_a_derivation_is_verified_as_it_is():
    with pytest.raises(asymptote.InputError, match="extended"):
        asymptote.verify(derived("sis"), terms=3)


def test_a_solution_is_read_like_a_mapping():
    (point,) = asymptote.solve("sis", sweep=[1], **AT_5).points
    assert "Theta" in point.solutions[0] and set(dict(point.solutions[0])) == {"Theta", "rho"}


def test_a_table_gives_no_command_that_would_write_another():
    assert "Regenerate" not in asymptote.table(asymptote.load("sis", **AT_5)).text
    assert "Regenerate" not in asymptote.table("sis", degrees=[1, 2, 3]).text


def test_unstable_solutions_alone_are_not_called_trivial():
    runaway = model('Theta = "lambda*Theta*(1 + Theta)"', [], "", "")
    assert "none stable" in asymptote.table(runaway, sweep="lambda=1/2:1/2:1").text


def test_a_shipped_paper_by_its_path():
    assert asymptote.check(ROOT / "derivations/boguna-2003/paper.toml").verdict == "confirmed"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_only_a_regular_file_is_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(asymptote.InputError, match="regular"):
        asymptote.table("sis", tmp_path / "pipe", force=True)
