"""Bad input ends with status 2 and a message that points at the place."""

import pytest
import sympy as sp
from support import ROOT, every_model, verified

import asymptote
from asymptote.syntax.plain import parse_conditions, parse_formula
from asymptote.syntax.text_printer import TextPrinter

GOOD = (ROOT / "derivations" / "dias-hase-2021" / "s-sis.toml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ('"k^(-gamma)"', '"k^(-Gamma)"', 6, "did you mean 'gamma'"),
        ('"k^(-gamma)"', '"k^(-gamma"', 6, "not closed"),
        ('"k^(-gamma)"', "k^(-gamma)", 6, "in quotes"),
        ('"k^(-gamma)"', "“k^(-gamma)”", 6, "curly quotes"),
        ('"k^(-gamma)"', '"k^(-2,5)"', 6, "with a point"),
        ('"k^(-gamma)"', '"k^(-lambda*Theta)"', 6, "cannot depend on Theta"),
        ('"k^(-gamma)"', '"9^9^9"', 6, "digits"),
        ('"k^(-gamma)"', '"k/0"', 6, "undefined"),
        ('"k^(-gamma)"', '"__import__(k)"', 6, "unexpected character"),
        ('"k^(-gamma)"', '"eval(k)"', 6, "not a function"),
        ("min =", "minimum =", 7, "unknown key"),
        ("lambda*k", "2k", 10, "operator is missing"),
        ("lambda*k", "lambda*c*k", 10, "'c' is not declared"),
        ("lambda*k", "lambda*m(k)", 10, "m*("),
        ("lambda*k", "k", 2, "appears in no equation"),
        ("avg(k^omega*rho_k)", "rho_k", 13, "inside avg"),
        ('"m >= 1"', '"m >= 1", "gamma < omega"', 3, "contradict"),
        ('"m >= 1"', '"m"', 3, "needs one of"),
        ("[observables]", "[observable]", 15, "did you mean 'observables'"),
        ('rho = "avg(rho_k)"', 'rho = "avg(rho_k) + rho"', 16, "defined by itself"),
        ('rho = "avg(rho_k)"', 'Theta = "avg(rho_k)"', 16, "already"),
        ('rho = "avg(rho_k)"', "[notation]\nTheta = '\\input{x}'", 17, "\\input"),
        ('rho = "avg(rho_k)"', '[notation]\nTheta = "\\theta"', 17, "single quotes"),
        ("title", "format = 2\ntitle", 1, "format 1"),
    ],
)
def test_a_fault_in_a_model_file(cli, tmp_path, old, new, line, message):
    path = tmp_path / "model.toml"
    path.write_text(GOOD.replace(old, new), "utf-8")
    run = cli("derive", path)
    assert (run.status, run.out) == (2, "")
    assert f"{path}:{line}:" in run.err
    assert message in run.err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("derive s-sis --set gamma=2", "gamma = 2 is outside the assumption gamma > 2"),
        ("derive s-sis --set gama=3", "did you mean 'gamma'"),
        ("derive s-sis --set gamma", "NAME=VALUE"),
        ("derive s-sis --set gamma=3 --set γ=4", "two values"),
        ("derive s-sis --set gamma=oo", "finite"),
        ("derive s-sis --set lambda=1", "is the control"),
        ("derive s-sis --assume gamma-omega<1", "contradict"),
        ("derive s-sis --assume m^2<0", "contradicts"),
        ("derive s-sis --assume z>1", "'z' is not declared"),
        ("derive s-sis --terms 0", "from 1 to"),
        ("derive percolation --set m=5/2", "integers"),
        ("derive t-sys", "did you mean 't-sis'"),
        ("derive dias-hase-2021", "is a paper"),
        ("solve sis --set lambda=1 --set m=1", "set gamma"),
        ("solve sis --set gamma=3 --set m=1", "either one value"),
        ("solve sis --set gamma=3 --set m=1 --set lambda=-1", "lambda > 0"),
        ("solve sis --set gamma=3 --set m=1 --sweep lambda=1:2", "first:last:count"),
        ("solve sis --set gamma=3 --sweep m=1:2:3", "over the control"),
        ("expand integral(1/(x+a*e),x,0,1) --small e", "'a' is not declared"),
        ("expand integral(1/x,x,1,2) --small e", "must appear"),
    ],
)
def test_a_fault_in_the_arguments(cli, command, message):
    run = cli(*command.split())
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    "content",
    [
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        GOOD.encode("utf-16-le"),
        GOOD.replace("\n", "\r\n").replace("Standard", "Modèle").encode("cp1252"),
        GOOD.replace("lambda", "λ").replace("Theta", "Θ").replace("-rho", "−ρ").encode(),
        GOOD.replace(" = ", "\u00a0=\u00a0").replace(">=", "≥").encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    path = tmp_path / "mon modèle.toml"
    path.write_bytes(content)
    (regime,) = asymptote.derive(path, set={"gamma": 3.25, "omega": 0.5, "m": 1}).regimes
    assert regime.threshold == sp.S(3) / 7


def test_names_are_plain_symbols_and_decimals_are_exact():
    gamma, beta, n, s, e, i = sp.symbols("gamma beta N S E I")
    assert (
        parse_formula("0.1*gamma^-beta^2 - N/S/E + I") == gamma ** -(beta**2) / 10 - n / (s * e) + i
    )


@every_model
@pytest.mark.parametrize("unicode", [False, True])
def test_printed_formulas_read_back(name, unicode):
    from asymptote.numeric.evaluator import evaluate
    from asymptote.verification.points import point_in

    show = TextPrinter(unicode=unicode)
    for regime in verified(name).derivation.regimes:
        at = point_in(regime.domain) | {sp.Symbol("k"): sp.S(7)}
        for formula in regime.formulas:
            assert evaluate(parse_formula(show(formula)), 20, at).overlaps(
                evaluate(formula, 20, at)
            )
        for condition in regime.conditions:
            assert parse_conditions(show(condition))[0].rel_op == condition.rel_op


def test_new_writes_a_model_that_works_and_keeps_what_is_there(cli, tmp_path):
    path = tmp_path / "mine.toml"
    assert cli("new", path).status == 0
    assert len(cli("derive", path, "--json").json["regimes"]) == 5
    path.write_text("mine")
    assert (cli("new", path).status, path.read_text()) == (2, "mine")


def test_list_names_what_is_shipped(cli):
    shown = cli("list").out
    assert "t-sis" in shown
    assert "dias-hase-2021" in shown


def test_out_of_time(cli):
    run = cli("verify", "group-contagion", "--terms", 4, "--timeout", 0.3)
    assert run.status == 3
    assert "out of time" in run.err
