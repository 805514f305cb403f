"""No cell of a CSV file is run by a spreadsheet, and its formulas still read back."""

import csv
import io

import pytest
import sympy as sp

import asymptote
from asymptote.output.tables.spreadsheet import Readable, as_csv
from asymptote.syntax.plain import parse_conditions, parse_formula

MODEL = """
control = "c"
assume = ["-2 < a < 0", "b > 0"]

[self_consistency]
x = "c*b*x + (a + 1)*x^2 - x^3"

[observables]
y = "-b*x"
"""


def cells(text):
    return list(csv.reader(io.StringIO(text)))


def numbers_among_signed(rows):
    """Raises if a cell that starts with a sign is no number."""
    return [float(x) for row in rows for x in row if x.startswith(("=", "+", "-", "@"))]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "@mine.toml").write_text(MODEL)
    return tmp_path / "@mine.toml"


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        (-1.5e-9, "-1.5e-09"),
        ("-0.50", "-0.50"),
        (Readable("-3"), "-3"),
        (Readable("-1/2"), "(-1/2)"),
        (Readable("-a + 1"), "(-a + 1)"),
        (Readable("-1/2 <= a < 1, -1 < b < 0"), "(-1/2) <= a < 1, -1 < b < 0"),
        (Readable("a = -1"), "a = -1"),
        *((name, "'" + name) for name in ("=A1", "+x", "-1+1", "@x", "\t=A1", "-inf")),
    ],
)
def test_a_cell_in_a_heading_or_a_row(cell, written):
    assert [row[0] for row in cells(as_csv([[cell], [cell]]))] == [written, written]


def test_a_table_reads_back(path):
    rows = cells(asymptote.table(path, columns="amplitude", form="csv").text)
    assert numbers_among_signed(rows) == []
    a, b = sp.symbols("a b")
    assert parse_conditions(rows[1][0]) == parse_conditions("-2 < a < -1")
    assert sp.cancel(parse_formula(rows[1][1]) - b**2 / (a + 1)) == 0
    assert rows[2][1].startswith("(-") and parse_formula(rows[2][1]) == -(b ** sp.Rational(3, 2))


def test_the_numbers_of_a_sweep_stay_numbers(path):
    table = asymptote.table(path, set={"b": 1}, sweep="a=-7/4:-5/4:2", form="csv")
    assert numbers_among_signed(cells(table.text)) == [-1.75, -1.33333, -1.25, -4.0]


def test_the_data_of_figures(path, tmp_path):
    data = tmp_path / "data.csv"
    asymptote.plot(path, kind="phases", axes=["a", "b"], csv=data)
    assert cells(data.read_text())[1][0] == "(-2) < a < -1"
    other = tmp_path / "=other.toml"
    other.write_text(MODEL)
    asymptote.plot([path, other], set={"a": "-3/2", "b": 1}, csv=data)
    rows = cells(data.read_text())
    assert {row[0] for row in rows[1:]} == {"'@mine", "'=other"}
    assert numbers_among_signed(rows)
