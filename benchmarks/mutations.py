"""Mutates true equations by a sign, a factor, an exponent or a dropped term, and referees them.

    python benchmarks/mutations.py 1000

The equations are closed forms of SIS, SIR, percolation and the Ising model. Each is refereed first
as it stands. The mutants of one model and regime then make up one manuscript.
"""

import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import sympy as sp

import asymptote
from asymptote.syntax.language import avg
from asymptote.syntax.latex_printer import LatexPrinter
from asymptote.syntax.plain import parse_formula

X = "lambda*k*Theta"
TRUE = {
    ("sis", "gamma > 4"): [
        (r"\dot\rho_k =", f"-rho_k + {X}*(1 - rho_k)"),
        (r"\partial_t \rho_k =", "-rho_k + lambda*k*(1 - rho_k)*avg(k*rho_k)/avg(k)"),
        (r"\frac{d\Theta}{dt} =", "-Theta + lambda*Theta*avg(k^2*(1 - rho_k))/avg(k)"),
        (r"\frac{d\rho}{dt} =", "-avg(rho_k) + lambda*Theta*(avg(k) - avg(k*rho_k))"),
        (r"\dot\Theta \simeq", "(lambda*avg(k^2)/avg(k) - 1)*Theta"),
        (r"\rho_k =", f"{X}/(1 + {X})"),
        (r"\rho_k =", f"1 - 1/(1 + {X})"),
        (r"\Theta =", f"avg(k*{X}/(1 + {X}))/avg(k)"),
        (r"\rho =", "lambda*avg(k)*Theta*(1 - Theta)"),
        (r"\lambda_c =", "avg(k)/avg(k^2)"),
        (r"\lambda_c =", "(gamma - 3)/(m*(gamma - 2))"),
        (r"\langle k\rangle =", "m*(gamma - 1)/(gamma - 2)"),
        (r"\langle k^2\rangle =", "m^2*(gamma - 1)/(gamma - 3)"),
        (r"\langle k^3\rangle =", "m^3*(gamma - 1)/(gamma - 4)"),
        (r"P(k) =", "(gamma - 1)*m^(gamma - 1)*k^(-gamma)"),
        (r"\lambda >", "avg(k)/avg(k^2)"),
        (r"\Theta \simeq", "avg(k)*(lambda - lambda_c)/(lambda_c^3*avg(k^3))"),
        (r"\rho \simeq", "m*(gamma - 1)*(gamma - 4)*(lambda - lambda_c)/(gamma - 3)^2"),
    ],
    ("sis", "3 < gamma < 4"): [(r"\beta =", "1/(gamma - 3)")],
    ("sis", "2 < gamma < 3"): [(r"\beta =", "1/(3 - gamma)")],
    ("s-sis", "gamma - omega > 3"): [
        (r"\lambda_c =", "(gamma - omega - 2)/(m*(gamma - omega - 1))"),
        (r"\langle k^\omega\rangle =", "(gamma - 1)*m^omega/(gamma - omega - 1)"),
        (r"\lambda_c =", "avg(k^omega)/avg(k^(omega + 1))"),
    ],
    ("t-sis", "gamma - omega > 3"): [
        (r"\dot\rho_k =", "-rho_k + lambda*(1 - rho_k)*(1 - (1 - Theta)^k)"),
    ],
    ("sir", "gamma > 4"): [
        (r"R_k =", "1 - exp(-lambda*k*phi)"),
        (r"\lambda_c =", "avg(k)/(avg(k^2) - avg(k))"),
        (r"\lambda_c =", "(gamma - 3)/(m*(gamma - 2) - gamma + 3)"),
    ],
    ("percolation-gf", "gamma > 4"): [(r"p_c =", "avg(k)/avg(k*(k - 1))")],
    ("ising", "gamma > 5"): [(r"K_c =", "(gamma - 3)/(m*(gamma - 2))")],
}


def changes(part: sp.Expr) -> Iterator[sp.Expr]:
    yield from (-part, 2 * part, part / 2, 3 * part)
    base, exponent = part.as_base_exp()
    yield from (base ** (exponent + 1), base ** (exponent - 1))
    if part.is_Add:
        yield from (part - term for term in part.args)


def mutants(expr: sp.Expr) -> Iterator[sp.Expr]:
    """With one part changed."""
    yield from changes(expr)
    for i, part in enumerate(expr.args):
        for changed in mutants(part):
            yield expr.func(*expr.args[:i], changed, *expr.args[i + 1 :])


def fingerprint(expr: sp.Expr) -> str:
    """Its value at an arbitrary point. A mutant that keeps it is the same formula."""
    k = sp.Symbol("k")
    table = expr.replace(avg, lambda f: (f.subs(k, 3) + 2 * f.subs(k, 7)) / 3)
    point = {s: 4 + sum(map(ord, s.name)) % 89 / 97 for s in table.free_symbols}
    return str(sp.N(table.subs(point), 9))


def verdicts(model: str, regime: str, equations: list[str]) -> list[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mutants.tex")
        lines = ["Critical exponents.", *(rf"\[ {equation} \]" for equation in equations)]
        path.write_text("\n".join(lines), encoding="utf-8")
        audit = asymptote.check(model, manuscript=path, assume=regime)
    return [(claim.verdict, claim.source) for claim in audit.claims]


def main(count: int) -> int:
    show, pool, start = LatexPrinter(), [], time.process_time()
    for place, equations in TRUE.items():
        formulas = [(left, parse_formula(right)) for left, right in equations]
        found = verdicts(*place, [f"{left} {show(right)}" for left, right in formulas])
        assert all(verdict == "confirmed" for verdict, _ in found), found
        for left, right in formulas:
            distinct = {fingerprint(x): x for x in mutants(right) if not x.has(sp.zoo, sp.nan)}
            distinct.pop(fingerprint(right), None)
            distinct.pop("0", None)  # ρ ≃ 0 says that ρ vanishes, which is true
            pool += [(place, f"{left} {show(x)}") for x in distinct.values()]
    chosen, tally = random.Random(1).sample(pool, min(count, len(pool))), Counter[str]()
    for place in TRUE:
        equations = [equation for own, equation in chosen if own == place]
        for verdict, source in verdicts(*place, equations) if equations else ():
            tally[verdict] += 1
            if verdict not in ("refuted", "undecided"):
                print(verdict, *place, source, flush=True)
    print(f"{len(chosen)} mutants in {time.process_time() - start:.0f} s: {dict(tally)}")
    return int(tally["confirmed"] > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1000))
