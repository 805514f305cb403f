"""Explains the signs and the special functions that a report has."""

import re

from asymptote.output.printers.mathematics import listed

_CALLED = r"(\(|\\!\\left\()"  # a symbol times a bracket has a space between them
_SIGNS = {
    r"\\langle": "Angle brackets are averages over the degree distribution.",
    r"\\mathcal\{O\}": (
        r"A remainder $\mathcal{O}(x^a, x^b)$ is of the order of the larger of the two, "
        r"up to powers of $\ln x$."
    ),
}
_FUNCTIONS = {
    rf"\\Gamma{_CALLED}": r"$\Gamma$ for the gamma function (incomplete, with two arguments)",
    rf"\\psi{_CALLED}": r"$\psi$ for the digamma function",
    rf"\\zeta{_CALLED}": r"$\zeta$ for Riemann's zeta function (Hurwitz's, with two arguments)",
    r"\\zeta\^\{\[": r"$\zeta^{[n]}$ for the $n$th derivative of $\zeta$ in its first argument",
    r"\\operatorname\{Li\}": r"$\operatorname{Li}_s$ for the polylogarithm",
    r"\{\}_2F_1": "${}_2F_1$ for the hypergeometric function",
    rf"E_\{{[^{{}}]*\}}{_CALLED}": "$E_n$ for the exponential integral",
    rf"[IK]_\{{[^{{}}]*\}}{_CALLED}": r"$I_\nu(z)$ and $K_\nu(z)$ for modified Bessel functions",
    rf"W_(0|\{{-1\}}){_CALLED}": "$W_n$ for the branches of Lambert's function",
    r"\\gamma_\{\\mathrm\{E\}\}": r"$\gamma_{\mathrm{E}}$ for Euler's constant",
}


def glossary(latex: str) -> str:
    signs, functions = (
        [meaning for sign, meaning in table.items() if re.search(sign, latex)]
        for table in (_SIGNS, _FUNCTIONS)
    )
    if functions:
        signs.append(f"We write {listed(functions)}.")
    return "\n".join(signs)
