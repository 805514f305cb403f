"""True claims are never refuted, and false ones never confirmed, in whatever form they come."""

import re
from pathlib import Path

import pytest
from support import model

import asymptote
from asymptote.output.json_format.audit import audit_json

OWN = {
    "logistic": lambda: model('x = "r*x/(1 + a*x + x^2)"', ["a > 0"], "", "", control="r"),
    "excess": lambda: model('Theta = "avg((k - 1)*rho_k)/avg(k)"', [], ""),
    "diluted": lambda: model(
        'S = "q*(1 - avg((1 - p*S)^k))"',
        ["c > 1", "0 < q <= 1", "p <= 1", "c*q > 1"],
        'weight = "c^k/factorial(k)"\nmin = 0\ninteger = true',
        "",
        control="p",
    ),
    "pairs": lambda: model('n = "(lambda*n + 9*n^2/4)*(1 - n)"', [], "", ""),
    "geometric": lambda: model(
        'u = "1 - T + T*avg(k*u^(k - 1))/avg(k)"',
        ["0 < a < 1", "T <= 1"],
        'weight = "a^k"\nmin = 0\ninteger = true',
        "",
        control="T",
    ),
    "window": lambda: model('x = "lambda*x/(4/25 + lambda^2 + x)"', [], "", ""),
    "general": lambda: model(assume=[], degrees="", observables='rho = "avg(rho_k)"'),
}
ALLOWED = {"true": {"confirmed", "undecided"}, "false": {"refuted", "undecided"}}


def refereed(file):
    for line in Path(__file__).with_name(file).read_text("utf-8").splitlines():
        if line.startswith("["):
            name, _, assumed = line.strip("[]").partition("; ")
        elif line and not line.startswith("#"):
            yield name, assumed, *line.split(maxsplit=1)


AT_SITES = [pytest.param(*row, marks=pytest.mark.slow) for row in refereed("site_claims.txt")]


@pytest.mark.parametrize(
    ("name", "assumed", "verdict", "claim"), [*refereed("refereed_claims.txt"), *AT_SITES]
)
def test_the_verdict(name, assumed, verdict, claim):
    assume = assumed.split(", ") if assumed else []
    audit = asymptote.check(OWN[name]() if name in OWN else name, claim, assume=assume)
    shown = audit._repr_markdown_()
    assert audit.verdict in ALLOWED.get(verdict, {verdict}), shown
    assert not re.search(r"\b_(x|weight)\b", shown + str(audit_json(audit)))
    findings = [finding for judged in audit.claims for finding in judged.findings]
    assert audit.verdict != "refuted" or any(finding.witness for finding in findings)
    assert all(finding.says for finding in findings if finding.verdict == "undecided")
