"""A stated phase is honoured. The magnet has χ = 1/(T − 1) above T = 1, and half of that below."""

import pytest
from support import model, model_text

import asymptote
from asymptote.model.file import parse_model

CONTACT = model('q = "rho"', ["mu > 0"], "", 'rho = "lambda*q*(1 - rho) - mu*rho"')
MAGNET = parse_model('field = "H"\n' + model_text('M = "tanh((M + H)/T)"', [], "", "", control="T"))
ABOVE, BELOW = r"\chi \simeq \frac{1}{|T-T_c|}", r"\chi \simeq \frac{1}{2|T-T_c|}"


@pytest.mark.parametrize(
    ("source", "claim", "verdict"),
    [
        (MAGNET, ABOVE + r" \text{ for } M > 0", "refuted"),
        (MAGNET, BELOW + r" \text{ for } M > 0", "confirmed"),
        (MAGNET, ABOVE + r" \text{ for } T \neq T_c", "undecided"),
        (MAGNET, ABOVE + r" \quad (T \to T_c^{\pm})", "undecided"),
        (MAGNET, ABOVE + r" \quad (T \gtrless T_c)", "undecided"),
        (MAGNET, r"\chi \sim |T-T_c|^{-1} \quad (T \to T_c^\pm)", "confirmed"),
        (MAGNET, r"T > 1 \text{ for } M \neq 0", "undecided"),
        (CONTACT, r"\lambda < \mu \text{ if } \rho > 0", "undecided"),
        (CONTACT, r"\lambda > \mu \text{ if } \rho > 0", "confirmed"),
        (CONTACT, r"\rho = 1 - \mu/\lambda \text{ for } \lambda > 0", "undecided"),
        (CONTACT, r"\rho = 1 - \mu/\lambda \text{ for } \lambda > \lambda_c", "confirmed"),
    ],
)
def test_a_phase_in_a_condition(source, claim, verdict):
    assert asymptote.check(source, claim).verdict == verdict


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (ABOVE + r" \quad \text{in the ordered phase}", "undecided"),
        (BELOW + r" \quad \text{in the ordered phase}", "confirmed"),
        (BELOW + r" \quad \text{in the paramagnetic phase}", "undecided"),
        (ABOVE + r" \quad \text{in the paramagnetic phase}", "confirmed"),
        (r"M = 0 \quad \text{for } T > T_c, H > 0", "undecided"),
        (r"M = 0 \quad \text{for } T > T_c, H = 0", "confirmed"),
    ],
)
def test_a_phase_in_a_display(tmp_path, formula, verdict):
    path = tmp_path / "paper.tex"
    path.write_text(rf"\[ {formula} \]", encoding="utf-8")
    assert [c.verdict for c in asymptote.check(MAGNET, manuscript=path).claims] == [verdict]


def test_the_trivial_solution_is_not_what_is_left_for_the_ordered_phase(tmp_path):
    path = tmp_path / "paper.tex"
    cases = r"\[ M = \begin{cases} 0 & T > T_c \\ 0 & \text{otherwise} \end{cases} \]"
    path.write_text(cases, encoding="utf-8")
    above, below = asymptote.check(MAGNET, manuscript=path).claims
    assert above.verdict == "confirmed"
    assert below.verdict in ("refuted", "undecided")
