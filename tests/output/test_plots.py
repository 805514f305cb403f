"""Figures. What is drawn is held against closed forms, through its data."""

import csv
import math

import pytest
import sympy as sp
from support import model

import asymptote
from asymptote.output.figures.plane import Plane

AT_3 = ("sis", "--set", "gamma=3", "--set", "m=1", "--quantity", "Theta")


def exact(control):
    return 1 / (control * math.expm1(1 / control))


def drawn(cli, folder, *options):
    run = cli("plot", *options, "-o", folder / "f.pdf", "--csv", folder / "f.csv")
    assert run.status == 0, run.err
    return list(csv.DictReader((folder / "f.csv").read_text().splitlines()))


def test_the_branch_and_its_law(cli, tmp_path):
    rows = drawn(cli, tmp_path, *AT_3, "--range", "0:2")[1:]
    assert len(rows) > 20 and float(rows[-1]["lambda"]) >= 2
    for x, row in ((float(row["lambda"]), row) for row in rows):
        assert float(row["Theta"]) == pytest.approx(exact(x), rel=1e-5)
        assert float(row["law"]) == pytest.approx(math.exp(-1 / x) / x, rel=1e-5)


def test_the_approach_and_the_effective_exponent(cli, tmp_path):
    for row in drawn(cli, tmp_path, *AT_3, "--kind", "approach"):
        assert float(row["Theta"]) == pytest.approx(exact(float(row["distance"])), rel=1e-5)
    for row in drawn(cli, tmp_path, *AT_3, "--kind", "exponent"):
        x = float(row["distance"])
        assert float(row["exponent"]) == pytest.approx(-1 - 1 / (x * math.expm1(-1 / x)), rel=1e-5)


@pytest.mark.parametrize("a", [2, 5])
def test_both_branches_with_their_stability(a):
    # Θ = 1 − 1/(λ + aΘ) turns at Θ = 1 − 1/√a; for a > 4 that is at a negative λ.
    rate = f'rho_k = "-rho_k + (1 - rho_k)*(lambda*Theta + {a}*Theta^2)"'
    single = model(rates=rate, degrees="weight = 1\nmin = 1\nmax = 1", assume=[])
    rows = [(float(x), float(y), stable) for _, x, y, _, stable in asymptote.plot(single).data[1:]]
    assert {stable for _, _, stable in rows} == {True, False}
    for x, y, stable in rows:
        assert x == pytest.approx(1 / (1 - y) - a * y, abs=1e-4)
        assert stable == (y > 1 - a**-0.5)


def test_the_phase_diagram(cli, tmp_path):
    rows = drawn(
        cli, tmp_path, "s-sis", "--kind", "phases", "--axis", "gamma=2:4", "--axis", "omega"
    )
    assert [row["exponent"] for row in rows[2:]] == ["1/(gamma - omega - 2)", "", "1"]


@pytest.mark.parametrize(
    ("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_each_format_is_the_same_every_time(cli, tmp_path, suffix, start):
    path, options = tmp_path / f"f.{suffix}", [*AT_3, "--kind", "approach"]
    path.write_text("mine")
    assert (cli("plot", *options, "-o", path).status, path.read_text()) == (2, "mine")
    assert cli("plot", *options, "-o", path, "--force").status == 0
    first = path.read_bytes()
    assert cli("plot", *options, "-o", path).status == 0
    assert path.read_bytes() == first and first.startswith(start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "set gamma, m"),
        ("--vary gamma", "NAME=A,B,C"),
        ("--kind pie", "one of branch"),
        ("-o f.jpg", ".pdf, .svg or .png"),
        ("--set gamma=3 --set m=1 --range 2:1", "LOW:HIGH"),
        ("--kind phases --axis gamma --axis z", "two of the free"),
    ],
)
def test_faults(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    run = cli("plot", "sis", *options.split())
    assert run.status == 2 and message in run.err and not list(tmp_path.iterdir())


def test_the_control_against_a_parameter():
    panel = asymptote.plot("sis", kind="phases", set={"m": 1})._panel
    gamma, control = panel.plane.grid()
    clear = (abs(control - (gamma - 3) / (gamma - 2)) > 0.01) & (control > 0)
    assert ((panel.phases[-1].inside > 0) == (control < (gamma - 3) / (gamma - 2)))[clear].all()


def test_a_pole_is_no_boundary():
    plane = Plane(*sp.symbols("x y"), (1, 2), (-1, 1))
    assert plane.extent([sp.Eq(plane.x / plane.y, sp.Rational(1, 2))]) is None
