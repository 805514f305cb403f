"""Tables for a manuscript: what they hold, and that they compile untouched."""

import csv
import io
import re
import shlex
from dataclasses import replace

import pytest
from support import (
    CORE_MODELS,
    close,
    model_text,
    overfull_lines,
    paper_of,
    sharing,
    value,
    verified,
)

import asymptote
from asymptote.output.printers.escape import words_and_mathematics
from asymptote.output.tables import writing

CLASSES = ["{article}", "[preprint,12pt]{elsarticle}", "[twocolumn,aps,pre]{revtex4-2}"]
AT_5 = ("sis", "--set", "gamma=5", "--set", "m=1")


def compiled(folder, fragments, kind="{article}"):
    """The overfull lines of a document that loads only the packages that the fragments name."""
    packages = {re.search(r"\\usepackage\{.*\}", text.splitlines()[0])[0] for text in fragments}
    body = "\n\\clearpage\n".join(fragments)
    main = folder / "paper.tex"
    main.write_text(
        rf"\documentclass{kind}{''.join(sorted(packages))}"
        f"\\begin{{document}}\nText.\n{body}\\end{{document}}",
        "utf-8",
    )
    return overfull_lines(main)


def rows(run):
    return list(csv.DictReader(io.StringIO(run.out)))


@pytest.fixture
def shipped(monkeypatch):
    """Each shipped model is verified once for all the tests."""
    monkeypatch.setattr(writing, "_verified", lambda models: [verified(m.name) for m in models])


@pytest.mark.parametrize(
    "paper", [pytest.param(p, marks=sharing(p)) for p in sorted({*map(paper_of, CORE_MODELS)})]
)
def test_every_fragment_of_every_shipped_model_fits(tex, shipped, tmp_path, paper):
    forms = [{}, {"columns": "threshold,exponent,amplitude"}, {"form": "cases"}, {"form": "macros"}]
    names = [name for name in CORE_MODELS if paper_of(name) == paper]
    tables = [asymptote.table(name, **form) for name in names for form in forms]
    tables += [asymptote.table(names[-2:], **form) for form in forms[:3]]
    assert {table.verdict for table in tables} == {"pass"}
    for kind in CLASSES:
        assert compiled(tmp_path, [table.text for table in tables], kind) == []


@sharing("dias-hase-2021")
def test_two_models_stand_on_the_regimes_of_the_paper(shipped, cli):
    found = rows(cli("table", "s-sis", "t-sis", "--columns", "threshold,exponent", "--form", "csv"))
    assert [row["s-sis rho exponent"] for row in found[::2]] == [
        "1/(2 - gamma + omega)",
        "1/(gamma - omega - 2)",
        "1.00000",
    ]
    assert found[0]["t-sis rho exponent"] == "(3 - gamma + omega)/(2 - gamma + omega)"
    assert found[2]["threshold"] == "(gamma - omega - 2)/(m*(gamma - omega - 1))"


@sharing("joo-lebowitz-2004")
def test_a_repeated_combination_is_named(shipped):
    text = asymptote.table("saturation-power", columns="exponent").text
    assert r"$\eta < 2$ & $1/(2 - \eta)$" in text
    assert r"$\eta = (\gamma - 1)/p$" in text


@sharing("joo-lebowitz-2004")
def test_the_classes_of_table_1_of_joo_and_lebowitz(shipped):
    text = asymptote.table("face-centred", columns="amplitude:rho_A,amplitude:rho_B", digits=5).text
    assert "$7.2361$ & $4.4721$" in text  # 5 + √5 and 2√5


def test_a_sweep_of_a_parameter(cli):
    sweep = "table", "sis", "--set", "m=2", "--assume", "gamma > 4", "--sweep", "gamma=4.5:5:3"
    for row in rows(cli(*sweep, "--digits", 12, "--form", "csv")):
        at = {"g": row["gamma"]}
        assert close(value(row["threshold"]), value("(g - 3)/(2*(g - 2))", at), 11)
        assert close(value(row["rho amplitude"]), value("2*(g - 1)*(g - 4)/(g - 3)^2", at), 11)
    assert "$4$ & ${}.50$ & $0$ & ${}.300$" in cli(*sweep, "--digits", 3).out


