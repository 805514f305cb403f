"""A model: its equations, its degree distribution and its file."""
