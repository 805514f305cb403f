"""Judges an author's formulas against what is derived.

    audit, setting     claims read in order, and the names that they may use
    judge              a statement, reading by reading, branch by branch and regime by regime
    manuscript/        a whole text, with the author's notation and the verdicts of a referee
    calculus           the author's derivatives and P(k), worked out
    identities, rates  what holds for any degrees, and equations in time
    regime_facts       the threshold and the laws in one regime; `sites` are its other places
    relations          two sides and their sign; `interpretation` says which kind of claim that is:
      constants          values, and conditions for the threshold
      inequalities       conditions for a phase, and signs
      moments            the form of P(k), and moments that diverge
      on_solution        claims about the stationary solution
      field_and_time     laws in a field and in time
      stated_limits      limits in a parameter or a variable
      class_equalities   claims on a network
    exact              the test of an equality
    asymptotic         the test in a limit, by the `orders` of the sides: `leading_order`,
                       `proportionality`, the written `terms`, and `remainders`
    diagnosis          what differs, in words
    witnesses, probe   the numbers that show a refutation; `site_probe` has those at a site

A claim is confirmed only if it holds in every regime that it covers, and refuted only if
quadrature shows the difference. Everything else is undecided.
"""
