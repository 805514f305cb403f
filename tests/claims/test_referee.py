"""Whole manuscripts. The verdicts beside their equations are model-labelled, from closed forms."""

import json
from pathlib import Path

import pytest
import sympy as sp
from support import model, model_text

import asymptote
from asymptote import InputError

FOLDER = Path(__file__).with_name("manuscripts")
RIGHT = r"\[ \rho_k = \frac{\lambda k\Theta}{1 + \lambda k\Theta} \]"
WRONG = r"\[ \dot\rho_k = \rho_k + \lambda k\Theta(1 - \rho_k) \]"
UNREAD = r"\[ \nabla x = 1 \]"


@pytest.fixture
def written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(*lines, name="paper.tex"):
        Path(name).write_text("\n".join(lines), encoding="utf-8")
        return name

    return write


def verdicts(path, source="sis"):
    return [
        (claim.line, claim.verdict) for claim in asymptote.check(source, manuscript=path).claims
    ]


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("exercises.tex", "sis"),
        pytest.param("letter.tex", "sis", marks=pytest.mark.slow),
        pytest.param("thesis.tex", "sis", marks=pytest.mark.slow),
        pytest.param("lectures.md", "percolation-gf", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_every_line_gets_its_verdicts(name, model):
    lines = (FOLDER / name).read_text(encoding="utf-8").splitlines()
    expected = [
        (number, verdict)
        for number, line in enumerate(lines, 1)
        for verdict in line.partition("% expect ")[2].removesuffix("-->").split()
    ]
    claims = asymptote.check(model, manuscript=FOLDER / name).claims
    assert [(c.line, c.verdict + "*" * bool(c.inherits)) for c in claims] == expected
    refuted = [claim for claim in claims if claim.verdict == "refuted"]
    assert all(any(finding.witness for finding in claim.findings) for claim in refuted)


@pytest.mark.parametrize(
    ("lines", "options", "status"),
    [
        ([RIGHT, UNREAD], [], 0),
        ([RIGHT, UNREAD], ["--strict"], 1),
        ([RIGHT], ["--strict"], 0),
        ([UNREAD, WRONG], [], 1),
    ],
)
def test_the_status(written, cli, lines, options, status):
    assert cli("check", "sis", written(*lines), *options).status == status


def test_the_list_and_its_json(written, cli):
    path = written(UNREAD, "", WRONG, RIGHT)
    out = cli("check", "sis", path).out.splitlines()
    heads = [line.split(": ")[:2] for line in out if line.startswith(path)]
    assert heads == [[f"{path}:1", "unread"], [f"{path}:3", "refuted"], [f"{path}:4", "confirmed"]]
    assert out[-1] == "1 confirmed, 1 refuted, 1 unread"
    claims = json.loads(cli("check", "sis", path, "--json").out)["claims"]
    assert [claim["line"] for claim in claims] == [1, 3, 4]
    assert "- rho_k" in claims[1]["findings"][0]["derived"]["text"]


def test_an_included_file_has_its_own_lines(written):
    written("", RIGHT, name="part.tex")
    audit = asymptote.check("sis", manuscript=written(r"\input{part}", r"\input{lost}", WRONG))
    assert [claim.place for claim in audit.claims] == ["part.tex:2", "paper.tex:3"]
    assert "'lost' is missing" in audit.notes[0]


def test_skip_leaves_out_one_display_or_a_section(written):
    skip = "% asymptote: skip"
    assert verdicts(written(skip, WRONG, RIGHT)) == [(3, "confirmed")]
    lines = skip, r"\section{Aside}", WRONG, "and", WRONG, r"\section{Back}", RIGHT
    assert verdicts(written(*lines)) == [(7, "confirmed")]


def test_a_dollar_sign_left_open_does_not_cost_the_rest(written):
    lines = r"$$ \rho = ", "", "And now some words.", f"${RIGHT[2:-2].join('$$')}$"
    assert verdicts(written(*lines, name="notes.md")) == [(1, "unread"), (4, "confirmed")]


@pytest.mark.parametrize(
    ("comment", "message"),
    [
        ("asume gamma > 3", "assume"),
        ("assume gamma < 1", "contradict"),
        ("model nowhere.toml", "no such file"),
        ("define 3 = x", "new name"),
    ],
)
def test_a_bad_comment_names_its_line(written, comment, message):
    with pytest.raises(InputError, match=rf"paper.tex:2:.*{message}"):
        verdicts(written("", f"% asymptote: {comment}", RIGHT))


def test_a_text_without_equations_is_an_error(written):
    with pytest.raises(InputError, match="no displayed equation"):
        verdicts(written("Only $x = 1$."))


@pytest.mark.parametrize(
    "formula",
    [
        r"\rho_k(0) = 0",
        r"\rho_k(t+1) = \rho_k(t)",
        r"\frac{dy}{dx} = 0",
        r"\sum_{k=5}^\infty P(k) = 1",
        r"\Theta = 1 - \sum_k P(k)^2",
    ],
)
def test_what_means_something_else_is_not_confirmed(written, formula):
    lines = "% asymptote: assume m = 1, gamma = 5", f"$${formula}$$"
    assert verdicts(written(*lines))[0][1] in ("unread", "undecided", "refuted")


@pytest.mark.parametrize(
    "formula",
    [
        r"\Theta^{C_{II}} = 1 - e^{-\lambda}",
        r"\rho^{m} = \lambda\Theta",
        r"\lambda_c = 1/k",
        r"\rho \sim (\lambda - \lambda_c)\Theta(\lambda - \lambda_c)",
        r"\lambda\langle k^2(1 - \rho_k)^2\rangle/\langle k\rangle = 1",
        r"\gamma = 2 + 1/m",
    ],
)
def test_what_may_mean_something_else_is_not_refuted(written, formula):
    lines = "% asymptote: assume gamma > 4", f"$${formula}$$"
    assert verdicts(written(*lines))[0][1] in ("unread", "undecided", "definition")


def test_the_closed_equations_of_poisson_degrees(written):
    poisson = 'weight = "c^k/factorial(k)"\nmin = 0\ninteger = true'
    equation = 'u = "1 - lambda + lambda*avg(k*u^(k - 1))/avg(k)"'
    lines = r"$$u = 1 - \lambda + \lambda e^{c(u-1)}$$", r"$$u = 1 - \epsilon$$"
    path = written(*lines, r"$$\epsilon = \lambda (1 - e^{-c\epsilon})$$")
    found = verdicts(path, model(equation, ["c > 0"], poisson, ""))
    assert found == [(1, "confirmed"), (2, "definition"), (3, "confirmed")]


@pytest.mark.slow
def test_the_report_typesets_the_list(written, tex):
    path = written(RIGHT, WRONG, r"\[ 100\% \& \weird_{#} = 1 \]")
    report = asymptote.report("sis", "out", set={"gamma": 5, "m": 1}, manuscript=path, pdf=True)
    source = report.tex.read_text(encoding="utf-8")
    assert report.pdf.exists() and "line 2" in source and "1 refuted, 1 unread" in source


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ("In the absence of vaccination,", "undecided"),
        ("For $v = 0$,", "undecided"),
        ("For $v = 1/2$,", "refuted"),
        ("Hence", "refuted"),
    ],
)
def test_a_special_case_in_words_is_not_refuted(written, words, verdict):
    vaccinated = model(
        'Theta = "(1 - v)*avg(k*rho_k)/avg(k)"', ["gamma > 4", "m >= 1", "0 < v < 1"]
    )
    right = r"With $s = 1 - v$, \[ \lambda_c = \frac{\langle k\rangle}{s\langle k^2\rangle} \]"
    path = written(right, words, r"\[ \lambda_c = \langle k\rangle/\langle k^2\rangle \]")
    assert verdicts(path, vaccinated) == [(1, "confirmed"), (3, verdict)]


