"""Authors' formulas, in LaTeX or plain text, read into SymPy.

    source, plain_text   characters to lexemes that remember their place
    documents/           a document as its displays, and each as chains of sides
    macros               the document's own commands, expanded
    respelling           one spelling for each synonym
    nesting, joining     brackets, scripts and fractions as a tree; typography removed
    layout               statements, rows of cases and conditions
    derivatives          their many spellings as one; `arguments` drops the t of Θ(t)
    spellings, grammar   each side as declared names, then as a parse tree
    meaning, scopes      the tree as an expression, once for each way to read it
    averages, operators  sums with P(k); what has a value only in a model
    reader, statements   the way in, and what comes out

Whatever a step does not understand is an error at its line and column.
"""
