"""A report's appendix: the shared expansion once, and then why a term wins in each regime."""

from functools import cache

import pytest
import sympy as sp
from support import close, derived, overfull_lines, value

import asymptote
from asymptote.output.document import tree as t
from asymptote.output.document.naming import naming_for
from asymptote.output.printers.terminal import as_text
from asymptote.output.report.appendix import appendix
from asymptote.output.report.glossary import glossary


@cache
def blocks(name, **values):
    found = asymptote.derive(name, set=values) if values else derived(name)
    return list(appendix(found, naming_for(found.model, found.regimes, True), False))


def sections(name, **values):
    own = [block for block in blocks(name, **values) if isinstance(block, t.Section)]
    return [as_text(t.Document([section], asymptote.load(name))) for section in own]


def shared(name):
    return {str(b.left): b.right for b in blocks(name) if isinstance(b, t.Equation)}


@pytest.mark.parametrize("gamma", ["9/4", "13/4", "19/4"])
def test_the_coefficients_are_those_of_dias_and_hase(gamma):
    """F is (a - 1) e^(a - 1) ∫ x^(1 - a)/(1 + x) dx from e = λmΘ, which their eq. 39 expands."""
    at = {"gamma": gamma, "omega": "1/2", "m": 2, "lambda": "3/10"}
    expected = {
        "b_1": "lambda*m*(a - 1)/(a - 2) - 1",
        "b_2": "-(lambda*m)^2*(a - 1)/(a - 3)",
        "h_1": "(lambda*m)^(a - 1)*(a - 1)*pi/sin(pi*(a - 1))",
    }
    at["a"] = sp.S(gamma) - sp.S.Half
    for name, formula in expected.items():
        assert close(value(shared("s-sis")[name], at), value(formula, at), 25)


def test_each_regime_says_which_term_wins_and_expands_nothing():
    told = sections("s-sis")
    winners = [
        "the hubs' term of order Θ^(γ - ω - 2) outweighs the next from the bulk, of order 1 ",
        "both give a term of order 1, and their poles cancel",
        "the hubs' term of order Θ^(γ - ω - 2) outweighs the next from the bulk, of order Θ ",
        "both give a term of order Θ, and their poles cancel",
        "the bulk's term of order Θ outweighs the next from the hubs, of order Θ^(γ - ω - 2) ",
    ]
    for text, winner in zip(told, winners, strict=True):
        assert winner in text
        assert not any(word in text for word in ("at fixed", "Integrate", "Collect", "integral("))
    assert "F/Θ - 1 = b_1 + h_1*Θ^(γ - ω - 2) + O(Θ)" in told[2]


def test_a_setting_is_shared_however_each_regime_writes_its_signs():
    """With x = 1 - u, F/x - 1 starts with p⟨k(k - 1)⟩/⟨k⟩ - 1."""
    at = {"gamma": 5, "p": "1/2"}
    expected = "p*(zeta(3) - zeta(4))/(zeta(4) - 1) - 1"
    assert close(value(shared("percolation-gf")["b_1"], at), value(expected, at), 25)
    assert not any("sum(" in text or "u - 1" in text for text in sections("percolation-gf"))


def test_a_term_that_vanishes_is_credited_to_nobody():
    """A node is in the 3-core with probability C(k, 3) x³ + …, so the bulk has no x²."""
    _, marginal, jump = sections("k-core", K=3)
    assert "the hubs' term of order x^2 outweighs the next from the bulk, of order x^3" in marginal
    assert "fold_state" not in jump and "x - x_f ≃" in jump


def test_the_full_log_is_an_option(cli, tex, tmp_path):
    texts = []
    for option in ([], ["--steps"]):
        given = "--set", "gamma=7/2", "--set", "m=1", "-o", tmp_path
        assert cli("report", "sis", *given, *option).status == 0
        assert overfull_lines(tmp_path / "report.tex") == []
        texts.append((tmp_path / "report.tex").read_text().partition(r"\appendix"))
    (_, _, short), (_, _, full) = texts
    for word in ("Collect the terms", "by parts", "f.p."):
        assert word in full and word not in short


def test_only_the_functions_that_occur_are_explained():
    said = glossary(r"\zeta(\gamma, 2) + W_{-1}\!\left(x\right) + \Gamma (1 + x) + I_{1} (1 - x)")
    assert "Hurwitz" in said and "Lambert" in said
    assert not any(word in said for word in ("gamma function", "Bessel", "Angle"))
