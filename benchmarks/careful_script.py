"""The t-SIS curve as a careful user would compute it: mpmath.quad in ln k inside findroot.

It prints λ, Θ and ρ at γ = 13/4, ω = 1/2, m = 1, to 30 digits.
"""

from mpmath import exp, expm1, findroot, inf, log, log1p, mp, mpf, nstr, quad

mp.dps = 35
GAMMA, OMEGA = mpf(13) / 4, mpf(1) / 2


def mean(power, control, theta):
    """⟨k^power ρ_k⟩/⟨k^power⟩, split where kΘ is about 1."""
    decay, rate = GAMMA - power - 1, log1p(-theta)

    def integrand(u):
        force = -control * expm1(rate * exp(u)) if u < 40 else control
        return exp(-decay * u) * force / (1 + force)

    hubs = -log(theta)
    return decay * quad(integrand, [0, hubs, hubs + 3, hubs + 6, inf])


theta = mpf("0.03")
for step in range(51):
    control = mpf(1) / 2 + mpf(step) / 100
    theta = findroot(lambda t, x=control: mean(OMEGA, x, t) / t - 1, (theta, theta * 1.01))
    print(nstr(control, 3), nstr(theta, 30), nstr(mean(0, control, theta), 30))
