"""Each step that is shown holds numerically, by plain mpmath quadrature."""

import mpmath as mp
import pytest
import sympy as sp
from support import derived, model, point, regime_at

import asymptote
from asymptote.numeric.reference import reference_value

GAMMAS = ["9/4", "5/2", "3", "7/2", "17/4"]
FREE = {"k": 2.5, "y": 0.7, "eta": 0.3, "A": 1.3, "lambda": 0.4, "Theta": 0.02}


def number(expr, values, digits=14, working=40):
    return reference_value(
        expr, {s.name: values[s.name] for s in expr.free_symbols}, digits, working
    )


def finite_part(integral, values):
    """The constant in ∫ from the cut-off, by a fit that knows only the powers it may hold."""
    ((x, low, _),), f = integral.limits, integral.function
    b = values["gamma"] - values["omega"]
    cuts = [mp.mpf(2) ** -n for n in range(7, 16)]
    powers = sorted({1 - b + n for n in range(8)} - {0})[:7]
    powers = powers if low == 0 else range(1, 8)
    ends = [(c, sp.oo) if low == 0 else (low, 1 / c) for c in cuts]
    found = [number(sp.Integral(f, (x, *e)), values, 30, 60) for e in ends]
    with mp.workdps(60):
        rows = [[1, mp.log(c), *(c ** mp.mpf(p) for p in powers)] for c in cuts]
        return mp.lu_solve(mp.matrix(rows), mp.matrix(found))[0]


def on_the_solution(name, at, threshold):
    """A stationary solution so near the threshold that ln(1/Θ) is at least 300."""
    control = (
        threshold + sp.S(10) ** -150
        if threshold
        else sp.S(1) / 1000
        if at["gamma"] == "5/2"
        else sp.S(10) ** -40
    )
    (solution,) = asymptote.solve(name, set=at | {"lambda": control}, digits=20).points[0].solutions
    return {"lambda": control, **solution.values}


@pytest.mark.parametrize("name", [pytest.param("t-sis", marks=pytest.mark.slow), "s-sis"])
@pytest.mark.parametrize("gamma", GAMMAS)
def test_every_step_holds(name, gamma):
    at = {"gamma": gamma, "omega": "1/2", "m": "2"}
    regime = regime_at(derived(name), at)
    values = FREE | {s.name: v for s, v in point(at).items()}
    solution = values | on_the_solution(name, at, regime.threshold.subs(point(at)))
    meanings, ansatz = {}, {}
    # A law may be followed by the meanings of its letters.
    for step in sorted(regime.steps, key=lambda step: step.kind == "asymptotic"):
        left, right = (side.xreplace(meanings) for side in (step.left, step.value))
        if step.kind == "definition":
            if step.left.name == "Theta":
                ansatz[step.left] = right
            elif step.left.name != "rho":
                meanings[step.left] = right
        elif step.kind == "identity":
            assert mp.almosteq(number(left, values), number(right, values), 1e-12), step
        elif step.kind == "finite part":
            assert mp.almosteq(finite_part(left, values), number(right, values), 1e-8, 1e-8), step
        elif step.kind == "estimate":
            (x,) = step.variables
            error = (left - right).xreplace(ansatz)
            sizes = []
            for small in (1e-3, 1e-5):
                here = values | {x.name: small}
                bound = max(abs(number(order, here)) for order in step.remainder)
                sizes.append(abs(number(error, here, 24, 70)) / bound)
            # A wrong term would make this grow as a power: by 3 or more, past any logarithm.
            assert sizes[1] < 2.5 * sizes[0], step
        else:
            ratio = number(left / right, solution, 14, 200)
            assert abs(ratio - 1) < (0.03 if right.has(sp.log, sp.exp) else 1e-12), step
    assert {"identity", "estimate", "asymptotic"} <= {step.kind for step in regime.steps}


def test_integrations_by_parts_are_those_of_the_papers_appendix():
    counts = [
        sum("by parts" in str(step.says[0]) for step in regime.steps)
        for regime in derived("t-sis").regimes
    ]
    assert (counts[0], counts[2]) == (1, 2)


def test_no_integral_is_named_like_an_observable():
    mine = model(assume=["gamma > 4", "m >= 1"], observables='I1 = "avg(rho_k)"')
    (regime,) = asymptote.derive(mine).regimes
    named = {step.left.name for step in regime.steps if step.kind == "definition"}
    assert "I_2" in named and "I_1" not in named
