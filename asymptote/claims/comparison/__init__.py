"""Whether two sides agree, and if not, how they differ.

exact              the test of an equality, within the `rounding` of its decimals
breaks, tails      where an equality that holds at samples may stop holding
numbers            when two balls agree, and when a test state may be a saturated one
asymptotic         the test in a limit, by the `orders` of the sides: `leading_order`,
                   `proportionality`, the written `terms`, and `remainders`
diagnosis          what differs, in words
witnesses, probe   the numbers that show a refutation; `site_probe` has those at a site
"""
