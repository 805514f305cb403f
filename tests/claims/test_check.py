"""Claims are confirmed when right, refuted when wrong, and never the other way round."""

import random
from functools import cache

import pytest
import sympy as sp
from support import close, every_model, model, reported, sharing, value, verified

import asymptote
from asymptote.numeric.evaluator import evaluate
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import Vocabulary
from asymptote.syntax.text_printer import text
from asymptote.verification.points import point_in


def said(claim):
    return " ".join(
        "".join(w if isinstance(w, str) else text(w) for w in f.says) for f in claim.findings
    )


def judged(name, claim, *assume, **options):
    (found,) = asymptote.check(name, claim, assume=assume, **options).claims
    return found


@cache
def refuted_in(paper):
    claims = reported(paper).audit.claims
    assert "undecided" not in {claim.verdict for claim in claims}
    refuted = [claim for claim in claims if claim.verdict == "refuted"]
    assert all(any(f.witness and f.derived for f in claim.findings) for claim in refuted)
    return refuted


@sharing("dias-hase-2021")
def test_the_audit_of_dias_and_hase():
    prefactor, *remainders, standard, threshold = refuted = refuted_in("dias-hase-2021")
    assert [c.label for c in refuted] == [
        "28",
        "36",
        "39",
        "Conclusions, s-SIS",
        "Conclusions, t-SIS",
    ]
    assert "too large by a factor (gamma - omega - 1)/(gamma - omega - 2)" in said(prefactor)
    for claim in remainders:
        assert [text.conditions(c) for c in claim.holds_for] == [["2 < alpha < 3"]]
        assert "log(1/epsilon)" in said(claim)
        assert "epsilon^(3 - alpha)" in said(claim)
    for claim in (standard, threshold):
        assert text(claim.findings[0].derived.sides[1]) == "1/(gamma - omega - 2)"


@sharing("joo-lebowitz-2004")
def test_the_audit_of_joo_and_lebowitz():
    figure, first, second = refuted = refuted_in("joo-lebowitz-2004")
    assert [c.label for c in refuted] == ["Fig. 3", "Appendix (i)", "Appendix (ii)"]
    assert close(value(figure.findings[0].derived.sides[1]), value("10/(25 + 50*log(20))"), 25)
    assert "Theta's exponent" in said(first)
    assert "in lambda - lambda_c, not in lambda" in said(second)


def test_the_audit_of_boguna():
    assert [c.verdict for c in asymptote.check("boguna-2003").claims] == ["confirmed"] * 2


