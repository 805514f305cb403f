"""Judges an author's formulas against what is derived.

    setting        the names that a claim may use, and what they stand for
    regime_facts   one regime of the parameters, with the threshold and the laws there
    relations      which of the following a relation between two sides is
    exact          claims with `=`, and those in which nothing tends to a limit
    asymptotic     claims with ≃, ∼ or a remainder
    diagnosis      what differs, in words
    probe          the numbers that show a refutation
    judge          a statement, reading by reading, branch by branch and regime by regime

A claim is confirmed only if it holds in every regime that it covers, and refuted only if
quadrature shows the difference. Everything else is undecided.
"""
