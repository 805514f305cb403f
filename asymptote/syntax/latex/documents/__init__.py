"""A whole document, as far as the sides of its equations.

manuscript, parts   its displays, headings and comments
rows, chains        a display as chains of sides, each of which is read by itself
"""
