"""λ_f and Θ_f, as `derive` prints them.

On λ = 1/(1 − Θ) − bΘ, the fold has (1 − Θ)² = 1/b, and the trivial solution is unstable from λ = 1.
"""

import pytest
from support import model

import asymptote


def pairs(*assume):
    return model('Theta = "(lambda*Theta + b*Theta^2)*(1 - Theta)"', assume, "", "")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\lambda_f = 2\sqrt{b} - b", "confirmed"),
        (r"\lambda_f = 1", "refuted"),
        (r"\lambda_f < \lambda_c", "confirmed"),
        (r"\lambda_c - \lambda_f = (\sqrt{b} - 1)^2", "confirmed"),
        (r"\Theta_f = 1 - 1/\sqrt{b}", "confirmed"),
        (r"\Theta_f = 1 - 1/b", "refuted"),
        (r"\Theta - \Theta_f \simeq b^{-3/4} \sqrt{\lambda - \lambda_f}", "confirmed"),
        (r"\Theta - \Theta_f \sim \lambda - \lambda_f", "refuted"),
        (r"\Theta \to 1 - 1/\sqrt{b} \quad (\lambda \to \lambda_f)", "confirmed"),
        (r"\Theta_c - \Theta_f = 1/\sqrt{b} - 1/b", "undecided"),
    ],
)
def test_at_the_fold(claim, verdict):
    assert asymptote.check(pairs("1 < b < 4"), claim).verdict == verdict


def test_the_threshold_does_not_stand_in_for_a_fold():
    assert asymptote.check(pairs("0 < b < 1"), r"\lambda_f = 1").verdict == "undecided"


@pytest.mark.parametrize(
    ("assume", "verdict"), [("1 < b < 4", "refuted"), ("0 < b < 1", "definition")]
)
def test_in_a_manuscript_the_name_is_free_where_there_is_no_fold(tmp_path, assume, verdict):
    (draft := tmp_path / "draft.tex").write_text(r"\[ \Theta_f = 1 - 1/b \]")
    assert [c.verdict for c in asymptote.check(pairs(assume), manuscript=draft).claims] == [verdict]