AT_3 = {"set": {"gamma": 3, "m": 2}}
NUMBERS = {"set": {"gamma": "13/4", "omega": "1/2", "m": 1}}
VERDICTS = [
    ("sis", r"\rho \sim \lambda - \lambda_c", ["gamma > 4"], {}, "confirmed"),
    ("sis", r"\rho \propto |\lambda - \lambda_c|^\beta", ["gamma > 4"], {}, "confirmed"),
    ("sis", r"\rho \sim \lambda - \lambda_c", ["gamma >= 4"], {}, "refuted"),
    (
        "sis",
        r"\rho \simeq \frac{3m(\lambda-\lambda_c)}{|\ln(\lambda-\lambda_c)|}",
        ["gamma = 4"],
        {},
        "confirmed",
    ),
    (
        "sis",
        r"\rho \simeq -\frac{3m(\lambda-\lambda_c)}{\ln(\lambda-\lambda_c)}, \quad \gamma = 4",
        [],
        {},
        "confirmed",
    ),
    ("sis", r"\Theta \ln \Theta \sim \lambda - \lambda_c", ["gamma = 4"], {}, "confirmed"),
    ("sis", r"\rho \simeq 2 e^{-1/(m\lambda)}", ["gamma = 3"], {}, "confirmed"),
    ("sis", r"\rho \simeq 2.001000 e^{-1/(m\lambda)}", ["gamma = 3"], {}, "refuted"),
    ("sis", r"\rho \sim e^{-2/(m\lambda)}", ["gamma = 3"], {}, "refuted"),
    ("sis", r"\ln \rho \simeq -\frac{1}{m\lambda}", ["gamma = 3"], {}, "confirmed"),
    ("sis", r"\rho \sim e^{-1/m\lambda}", ["gamma = 3"], {}, "confirmed"),
    (
        "sis",
        r"\Theta = \frac{1}{\lambda m (e^{1/(\lambda m)} - 1)}",
        ["gamma = 3"],
        {},
        "confirmed",
    ),
    ("sis", r"\Theta = \frac{e^{-1/(\lambda m)}}{\lambda m}", ["gamma = 3"], {}, "refuted"),
    ("sis", r"\rho_k = \frac{\lambda k\Theta}{1 + \lambda k\Theta}", [], {}, "confirmed"),
    ("sis", r"\rho_k \simeq \lambda k\Theta", [], {}, "confirmed"),
    ("sis", r"\beta = \max(1, 1/(\gamma - 3))", ["gamma > 3"], {}, "confirmed"),
    ("sis", r"\beta = 1/|\gamma - 3|", ["gamma > 3"], {}, "refuted"),
    ("sis", r"\beta_\Theta = (\gamma - 2)/(3 - \gamma)", ["gamma < 3"], {}, "confirmed"),
    ("sis", r"\lambda_c = 0", ["gamma <= 3"], {}, "confirmed"),
    ("sis", r"\lambda_c \propto 1/m", ["gamma > 3"], {}, "confirmed"),
    ("sis", r"\langle k^2 \rangle = \infty", ["gamma <= 3"], {}, "confirmed"),
    ("sis", r"\langle k^2 \rangle = \frac{(\gamma-1) m^2}{\gamma - 3}", [], {}, "refuted"),
    ("sis", r"\rho \sim \lambda \quad (\lambda \to \infty)", [], {}, "refuted"),
    (
        "sis",
        r"\rho \sim \lambda^{1/(3-\gamma)} \quad (\lambda \to 0)",
        ["gamma < 3"],
        {},
        "confirmed",
    ),
    ("sis", r"\lambda_c = \begin{cases} 0 & \gamma \le 3 \end{cases}", [], {}, "confirmed"),
    ("sis", "rho ~= 2*exp(-1/(2*lambda))", [], AT_3, "confirmed"),
    ("sis", "Θ ≃ exp(−1/(2λ))/(2λ)", [], AT_3, "confirmed"),
    ("t-sis", r"\lambda_c \approx 0.4286", [], NUMBERS, "confirmed"),
    ("t-sis", r"\lambda_c \approx 0.4285", [], NUMBERS, "refuted"),
    ("t-sis", r"\rho \simeq 0.505 (\lambda - \lambda_c)^{4/3}", [], NUMBERS, "confirmed"),
    ("t-sis", r"\rho \simeq 0.506 (\lambda - \lambda_c)^{4/3}", [], NUMBERS, "refuted"),
    ("t-sis", r"\rho \sim (\lambda - \lambda_c)^{1.33}", [], NUMBERS, "confirmed"),
    ("t-sis", r"\rho \sim (\lambda - \lambda_c)^{1.34}", [], NUMBERS, "refuted"),
    ("t-sis", r"\rho \sim e^{-1/(\lambda m)}", ["gamma - omega = 2"], {}, "refuted"),
    (
        "s-sis",
        r"\Theta = \frac{\lambda - \lambda_c}{m^2\lambda_c^3}"
        r"\frac{\gamma-\omega-3}{\gamma-\omega-1} + O(\delta^2)",
        ["gamma - omega > 4"],
        {},
        "confirmed",
    ),
    (
        "s-sis",
        r"\Theta = \frac{\lambda - \lambda_c}{m^2\lambda_c^3}"
        r"\frac{\gamma-\omega-3}{\gamma-\omega-1} + O(\delta^2)",
        ["3 < gamma - omega < 4"],
        {},
        "refuted",
    ),
    ("ising", r"M \sim (K - K_c)^{1/2}", ["gamma > 5"], {}, "confirmed"),
    (
        "percolation",
        r"p_c = \frac{\zeta(\gamma-1, m)}{\zeta(\gamma-2, m) - \zeta(\gamma-1, m)}",
        ["gamma > 3"],
        {},
        "confirmed",
    ),
    (
        "group-contagion",
        r"\rho \sim \lambda - \lambda_c",
        [],
        {"set": {"gamma": 6, "m": 1, "a": 2}},
        "refuted",
    ),
    (
        "sis",
        r"\int_\epsilon^\infty \frac{e^{-t}}{t} dt = -\ln\epsilon - \gamma_E + O(\epsilon)",
        [],
        {},
        "confirmed",
    ),
    (
        "sis",
        r"\int_\epsilon^\infty \frac{e^{-t}}{t} dt = -\ln\epsilon + O(\epsilon)",
        [],
        {},
        "refuted",
    ),
    ("sis", r"\int_\epsilon^\infty \frac{dx}{x(1+x)} = \ln(1 + 1/\epsilon)", [], {}, "confirmed"),
    (
        "sis",
        r"\epsilon := \lambda m \Theta, \qquad \rho \simeq \frac{\gamma-1}{\gamma-2}\epsilon",
        [],
        {},
        "confirmed",
    ),
    (
        "saturation-power",
        r"\beta = 1/(\eta - 2) \text{ for } 2 < \eta < 3",
        [],
        {"define": "eta = (gamma - 1)/p"},
        "confirmed",
    ),
]


