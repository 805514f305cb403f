"""Referees a whole manuscript, in the order in which it is read.

    referee       the walk through its parts
    steering      the comments that change the model or the assumptions
    prose         what the running text says: values, and signs that another model is meant
    learnt        the author's notation so far: other spellings of `names`, and `definitions`
    links         a chain, link by link; `tacit` supplies what an author leaves unsaid
    hearing       one link, to be judged again under other conditions
    verdicts      from the findings in each regime to one verdict
    doubts        why an equation that fails may still not be refuted
    carried       errors that follow from an earlier one
    patience      a bound on the time for one equation

A text leaves much unsaid. So whatever rests on a guess at its meaning may be confirmed, but is
never refuted.
"""
