"""Judges an author's formulas against what is derived.

    audit, setting     claims read in order, and the names that they may use
    judge              a statement, reading by reading, branch by branch and regime by regime
    relations          two sides and their sign
    calculus           the author's derivatives and P(k), worked out
    derivative_readings  what a derivative may hold fixed
    regime_facts       the threshold and the laws in one regime; `sites` are its other places
    kinds/             what a relation asserts, and so how it is judged
    comparison/        the tests of two sides, and the numbers that show a refutation
    manuscript/        a whole text, with the author's notation and the verdicts of a referee

A claim is confirmed only if it holds in every regime that it covers, and refuted only if
quadrature shows the difference. Everything else is undecided.
"""
