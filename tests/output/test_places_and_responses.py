"""Departures, folds, limits, coupled models and responses in tables, figures and reports."""

import csv
import io
import math

import pytest
from support import model, model_text, overfull_lines

import asymptote

ONE_CLASS = "weight = 1\nmin = 1\nmax = 1"
# u = e^(−c(1 − u)) leaves 1 at c = 1, with 1 − u ≃ 2δ.
POISSON = model('u = "exp(-c*(1 - u))"', [], "", "", control="c")
# λ = 1/(1 − Θ) − 2Θ turns at Θ = 1 − 1/√2, where λ = 2√2 − 2.
JUMP = model(
    rates='rho_k = "-rho_k + (1 - rho_k)*(lambda*Theta + 2*Theta^2)"', degrees=ONE_CLASS, assume=[]
)
# The contact process on a complete graph: β = γ = α = ν = 1 and δ = 2.
CONTACT = 'field = "h"\n' + model_text(
    rates='rho_k = "-rho_k + (1 - rho_k)*(lambda*Theta + h)"', degrees=ONE_CLASS, assume=[]
)


@pytest.fixture
def contact(tmp_path):
    path = tmp_path / "contact.toml"
    path.write_text(CONTACT + "[notation]\nisotherm_exponent = '\\sigma'\n")
    return path


def rows(source, **options):
    return list(csv.DictReader(io.StringIO(asymptote.table(source, form="csv", **options).text)))


def points(source, **options):
    return [
        (line, x, y, stable) for line, x, y, _, stable in asymptote.plot(source, **options).data[1:]
    ]


def test_a_departure_heads_its_column():
    assert r"$1 - u \simeq$" in asymptote.table(POISSON).text
    assert rows(POISSON)[0]["1 - u law"] == "2*delta"


def test_the_summary_names_the_departure():
    shown = asymptote.derive("percolation-gf", assume=["2 < gamma <= 3"])._repr_markdown_()
    assert r"| $1 - u \sim$ |" in shown


def test_a_fold_has_its_own_row():
    threshold, fold = rows(JUMP, columns="threshold,limit,exponent")
    assert (float(threshold["threshold"]), threshold["Theta limit"]) == (1, "discontinuous")
    found = [float(fold[name]) for name in ("threshold", "Theta limit", "Theta exponent")]
    assert found == pytest.approx([2 * 2**0.5 - 2, 1 - 0.5**0.5, 0.5], rel=1e-5)


def test_a_fold_with_no_threshold_is_drawn():
    *branch, fold = points("interdependent", set={"a": 4, "b": 4})
    assert fold[:3] == ("fold", pytest.approx(2.45541 / 4, 1e-5), pytest.approx(1.25643 / 4, 1e-5))
    assert {stable for *_, stable in branch} == {True, False}
    for _, p, s, stable in branch:
        assert s == pytest.approx(p * math.expm1(-4 * s) ** 2, rel=1e-4)
        assert stable == (s > fold[2])


def test_the_approach_from_a_trivial_solution_at_one():
    for _, delta, gap, _ in points(POISSON, kind="approach"):
        assert -math.log1p(-gap) / gap - 1 == pytest.approx(delta, rel=1e-4)


def test_a_limit_is_tabled_and_recorded(contact, cli):
    text = cli("table", contact, "--limit", "lambda=oo").out
    assert "--limit lambda=oo" in text and r"$1 - \Theta \simeq$" in text
    assert r"\delta = 1/\lambda" in text and "lambda_c" not in text


def test_all_the_exponents(contact):
    (row,) = rows(contact, columns="exponents", dynamics=True)
    assert [float(x) for x in list(row.values())[1:8]] == [1, 1, 1, 2, 1, 1, 1]
    text = asymptote.table(contact, columns="exponents", dynamics=True).text
    assert r"$\gamma_{\chi}'$ & $\sigma$ & $\alpha_{t}$" in text and "--dynamics" in text


@pytest.mark.parametrize(
    ("kind", "exact"),
    [
        ("isotherm", lambda line, h: (math.sqrt(h * h + 4 * h) - h) / 2),
        ("susceptibility", lambda line, d: 1 / d / (1 + d if line == "ordered" else 1)),
        ("relaxation", lambda line, d: 1 / d),
        ("decay", lambda line, t: 1 / (3 + t)),  # the classes start at 1/3
    ],
)
def test_the_responses_are_drawn(contact, kind, exact):
    found = points(contact, kind=kind, dynamics=True)
    assert len(found) == (11 if kind in ("isotherm", "decay") else 22)
    for line, x, y, _ in found:
        assert y == pytest.approx(exact(line, x), rel=1e-4)


def test_coupled_unknowns_are_drawn():
    both = model('x = "lambda*y*(1 - x)"\ny = "4*lambda*x*(1 - y)"', [], "", "")
    for _, c, y, stable in points(both, quantity="y"):
        assert stable and y == pytest.approx((4 * c * c - 1) / (4 * c * c + c), abs=1e-5)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("table sis --columns isotherm", "needs a field"),
        ("table sis --columns decay", "needs --dynamics"),
        ("table sis --limit lambda=oo --columns threshold", "no threshold"),
        ("plot sis --kind decay", "needs --dynamics"),
    ],
)
def test_what_the_model_lacks_is_named(cli, command, message):
    run = cli(*command.split())
    assert run.status == 2 and message in run.err


def test_a_lone_regime_keeps_its_notation(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(CONTACT + "[notation]\nTheta = '\\psi'\n")
    assert r"\psi \simeq" in asymptote.derive(path).regimes[0]._repr_markdown_()


@pytest.mark.slow
def test_a_report_has_the_responses(tex, contact, tmp_path):
    made = asymptote.report(contact, tmp_path / "out", dynamics=True)
    assert {"susceptibility", "isotherm", "decay"} <= {path.stem for path in made.figures}
    text = made.tex.read_text()
    assert "isotherm of $\\Theta$" in text and r"\tau_0 = 1" in text
    assert made.verdict == "pass" and overfull_lines(made.tex) == []