@pytest.mark.parametrize(("name", "claim", "assume", "options", "verdict"), VERDICTS)
def test_verdicts(name, claim, assume, options, verdict):
    found = judged(name, claim, *assume, **options)
    assert found.verdict == verdict, said(found)
    assert verdict != "refuted" or any(finding.witness for finding in found.findings)


def test_the_constant_of_a_proportionality_is_reported():
    (finding,) = judged("sis", r"\rho \sim e^{-1/(m\lambda)}", "gamma = 3").findings
    assert finding.constant == 2


def test_a_claim_over_several_regimes_says_where_it_holds():
    claim = judged("s-sis", r"\rho \sim (\lambda - \lambda_c)")
    assert [text.conditions(c) for c in claim.holds_for] == [["gamma - omega > 3"]]


def test_both_readings_of_an_ambiguous_formula_are_shown(cli):
    run = cli(
        "check", "sis", "--claim", r"\rho \sim e^{-1/m\lambda}", "--assume", "gamma = 3", "--json"
    )
    assert run.status == 0 and "brackets" in run.json["claims"][0]["notes"][0]
    assert [r["verdict"] for r in run.json["claims"][0]["readings"]] == ["confirmed", "refuted"]


def test_general_moments_and_an_ordered_phase_below():
    claim = (
        r"\Theta \simeq \frac{\langle k\rangle}{\lambda_c^3\langle k^3\rangle}(\lambda - \lambda_c)"
    )
    assert judged(model(assume=[], degrees=""), claim).verdict == "confirmed"
    ising = model('h = "avg(k*tanh(k*h/T))/avg(k)"', rates="", control="T")
    assert judged(ising, r"h \sim \sqrt{1 - T/T_c}", "gamma > 5").verdict == "confirmed"


MANUSCRIPT = r"""\documentclass{article}
\input{macros}
\begin{document}
\begin{equation} \eta = \gamma - \omega \label{eq:eta} \end{equation}
\begin{align}
  \lc &= \frac{\mean{k^\omega}}{\mean{k^{\omega + 1}}}, \label{eq:threshold} \\  % right
  \beta &= \begin{cases} 1/(\eta - 2), & 2 < \eta < 3, \\ 2, & \eta > 3. \end{cases} \label{eq:beta}
\end{align}
\begin{equation} \rho \sim \unknown \label{eq:bad} \end{equation}
\end{document}
"""


