"""Asymptotic expansion of expressions and integrals with symbolic exponents. No physics here."""
