"""Text, JSON, LaTeX and figures, all made from the same results."""
