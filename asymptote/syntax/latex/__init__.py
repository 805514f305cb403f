"""Authors' formulas, in LaTeX or plain text, read into SymPy.

    source, plain_text   characters to lexemes that remember their place
    macros               the document's own commands, expanded
    nesting              brackets, scripts and fractions as a tree; typography removed
    layout               statements, rows of cases and conditions
    spellings, grammar   each side as declared names, then as a parse tree
    meaning, scopes      the tree as an expression, once for each way to read it

Whatever a step does not understand is an error at its line and column.
"""

from asymptote.syntax.latex.macros import Macros
from asymptote.syntax.latex.manuscript import Manuscript
from asymptote.syntax.latex.reader import read_claim
from asymptote.syntax.latex.statements import (
    Approach,
    BigO,
    Branch,
    Grouped,
    LittleO,
    Reading,
    Rounded,
    Side,
    Statement,
    Vocabulary,
    ungrouped,
    unrounded,
)

__all__ = [
    "Approach",
    "BigO",
    "Branch",
    "Grouped",
    "LittleO",
    "Macros",
    "Manuscript",
    "Reading",
    "Rounded",
    "Side",
    "Statement",
    "Vocabulary",
    "read_claim",
    "ungrouped",
    "unrounded",
]
