"""A document as terminal text, as Markdown or as LaTeX."""
