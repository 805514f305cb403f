"""What is put in the document tree once comes out in every format."""

from dataclasses import dataclass, replace

import pytest
import sympy as sp

import asymptote
from asymptote.critical.results import Regime
from asymptote.output.document.derivation import derivation_document
from asymptote.output.document.regime import LAWS
from asymptote.output.document.series import series_document
from asymptote.output.figures import line_charts
from asymptote.output.json_format.derivation import derivation_json
from asymptote.output.json_format.series import series_json
from asymptote.output.printers.latex import as_latex
from asymptote.output.printers.markdown import as_markdown
from asymptote.output.printers.terminal import as_text
from asymptote.output.tables import writing

SAMPLED = (("the sign of ", sp.Symbol("m"), " is sampled."),)


@pytest.fixture(scope="module")
def derivation():
    return asymptote.derive("sis", assume=["gamma > 4"])


def sampled(result):
    return replace(result, regimes=tuple(replace(r, unproved=SAMPLED) for r in result.regimes))


def test_what_is_not_proved_is_said_under_its_regime(derivation):
    series = asymptote.expand("integral(1/x, x, e, 1)", "e")
    for result, document, as_json in (
        (derivation, derivation_document, derivation_json),
        (series, series_document, series_json),
    ):
        assert as_json(result)["regimes"][0]["unproved"] == []
        assert as_json(sampled(result))["regimes"][0]["unproved"] == ["the sign of m is sampled."]
        page = document(sampled(result))
        assert "\n  Not proved: the sign of m is sampled." in as_text(page)
        for typeset in (as_markdown(page), as_latex(page)):
            assert "Not proved: the sign of $m$ is sampled." in typeset


@pytest.mark.parametrize("form", writing.FORMS)
def test_a_table_says_what_is_not_proved(derivation, monkeypatch, form):
    monkeypatch.setattr(writing, "derive_model", lambda model: sampled(derivation))
    text = asymptote.table(derivation.model, form=form).text
    if form == "csv":
        assert ",verdict,unproved," in text and ",the sign of m is sampled.," in text
    else:
        assert r"Not proved for $\gamma > 4$: the sign of $m$ is sampled." in text


def test_a_new_kind_of_law_is_one_entry(derivation, monkeypatch):
    @dataclass(frozen=True)
    class InField(Regime):
        on_a_line: object = None

    (regime,) = derivation.regimes
    law = replace(regime.laws["rho"], amplitude=sp.S(7), short_amplitude=None)
    own = {name: getattr(regime, name) for name in Regime.__dataclass_fields__}
    result = replace(derivation, regimes=(InField(**own, on_a_line={"rho": law}),))
    rho, h = sp.symbols("rho h")
    monkeypatch.setitem(LAWS, "on_a_line", lambda s: [s.law(rho, s.regime.on_a_line["rho"], h)])
    page = derivation_document(result)
    assert "  ρ ≃ 7 * h" in as_text(page)
    assert r"\rho \simeq 7\,h" in as_markdown(page) and r"\rho \simeq 7\,h" in as_latex(page)
    found = derivation_json(result)["regimes"][0]
    assert found["on_a_line"]["rho"]["amplitude"]["text"] == "7"


def test_each_branch_of_a_plot_is_derived_once(monkeypatch):
    derived = []
    derive = line_charts.derive_model
    monkeypatch.setattr(line_charts, "derive_model", lambda m: derived.append(m) or derive(m))
    asymptote.plot("sis", set={"m": 1}, vary={"gamma": [5, 6]})
    assert len(derived) == 2
