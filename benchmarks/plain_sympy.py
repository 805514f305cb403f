"""What SymPy alone returns for the two integrals of Dias and Hase, beside our result."""

import multiprocessing

import sympy as sp

import asymptote

PATIENCE = 60  # seconds
x, eps, theta, alpha = sp.symbols("x eps Theta alpha", positive=True)
FIRST = sp.Integral(1 / (x**alpha * (1 + x)), (x, eps, sp.oo))
SECOND = sp.Integral(x ** sp.Rational(-5, 2) / (2 - (1 - theta) ** x), (x, 1, sp.oo))
CASES = [(FIRST, eps, 2), (FIRST.subs(alpha, sp.S(3) / 2), eps, 2), (SECOND, theta, 3)]


def series(integral, small):
    return sp.series(integral, small, 0, 2)


def integrate_then_series(integral, small):
    return sp.series(integral.doit(), small, 0, 2)


def outcome(method, *arguments):
    try:
        return str(method(*arguments))[:400]
    except Exception as error:
        return f"{type(error).__name__}: {' '.join(str(error).split())[:120]}"


def attempt(*call):
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(outcome, call).get(PATIENCE)
        except multiprocessing.TimeoutError:
            return f"nothing within {PATIENCE} s"


if __name__ == "__main__":
    for integral, small, terms in CASES:
        print(f"\n{integral}")
        for method in (series, integrate_then_series):
            print(f"  {method.__name__}: {attempt(method, integral, small)}", flush=True)
        assume = ["1 < alpha < 2"] * integral.has(alpha)
        (regime,) = asymptote.expand(integral, small, assume=assume, terms=terms).regimes
        print(f"  asymptote: {regime.series} + O({regime.remainder})", *assume)
