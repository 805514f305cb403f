"""Authors' formulas, in LaTeX or plain text, read into SymPy.

    source, plain_text   characters to lexemes that remember their place
    manuscript, parts    a document as its displays, headings and comments
    macros               the document's own commands, expanded
    nesting              brackets, scripts and fractions as a tree; typography removed
    layout               statements, rows of cases and conditions
    rows, chains         a display as chains of sides, each of which is read by itself
    derivatives          their many spellings as one; `arguments` drops the t of Θ(t)
    spellings, grammar   each side as declared names, then as a parse tree
    meaning, scopes      the tree as an expression, once for each way to read it
    averages, operators  sums with P(k); what has a value only in a model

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
