"""Claims that a sample in the wrong place, or a fold that is missed, would judge wrongly."""

import mpmath as mp
import pytest
from support import close, model, value

import asymptote

POISSON = 'weight = "200^k/factorial(k)"\nmin = 0\ninteger = true'


def plain(side):
    return model(f'Theta = "{side}"', (), "", "")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [(r"\Theta = 1", "refuted"), (r"\Theta = \tanh(1000 \lambda \Theta)", "confirmed")],
)
def test_a_large_coupling_does_not_make_the_order_one(claim, verdict):
    assert asymptote.check(plain("tanh(1000*lambda*Theta)"), claim).verdict == verdict


@pytest.mark.parametrize("coupling", ["10^120", "10^400", "exp(300)"])
def test_however_large_it_is(coupling):
    magnet = plain(f"tanh({coupling}*lambda*Theta)")
    assert asymptote.check(magnet, r"\Theta = 1").verdict != "confirmed"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [("S = 1 - e^{-400 \\lambda S}", "refuted"), ("S = 1 - e^{-200 \\lambda S}", "confirmed")],
)
def test_nor_does_a_large_mean_degree(claim, verdict):
    side = 'u = "avg(k*(1 - lambda + lambda*u)^(k - 1))/avg(k)"'
    dense = model(side, (), POISSON, "", 'S = "1 - avg((1 - lambda + lambda*u)^k)"')
    assert asymptote.check(dense, claim).verdict == verdict


@pytest.mark.parametrize("q", ["53/10", "26/5"])
def test_two_folds_close_together(q):
    """The spruce budworm turns where 2u³ − qu² + q = 0, at r = 2u³/(1 + u²)²."""
    budworm = plain(f"Theta + lambda*Theta*(1 - Theta/({q})) - Theta^2/(1 + Theta^2)")
    (regime,) = asymptote.derive(budworm).regimes
    size = mp.mpf(value(q))
    turns = [u for u in mp.polyroots([2, -size, 0, size], extraprec=50) if u > 0]
    exact = sorted(2 * u**3 / (1 + u**2) ** 2 for u in turns)
    found = sorted(value(fold.control) for fold in regime.folds)
    assert all(close(a, b, 12) for a, b in zip(found, exact, strict=True))


def test_a_fold_just_below_the_threshold():
    """Potts: K = ln((1 + (q − 1)s)/(1 − s))/s is least at the fold."""
    potts = plain("(exp(lambda*Theta) - 1)/(exp(lambda*Theta) + 101/100)")
    (fold,) = asymptote.derive(potts).regimes[0].folds

    def coupling(s):
        return mp.log((1 + s * 101 / 100) / (1 - s)) / s

    with mp.workdps(30):
        least = coupling(mp.findroot(lambda s: mp.diff(coupling, s), (0.007, 0.008)))
        assert close(value(fold.control), least, 20)


def test_a_claim_is_not_refuted_where_a_fold_could_not_be_sought():
    """There is a fold at λ = 1/(2.1 − 2√0.2)."""
    tent = plain("lambda*max(Theta, 2*Theta - 1/10)*(1 - Theta)")
    assert asymptote.check(tent, r"\lambda_c = 0.8295").verdict == "undecided"


def test_nor_where_the_grid_misses_two_folds():
    """The budworm's folds are 1e-9 apart."""
    budworm = plain("Theta + lambda*Theta*(1 - Theta/5.19616) - Theta^2/(1 + Theta^2)")
    with mp.workdps(30):
        size = mp.mpf("5.19616")
        u = max(mp.polyroots([2, -size, 0, size], extraprec=80, maxsteps=500))
        places = [mp.nstr(2 * u**3 / (1 + u**2) ** 2, digits) for digits in (4, 14)]
    true = [*(rf"\lambda_c = {x}" for x in places), r"\beta = 1/2"]
    assert "refuted" not in [claim.verdict for claim in asymptote.check(budworm, true).claims]
    false = [r"\lambda_c = 0.75", r"\lambda_c = 2/3", r"\beta = 2"]
    assert asymptote.check(budworm, false).counts["refuted"] == 3


def test_nor_where_none_was_sought():
    """λ = (1 + Θ/10)/(1 + aΘ²e^(−Θ)) rises, falls and rises again."""
    side = "lambda*Theta*(1 + a*Theta^2*exp(-Theta))/(1 + Theta/10)"
    bistable = model(f'Theta = "{side}"', ["a > 1/2"], "", "")
    claim = r"\Theta - \Theta_c \sim |\lambda - \lambda_c|^{1/2}"
    assert asymptote.check(bistable, claim).verdict != "refuted"


def test_a_concave_equation_hides_no_fold():
    """With a finite ⟨k³⟩, the term in Θ² gives β = 1."""
    outbreak = model('Theta = "1 - avg(k*exp(-lambda*k*Theta))/avg(k)"', ["gamma > 5", "m >= 1"])
    assert asymptote.check(outbreak, r"\beta = 1/2").verdict == "refuted"


@pytest.mark.parametrize("name", ["percolation", "percolation-gf"])
def test_nor_does_one_that_falls_at_every_sample(name):
    assert asymptote.check(name, r"\beta = 1/2", assume=["gamma > 4"]).verdict == "refuted"