@pytest.mark.slow
def test_the_right_decay_is_written_in_the_time():
    audit = asymptote.check("sis", r"\rho \sim 1/t", set={"gamma": 4, "m": 1})
    t = sp.Symbol("t")
    assert audit.claims[0].findings[0].derived.sides[1] * t * sp.log(t) == sp.Rational(3, 2)


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (r"With $t = 1 - T/T_c$, \[ M \sim t^{1/2} \]", "confirmed"),
        (r"With $t = 1 - T/T_c$, \[ M \sim t \]", "refuted"),
        (r"With $t = 1 - T/T_c$, \[ \chi \sim 1/t \]", "confirmed"),
        (r"Heisenberg spins have \[ T_c = \langle k^2\rangle/(3\langle k\rangle) \]", "undecided"),
        (r"At low temperature \[ M = 1 - e^{-2/T} \]", "undecided"),
    ],
)
@pytest.mark.slow
def test_a_text_on_magnets(written, line, verdict):
    path = written("% asymptote: assume gamma = 7, m = 1", line)
    assert verdicts(path, "ising-field") == [(2, verdict)]


def test_the_field_takes_no_condition():
    with pytest.raises(InputError, match="field H"):
        asymptote.check("ising-field", r"M \sim (T_c - T)^{1/2}", assume="H > 0")


