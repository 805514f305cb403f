"""Results in a notebook and on a terminal."""

import pytest
from support import every_model, verified

import asymptote
from asymptote.output.document.derivation import derivation_document
from asymptote.output.document.solutions import solutions_document
from asymptote.output.document.verification import verification_document
from asymptote.output.printers.terminal import as_text

AT_5 = {"set": {"gamma": 5, "m": 1}}


@pytest.mark.parametrize(
    ("make", "shown"),
    [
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
    ],
)
def test_a_notebook_shows_mathematics(make, shown):
    assert shown in make()._repr_markdown_()


def test_a_notebook_shows_a_plot():
    assert "<svg" in asymptote.plot("sis", kind="approach", **AT_5)._repr_svg_()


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