def test_a_manuscript_is_guarded_by_the_exit_status(cli, tmp_path):
    (tmp_path / "macros.tex").write_text(
        r"\newcommand{\lc}{\lambda_{\rm c}} \def\mean#1{\left<#1\right>}"
    )
    (path := tmp_path / "paper.tex").write_text(MANUSCRIPT)
    assert cli("check", "s-sis", path, "--label", "eq:threshold").status == 0
    run = cli("check", "s-sis", path, "--define", "eq:eta", "--label", "eq:beta", "--json")
    assert run.status == 1
    assert [c["verdict"] for c in run.json["claims"]] == ["confirmed", "refuted"]
    assert run.json["claims"][1]["findings"][0]["derived"]["latex"] == r"\beta = 1"
    run = cli("check", "s-sis", path, "--label", "eq:bad")
    assert run.status == 2
    assert f"{path}:9:28" in run.err


def test_a_users_own_list_of_claims(cli, tmp_path):
    listed = "[models]\nmine = 'sis'\n[[claims]]\nwhere = '3'\n"
    listed += "formula = '\\beta = 1'\nassume = 'gamma > 4'\n"
    (path := tmp_path / "claims.toml").write_text(listed)
    assert "3: confirmed" in cli("check", path).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "nothing to check"),
        (("--claim", r"\rho"), "asserts nothing"),
        (("--claim", r"\rho \sim \mu"), "'mu' is not declared"),
        (("--claim", r"\beta = 1", "--assume", "gama > 4"), "did you mean 'gamma'"),
        (("--claim", r"\beta = 1 \text{ for } \gamma < 1"), "contradict"),
        (("--label", "eq:1"), "manuscript"),
        (("--define", "A_3(1) = m", "--claim", "A_3(2) = m"), "argument 1 only"),
    ],
)
def test_bad_input(cli, arguments, message):
    run = cli("check", "sis", *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


# Right claims from the paper, with a slot for each thing that a mutation may change.
RIGHT = [
    (
        "s-sis",
        "lambda_c = {f}(gamma - omega {-} 2)/(m^{1}*(gamma - omega - {1}))",
        "gamma - omega > {b2}",
    ),
    (
        "s-sis",
        "lambda*m*Theta ~= {f}(gamma - omega - 3)/(gamma {-} omega - 2)"
        "*(lambda - lambda_c)^{1}/lambda",
        "gamma - omega > {b3}",
    ),
    ("t-sis", "rho ~= {f}(gamma {-} 1)/(gamma - 2)*lambda^{1}*m*Theta^{1}", "m >= 1"),
    (
        "t-sis",
        "Theta ~= {f}(m*Gamma(2 - gamma + omega)*lambda^{1})^({1}/(2 {-} gamma + omega))/m",
        "gamma - omega < {B2}",
    ),
    ("t-sis", "Theta ~= {f}exp(1 {-} EulerGamma)/m*exp(-{1}/(lambda*m))", "gamma - omega = 2"),
    ("sis", "rho ~= {f}3*m*(lambda - lambda_c)^{1}/log(1/(lambda - lambda_c))^{1}", "gamma = 4"),
    (
        "sis",
        "integral(1/(x^a*(1 + x)), x, epsilon, oo) = {f}pi/sin(pi*a)"
        " {-} epsilon^(1 - a)/(1 - a) + O(epsilon^(1 + {1} - a))",
        "0 < a < 1",
    ),
]
SLOTS = {
    "{f}": ("", ["-", "2*", "1000001/1000000*", "m*"]),
    "{-}": ("-", ["+"]),
    "{1}": ("1", ["2", "(1001/1000)"]),
    "{b2}": ("2", ["19/10"]),
    "{b3}": ("3", ["29/10", "2"]),
    "{B2}": ("2", ["21/10"]),
}


def filled(template, dice=None):
    pieces = template.replace("{", "\0{").replace("}", "}\0").split("\0")
    chosen = dice and dice.choice([i for i, piece in enumerate(pieces) if piece in SLOTS])
    return "".join(
        piece
        if piece not in SLOTS
        else dice.choice(SLOTS[piece][1])
        if i == chosen
        else SLOTS[piece][0]
        for i, piece in enumerate(pieces)
    )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "claim", "condition"), RIGHT)