@pytest.mark.slow
def test_an_approximation_is_not_refuted_where_it_happens_to_vanish():
    """1 − T_c⟨1/k⟩ = 0 at γ = (3 + √13)/2, and the Langevin function tends to 1 − 1/x."""
    langevin = 'u = "avg(k*(coth(k*u/T) - T/(k*u)))/avg(k)"'
    observable = 'M = "avg(coth(k*u/T) - T/(k*u))"'
    spins = model(
        langevin, ["3 < gamma < 4", "m >= 1"], rates="", observables=observable, control="T"
    )
    assert asymptote.check(spins, r"M \simeq 1 - T\langle 1/k\rangle").verdict == "undecided"


@pytest.mark.slow
def test_a_witness_gives_no_value_to_a_second_order_parameter():
    values = {"a": 5, "b": 5, "r": 2}
    (claim,) = asymptote.check("bipartite-sis", r"\Phi \simeq 7\Theta", set=values).claims
    assert not {*claim.findings[0].witness.point} & {*claim.model.self_consistency}


@pytest.mark.parametrize(
    "line",
    [
        r"With all-to-all contacts, \[ \rho = 1 - \lambda_c/\lambda \]",
        r"Our simulations find \[ \rho \sim (\lambda - \lambda_c)^{0.63} \]",
        r"From a single seed, \[ \rho \sim t^{1/2} \]",
        r"After rescaling the rate, \[ \lambda_c = \langle k\rangle^2/\langle k^2\rangle \]",
    ],
)
def test_other_conventions_in_words_are_not_refuted(written, line):
    assert verdicts(written("% asymptote: assume gamma > 4", line)) == [(2, "undecided")]


def test_the_commands_of_iopart(written):
    rate = r"\[ \fl \eqalign{\frac{\rmd\rho_k}{\rmd t} &= \lambda k\Theta(1 - \rho_k) - \rho_k} \]"
    cases = r"\[ \lambda_c = \cases{0 & for $\gamma < 3$ \\ 1/m & for $\gamma > 3$ \\} \]"
    assert verdicts(written(r"\[ \rho_k = \Or(\Theta) \]")) == [(1, "confirmed")]
    assert verdicts(written(rate, cases)) == [(1, "confirmed"), (2, "confirmed"), (2, "refuted")]


def test_a_finite_network_in_words_is_not_refuted(written):
    line = r"A finite network has a linear onset, \[ \rho \sim \lambda - \lambda_c \]"
    assert verdicts(written("% asymptote: assume gamma = 7/2", line)) == [(2, "undecided")]


def test_an_error_bar_is_no_choice_of_signs():
    with pytest.raises(InputError, match="uncertainty"):
        asymptote.check("sis", r"\lambda_c = 0.66 \pm 0.02", set={"gamma": 5, "m": 1})


def test_heavy_tails_in_words_are_not_refuted_by_finite_moments(written):
    path = written(r"\[ \lambda_c = 0 \]", r"On a scale-free network \[ \lambda_c = 0 \]")
    assert verdicts(path, model(assume=[], degrees="")) == [(1, "refuted"), (2, "undecided")]


def test_the_trivial_solution_of_degree_classes_is_not_refuted(written):
    classes = 'names = ["A", "B"]\ndegree = [2, 8]\nconditional = [[0, 1], [1, 0]]'
    path = written(model_text(assume=[], degrees=""), "[classes]", classes, name="classes.toml")
    audit = asymptote.check(path, [r"\rho_A = 0", r"\rho_A = \rho_B"])
    assert [claim.verdict for claim in audit.claims] == ["undecided", "refuted"]


def test_each_side_of_a_chain_that_ends_in_zero_vanishes(written):
    path = written(r"\[ \frac{d\rho_k}{dt} = \frac{d\Theta}{dt} = 0 \]", r"\[ \rho = \Theta = 0 \]")
    assert verdicts(path) == [(1, "confirmed"), (2, "confirmed")]


def test_a_value_at_full_occupation_is_not_refuted(written):
    core = model('Z = "p*(3*Z^2 - 2*Z^3)"', ["p <= 1"], "", "", control="p")
    assert verdicts(written("$$Z = 1$$", "$$Z = 2$$"), core) == [(1, "undecided"), (2, "refuted")]
