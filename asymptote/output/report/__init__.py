"""A whole report on a model or a paper, in LaTeX."""
