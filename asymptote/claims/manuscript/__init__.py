"""Referees a whole manuscript, in the order in which it is read.

    referee           the walk through its parts
    directives        the comments that change the model or the assumptions
    prose             what the running text says: values, and signs that another model is meant
    author_notation   `synonyms` of the model's names, and the author's `definitions`, so far
    chain_judge       a chain a = b ≃ c, two sides at a time, each within a `time_limit`
    unstated          what an author leaves unsaid
    phase_words       a phase that a display names in words
    assertion         two sides and their sign, to be judged again under other conditions
    verdicts          from the findings in each regime to one verdict
    doubts            why an equation that fails may still not be refuted
    inherited_errors  errors that follow from an earlier one

A text leaves much unsaid. So whatever rests on a guess at its meaning may be confirmed, but is
never refuted.
"""