def test_no_mutation_of_a_right_claim_is_confirmed(name, claim, condition):
    template, dice = f"{claim}|{condition}", random.Random(claim)
    assert judged(name, *filled(template).split("|")).verdict == "confirmed"
    for mutant in dict.fromkeys(filled(template, dice) for _ in range(5)):
        assert judged(name, *mutant.split("|")).verdict != "confirmed", mutant


@every_model
def test_every_formula_printed_in_latex_reads_back(name):
    derivation = verified(name).derivation
    printer = derivation.model.latex_printer()
    for regime in derivation.regimes:
        formulas = regime.formulas + [law.at(sp.Symbol("delta")) for law in regime.laws.values()]
        formulas += [law.short_amplitude for law in regime.laws.values() if law.short_amplitude]
        formulas += [closed for _, closed in regime.integrals]
        formulas += [f for step in regime.steps for f in (step.left, *step.right)] * (
            name == "t-sis"
        )
        for formula in dict.fromkeys(formulas):
            symbols = sorted(formula.free_symbols, key=str)
            at = {s: sp.S(i + 3) / 23 for i, s in enumerate(symbols)} | point_in(regime.domain)
            vocabulary = Vocabulary({s.name: s for s in symbols}, printer.notation)
            for written in {printer(formula), printer.flat(formula)}:
                (statement,) = read_claim(written + r"\,", vocabulary)
                (reading,) = statement.readings
                back = reading.branches[0].sides[0].expr
                if text(back) != text(formula):
                    assert evaluate(back, 15, at).overlaps(evaluate(formula, 15, at)), written


CAPPED = 'Theta = "lambda*(1 - Theta)*min(Theta, 1/2)"'  # Θ = 1 − 1/λ for 1 < λ < 2 only
HOT = 'Theta = "avg(k*tanh(k*Theta/lambda))/avg(k)"'


@pytest.mark.parametrize(
    ("equation", "claim", "assume", "verdict"),
    [
        (CAPPED, r"\Theta = 1 - 1/\lambda", [], "refuted"),
        (CAPPED, r"\Theta = 1 - 1/\lambda", ["lambda < 2"], "confirmed"),
        (CAPPED, r"\Theta = 1 - 1/\lambda", ["lambda < 1/2"], "undecided"),
        (CAPPED, r"\Theta = 0", ["lambda < 1/2"], "undecided"),
        (CAPPED, r"\Theta = 1 - 7/\lambda + O(\lambda^{-2})", [], "undecided"),
        (CAPPED, r"\Theta \simeq 1", ["lambda > 5"], "undecided"),
        (HOT, r"\Theta \sim 1/\lambda^2", [], "refuted"),
    ],
)
def test_claims_about_other_controls_than_the_threshold(equation, claim, assume, verdict):
    degrees = 'weight = "k^(-5/2)"\nmin = 1' if equation == HOT else ""
    assert judged(model(equation, [], degrees, ""), claim, *assume).verdict == verdict


def test_the_threshold_of_a_discontinuous_transition_is_explained():
    found = judged("group-contagion", r"\lambda_c = 2/3", set={"gamma": 5, "m": 1, "a": 2})
    assert found.verdict == "confirmed" and "not as the fold" in said(found)
