"""Exact algebra that SymPy does too slowly: linear inequalities and factoring."""
