"""The verbs of the command line, as functions that take and return SymPy expressions.

Those with independent jobs send them to their `executor`, if they are given one.
"""

# ruff: noqa: F401
from asymptote.api.computing import check, derive, expand, scaling, simulate, solve, verify
from asymptote.api.loading import load
from asymptote.api.writing import markdown, plot, report, table
from asymptote.model.model import Model
from asymptote.syntax.language import avg
