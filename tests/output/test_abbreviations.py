"""What formulas repeat is named once, and a series keeps its order."""

import pytest
import sympy as sp
from support import close, model, value

import asymptote
from asymptote.output.abbreviations import Abbreviations
from asymptote.output.document.derivation import derivation_document
from asymptote.output.printers.latex import as_latex
from asymptote.output.printers.terminal import as_text
from asymptote.syntax.plain import parse_formula


@pytest.fixture(scope="module")
def log_normal():
    degrees = 'weight = "exp(-log(k)^2/(2*s^2))/k"\nmin = 1\ninteger = true'
    return asymptote.derive(
        model(assume=["s > 0"], degrees=degrees, observables='rho = "avg(rho_k)"')
    )


def test_each_moment_is_written_once(log_normal):
    """The laws of SIS hold the moments 0 to 3."""
    page = derivation_document(log_normal)
    assert as_text(page).count("sum(") == 4
    assert "where I_1 = sum(" in as_text(page)
    for typeset in as_latex(page), log_normal._repr_markdown_():
        assert typeset.count(r"\sum") == 4
    assert log_normal.regimes[0]._repr_markdown_().count(r"\sum") == 4


def test_the_names_are_not_those_of_the_steps(log_normal):
    page = as_text(derivation_document(log_normal, steps=True))
    assert "where J_1 = sum(" in page and "where I_1" not in page


@pytest.mark.slow
def test_a_table_writes_each_moment_once(log_normal):
    columns = ["threshold", "law", "law:Theta"]
    table = asymptote.table(log_normal.model, set={"s": 1}, columns=columns)
    assert table.text.count(r"\sum") == table._repr_markdown_().count(r"\sum") == 4


def test_the_short_forms_have_the_same_values():
    bracket = "(a^2*b^2 - 5*a*b^2 + 6*b^2 - 3*a^2*b + 18*a*b - 24*b + 2*a^2 - 14*a + 24 + log(b))"
    total = "integral(exp(-a*x^3)*(1 + x), x, 0, b)"
    formulas = [
        parse_formula(x)
        for x in (
            f"{total}/{bracket}",
            f"sqrt({bracket}^2 + {total}) - {total}^2",
            f"-2*a*{bracket}",
        )
    ]
    names = Abbreviations(["a", "b", "I_0"])
    short = names.learn(formulas)
    meanings = names.meanings(short.values())
    assert list(map(str, meanings)) == ["J_1", "Q_1"]
    at = {"a": "7/3", "b": "5/4"}
    for formula in formulas:
        assert not short[formula].has(sp.Integral, sp.log)
        restored = short[formula].subs(list(reversed(meanings.items())))
        assert close(value(restored, at, 20), value(formula, at, 20), 18)


@pytest.mark.slow
def test_an_attack_is_short(cli):
    run = cli("derive", "targeted-attack", "--assume", "2 < gamma < 3")
    assert run.status == 0 and len(run.out) < 800


def test_json_has_a_series_in_the_order_of_its_terms(cli):
    """∫ dx/(x^a (1 + x)) from e is π/sin(πa) − Σ (−1)^n e^(n+1−a)/(n + 1 − a)."""
    integral = "integral(1/(x^a*(1 + x)), x, e, oo)"
    run = cli("expand", integral, "--small", "e", "--assume", "0 < a < 1", "--terms", 4, "--json")
    series = run.json["regimes"][0]["series"]
    for form, opening, power in (
        ("text", "pi/", "e^({} - a)"),
        ("latex", r"\frac{\pi}", "e^{{{} - a}}"),
    ):
        places = [series[form].index(power.format(n)) for n in (1, 2, 3)]
        assert series[form].startswith(opening) and places == sorted(places)
    expected = "pi/sin(pi*a) - e^(1 - a)/(1 - a) + e^(2 - a)/(2 - a) - e^(3 - a)/(3 - a)"
    at = {"a": "1/3", "e": "1/5"}
    assert close(value(series["text"], at), value(expected, at), 25)
