"""The kinds of claim. `interpretation` says which a relation is, and hands it on.

identities, rates  what holds for any degrees, and equations in time
constants          values, and conditions for the threshold
stated_phases      conditions that name a phase, or span both
inequalities       conditions for a phase, and signs
moments            the form of P(k), and moments that diverge
on_solution        claims about the stationary solution
hidden_folds       whether a refutation stands where a fold may have been missed
field_and_time     laws in a field and in time
stated_limits      limits in a parameter or a variable
class_equalities   claims on a network
"""