def test_a_sweep_of_the_control(cli):
    at = "--set", "gamma=3", "--set", "m=1"
    for row in rows(cli("table", "sis", *at, "--sweep", "lambda=1/2:1:2", "--form", "csv")):
        assert close(value(row["Theta"]), value("1/(x*(exp(1/x) - 1))", {"x": row["lambda"]}), 5)


def test_macros(cli):
    text = cli("table", *AT_5, "--form", "macros").out
    assert r"\newcommand{\SisThreshold}{\ensuremath{2/3}}" in text
    assert r"\newcommand{\SisThresholdValue}{\ensuremath{0.666667}}" in text


@pytest.mark.parametrize("form", writing.FORMS)
def test_a_law_that_failed_is_marked(cli, monkeypatch, form):
    right = asymptote.derive("sis", set={"gamma": 5, "m": 1})
    (regime,) = right.regimes
    law = replace(regime.laws["rho"], amplitude=2 * regime.laws["rho"].amplitude)
    wrong = replace(right, regimes=(replace(regime, laws=regime.laws | {"rho": law}),))
    monkeypatch.setattr(writing, "derive_model", lambda model: wrong)
    run = cli("table", *AT_5, "--form", form)
    assert run.status == 1
    assert (",fail," if form == "csv" else r"{}^{\ddagger}") in run.out


def test_a_users_words_stay_words(tex, tmp_path):
    typed = r"50% of R&D_1 \input{x} --y"
    path = tmp_path / "=a_b.toml"
    path.write_text(f"title = '{typed}'\n" + model_text(assume=["gamma > 4", "m >= 1"]), "utf-8")
    both = [path, "sis"]
    table = asymptote.table(both, caption=typed + r" for $\gamma_1$", assume=["gamma > 4"]).text
    assert compiled(tmp_path, [table, asymptote.table(path).text]) == []
    assert r"50\% of R\&D\_1 \textbackslash{}input\{x\} -{}-y for $\gamma_1$" in table
    assert r"50% of R\&D\_1 \\input\{x\}" in asymptote.table(path, form="markdown").text
    assert ",'=a_b " in asymptote.table(both, form="csv", assume=["gamma > 4"]).text
    assert r"$\input" not in asymptote.table(path, caption=r"$\input{x}$").text.split("\n", 2)[2]


@pytest.mark.parametrize("name", ["t.tex", "t.md", "t.csv"])
def test_only_our_own_files_are_replaced(cli, tmp_path, name):
    path = tmp_path / name
    path.write_text("mine")
    assert (cli("table", *AT_5, "-o", path).status, path.read_text()) == (2, "mine")
    assert cli("table", *AT_5, "-o", path, "--force").status == 0
    assert cli("table", *AT_5, "-o", path).status == 0


def test_the_comment_regenerates_the_table(cli, tmp_path):
    path = tmp_path / "my table.tex"
    cli("table", *AT_5, "--caption", "It's $x$", "--label", "tab:x", "--digits", 3, "-o", path)
    first = path.read_text()
    path.unlink()
    assert cli(*shlex.split(first.splitlines()[1].partition("asymptote ")[2])).status == 0
    assert path.read_text() == first


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--columns beta", "must be threshold"),
        ("--columns law:Rho", "did you mean 'rho'"),
        ("--label a}b", "label"),
        ("--form html", "one of latex"),
        ("--sweep gamma=3:4:2", "needs a value for m"),
    ],
)
def test_faults(cli, options, message):
    run = cli("table", "sis", *options.split())
    assert (run.status, run.out) == (2, "") and message in run.err


def test_new_symbols_keep_clear_of_the_notation(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(model_text(assume=["3 < gamma < 4", "m >= 1"]) + "[notation]\nm = '\\delta'")
    assert r"$\epsilon = \lambda - \lambda_c$" in asymptote.table(path).text
    both = asymptote.table(["sis", path], assume="3 < gamma < 4", names="one,other").text
    assert r"\delta^" not in both and "other" in both


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("k² at $5 and $10", r"k\textsuperscript{2} at \$5 and \$10"),
        (r'"q" at $\lc$', r"``q'' at $\lc$"),
        (r"$\csname input\endcsname$", r"\$\textbackslash{}csname"),
    ],
)
def test_captions(typed, written):
    assert words_and_mathematics(typed, own_macros=True).startswith(written)
