"""Results in a notebook and on a terminal."""

import ast
import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
import scipy.integrate
import sympy as sp
from support import every_model, verified

import asymptote
from asymptote.output.document.derivation import derivation_document
from asymptote.output.document.solutions import solutions_document
from asymptote.output.document.verification import verification_document
from asymptote.output.printers.terminal import as_text
from asymptote.work import in_turn

AT_5 = {"set": {"gamma": 5, "m": 1}}


RESULTS = [
    (lambda: asymptote.load("sis"), r"\Theta = \frac{\langle k \rho_k \rangle}"),
    (lambda: asymptote.derive("sis"), r"| $\gamma = 4$ | $\frac{1}{2 m}$ |"),
    (lambda: asymptote.derive("sis", **AT_5).regimes[0], r"\frac{2}{3}$$"),
    (lambda: asymptote.derive("sis", **AT_5).regimes[0].steps, r"\int"),
    (lambda: asymptote.derive("face-centred"), r"| A | $8$ | $6$ |"),
    (lambda: asymptote.verify("sis", **AT_5), "| pass |"),
    (lambda: asymptote.solve("sis", set={"gamma": 3, "m": 1, "lambda": 1}), "| 0.5819767"),
    (lambda: asymptote.expand("integral(1/x, x, e, 1)", "e"), r"\ln(1/e)"),
    (lambda: asymptote.scaling("sis", **AT_5), r"\frac{2}{3}"),
    (
        lambda: asymptote.check("sis", r"\lambda_c = 1/2", **AT_5),
        r"$$\lambda_c = \frac{2}{3}$$",
    ),
    (lambda: asymptote.table("sis", **AT_5), r"| $\frac{2}{3}$ |"),
]


@pytest.mark.parametrize(("make", "shown"), RESULTS)
def test_a_notebook_shows_mathematics(make, shown):
    assert shown in make()._repr_markdown_()


def test_a_notebook_shows_a_plot():
    assert "<svg" in asymptote.plot("sis", kind="approach", **AT_5)._repr_svg_()


SHOW = """
import pickle, sys
for pickled in pickle.load(sys.stdin.buffer):
    result = pickle.loads(pickled)
    show = getattr(result, "_repr_svg_", None) or result._repr_markdown_
    print(ascii(repr(result) + show()))
"""


def test_a_result_shows_itself_in_a_fresh_process():
    results = [make() for make, _ in RESULTS] + [asymptote.plot("sis", kind="approach", **AT_5)]
    pickles = pickle.dumps([pickle.dumps(result) for result in results])
    lines = subprocess.check_output([sys.executable, "-c", SHOW], input=pickles).splitlines()
    for line, shown in zip(lines, [*(shown for _, shown in RESULTS), "<svg"], strict=True):
        assert shown in ast.literal_eval(line.decode())


def test_what_a_result_computes_later_waits_its_turn():
    found = asymptote.expand("integral(exp(-x^3)/(1 + x + e), x, 0, 1)", "e", terms=1)
    (integral,) = found.regimes[0].series.atoms(sp.Integral)
    derived = asymptote.derive("sis", **AT_5)
    later = [
        integral.evalf,
        derived._repr_markdown_,
        lambda: derived.regimes[0].steps,
        lambda: derived.regimes[0].integrals,
        lambda: derived.regimes[0].holds_at({}),
        lambda: derived.model.narrow(),
        lambda: found.regimes[0].steps,
        lambda: pickle.dumps(derived),
        lambda: asymptote.load("sis"),
    ]

    @in_turn
    def meanwhile(pool):
        futures = [pool.submit(job) for job in later]
        assert not wait(futures, timeout=0.5).done
        return futures

    with ThreadPoolExecutor(len(later)) as pool:
        values = [future.result(60) for future in meanwhile(pool)]
    expected = scipy.integrate.quad(lambda x: math.exp(-(x**3)) / (1 + x), 0, 1)[0]
    assert float(values[0]) == pytest.approx(expected, rel=1e-12)


def too_wide(page):
    return [line for line in page.splitlines() if len(line) > 80]


@every_model
def test_80_columns_are_enough(name):
    result = verified(name)
    assert (
        too_wide(as_text(derivation_document(result.derivation, name == "t-sis"), True, 80)) == []
    )
    assert too_wide(as_text(verification_document(result), True, 80)) == []


def test_80_columns_are_enough_for_many_digits():
    found = asymptote.solve("sis", set={"gamma": 3, "m": 1, "lambda": 1}, digits=50)
    page = as_text(solutions_document(found), True, 80)
    assert too_wide(page) == [] and "0.58197670686932642438500200510901155854686930107540" in page
