"""A condition beside a formula or a definition is honoured. The verdicts are from closed forms."""

import pytest
from support import model, model_text

import asymptote
from asymptote.model.file import parse_model

CONTACT = model('q = "rho"', ["mu > 0"], "", 'rho = "lambda*q*(1 - rho) - mu*rho"')
MAGNET = parse_model('field = "H"\n' + model_text('M = "tanh((M + H)/T)"', [], "", "", control="T"))
UNIFORM = model(
    assume=["a > 0", "b > a"],
    degrees='weight = "1"\nmin = "a"\nmax = "b"',
    observables='rho = "avg(rho_k)"',
)
LOW, HIGH = r"\text{ for } 3 < \gamma < 4", r"\text{ for } \gamma > 4"
LAW = r"\rho \sim (\lambda - \lambda_c)^\eta"


@pytest.fixture
def refereed(tmp_path):
    def claims(source, *formulas, words=""):
        path = tmp_path / "paper.tex"
        path.write_text("\n".join([words, *(rf"\[ {x} \]" for x in formulas)]), encoding="utf-8")
        return asymptote.check(source, manuscript=path).claims

    return claims


@pytest.fixture
def verdicts(refereed):
    return lambda *given, **words: " ".join(c.verdict for c in refereed(*given, **words))


@pytest.mark.parametrize(
    ("source", "claim", "verdict"),
    [
        (CONTACT, r"\dot\rho = -\lambda\rho^2 \text{ at } \lambda = \lambda_c", "confirmed"),
        (CONTACT, r"\dot\rho = -\lambda\rho^2 \text{ at } \lambda = \mu", "confirmed"),
        (CONTACT, r"\dot\rho = -2\lambda\rho^2 \text{ at } \lambda = \lambda_c", "refuted"),
        (CONTACT, r"\dot\rho = -\lambda\rho^2 \text{ for } \lambda > \lambda_c", "refuted"),
        (CONTACT, r"\dot\rho = -\mu \text{ for } \rho = 1", "undecided"),
        ("sis", r"\dot\rho_k = -\rho_k \text{ for } \lambda = 0", "confirmed"),
        ("sis", r"\dot\rho_k = -\rho_k \text{ for } \Theta = 0", "confirmed"),
        ("sis", r"\dot\rho_k = \rho_k \text{ for } \lambda = 0", "refuted"),
        ("sis", r"\dot\rho_k = -\rho_k \quad (\lambda \to 0)", "undecided"),
    ],
)
def test_the_condition_of_a_rate_equation(source, claim, verdict):
    assert asymptote.check(source, claim).verdict == verdict


def test_a_formula_for_the_susceptibility_does_not_replace_it(verdicts):
    above, below = r"\text{ for } T > T_c", r"\text{ for } T < T_c"
    laws = rf"\chi \simeq \frac{{1}}{{2(T_c - T)}} {below}", rf"\chi \simeq 1/(T - T_c) {below}"
    assert verdicts(MAGNET, rf"\chi = 1/(T - T_c) {above}", *laws) == "undecided confirmed refuted"
    laws = r"\chi = 1/(T - T_c)^2", r"\chi \sim |T - T_c|^{-2}", r"\chi \sim |T - T_c|^{-1}"
    assert verdicts(MAGNET, *laws, words="The susceptibility is") == "refuted refuted confirmed"


def test_a_formula_for_the_relaxation_time_does_not_replace_it(verdicts):
    exact = r"\tau = 1/(\mu - \lambda)"
    law = r"\tau \simeq 1/(\lambda - \mu) \text{ for } \lambda > \lambda_c"
    below = r"\text{ for } \lambda < \lambda_c"
    assert verdicts(CONTACT, exact + below, law) == "undecided confirmed"
    assert verdicts(CONTACT, exact, law) == "definition confirmed"


def test_tau_may_still_name_the_distance_from_the_threshold(verdicts):
    lines = r"\tau = \lambda - \lambda_c", r"\rho \sim \tau"
    assert verdicts(CONTACT, *lines) == "definition confirmed"


def test_a_name_defined_regime_by_regime(verdicts):
    cases = rf"\eta = 1/(\gamma - 3) {LOW}", rf"\eta = 1 {HIGH}"
    found = verdicts("sis", *cases, LAW + HIGH, LAW + LOW, rf"{LAW}/\rho {HIGH}", LAW)
    assert found == "definition definition confirmed confirmed refuted undecided"


def test_a_definition_is_not_used_outside_its_regime(verdicts):
    names = rf"\xi = \gamma - 3 {LOW}", r"\eta = 1/\xi"
    found = verdicts("sis", *names, LAW + HIGH, LAW, LAW + LOW)
    assert found == "definition definition undecided conditional confirmed"


def test_the_whole_range_is_a_stated_regime(verdicts):
    law = r"\rho \sim \lambda - \lambda_c"
    assert verdicts("sis", law + r"\text{ for all } \gamma > 2", law) == "refuted conditional"


def test_beta_with_a_regime_is_the_exponent(verdicts):
    lines = rf"\beta = 1/(\gamma - 3) {LOW}", rf"\beta = 1 {HIGH}"
    assert verdicts("sis", *lines) == "confirmed confirmed"


def test_a_large_degree_that_is_assumed_is_named_and_refutes_nothing(refereed):
    wide, narrow = refereed(UNIFORM, r"\lambda_c \simeq \frac{3}{2b}", r"\lambda_c \simeq 1/b")
    assert (wide.verdict, narrow.verdict) == ("confirmed", "undecided")
    assert "taken to be large" in str(wide.notes)


def test_an_unrelated_claim_inherits_no_error(refereed):
    threshold = r"\lambda_c = 2\langle k\rangle/\langle k^2\rangle"
    first, mean = refereed(UNIFORM, threshold, r"\langle k\rangle = a + b")
    assert (first.verdict, mean.verdict, mean.inherits) == ("refuted", "refuted", None)
    between = [r"\langle k\rangle = (a + b)/2"] * 3
    first, *_, last = refereed(UNIFORM, r"\rho \sim \Theta^2", *between, r"\rho_k \sim \Theta^2")
    assert (first.verdict, last.verdict, last.inherits) == ("refuted", "refuted", None)
