"""What is too long for its line is broken, and keeps its value. Nothing is scaled."""

import re

import pytest
from support import close, model, overfull_lines, value
from sympy import Symbol
from test_tables import CLASSES, compiled

import asymptote
from asymptote.output.document import tree as t
from asymptote.output.printers.latex import captioned
from asymptote.output.printers.line_breaks import widest_line
from asymptote.output.printers.mathematics import display
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.plain import parse_formula

LONG = "(1 + 2*a*b + 3*a^2*b + 4*a*b^2 + 5*a^3 + 6*b^3 + 7*a^4*b + 8*a*b^4)"
IN_X = "(1 + 2*a*x + 3*a^2*x + 4*a*x^2 + 5*a^3 + 6*x^3 + 7*b^4*x + 8*b*x^4)"
FORMULAS = [
    f"a/{LONG}",
    f"-b*log{LONG}",
    f"a/log{LONG}^2",
    f"a/exp(-{LONG})",
    f"b*Gamma{LONG}",
    f"polylog(3, 1/{LONG})",
    f"sqrt(a/{LONG})/b",
    f"(1/{LONG})^a",
    f"integral({IN_X}, x, 0, 1)",
    f"b/integral(-x/{IN_X}, x, 0, 1)",
    f"sum({IN_X}, x, 0, 3)*sum(1/{IN_X}, x, 1, 4)",
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_broken_formula_reads_back(formula):
    shown = display(t.Equation(Symbol("y"), t.EQUALS, parse_formula(formula)), LatexPrinter(), 18)
    assert widest_line(shown) <= 18 and r"\\" in shown
    one_line = re.sub(r"\\(begin|end)\{aligned\}|&|\\\\|\\q?quad|\{\}", " ", shown)
    (statement,) = read_claim(one_line, Vocabulary({x: Symbol(x) for x in "aby"}, {}))
    (reading,) = statement.readings
    read = reading.branches[0].sides[1].expr
    at = {"a": "1/3", "b": "2/5"}
    assert close(value(read, at, 15), value(formula, at, 15), 13)


def test_a_long_left_side_is_broken_too():
    long = parse_formula(f"log{LONG}")
    assert widest_line(display(t.Equation(long, t.EQUALS, long), LatexPrinter(), 18)) <= 18


def test_the_columns_that_do_not_fit_go_on_below(tex, tmp_path):
    rows = [[name, *(f"${n}.234567$" for n in range(20))] for name in ("head", "first", "second")]
    table, main = captioned("Many.", rows), tmp_path / "wide.tex"
    main.write_text(
        r"\documentclass{article}\usepackage[textwidth=16cm]{geometry}\usepackage{booktabs,caption}"
        rf"\begin{{document}}{table}\end{{document}}"
    )
    assert overfull_lines(main) == []
    assert table.count("second") == table.count(r"\toprule") > 1 == table.count("Many.")
    assert re.findall(r"second.*", table)[-1].endswith(r"$19.234567$ \\")
    assert table.count(".234567") == 60


def log_normal():
    return model(
        'Theta = "avg(k*rho_k/(1 + k/10))/avg(k)"',
        ["s > 0"],
        'weight = "exp(-log(k)^2/(2*s^2))/k"\nmin = 1',
        observables='rho = "avg(rho_k)"',
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "source", [log_normal, lambda: asymptote.load("k-core", set={"K": 3}, assume="gamma > 3")]
)
def test_long_laws_fit_unscaled(tex, tmp_path, monkeypatch, source):
    report = asymptote.report(source(), tmp_path, steps=True)
    assert overfull_lines(report.tex) == []
    monkeypatch.setattr("asymptote.output.tables.writing._verified", lambda _: report.verifications)
    forms = [{"columns": "threshold,exponent,amplitude,law,limit"}, {"form": "cases"}]
    tables = [asymptote.table(source(), **form).text for form in forms]
    for kind in CLASSES:
        assert compiled(tmp_path, tables, kind) == []
    assert not re.search("resizebox|scalebox", "".join([report.tex.read_text(), *tables]))
