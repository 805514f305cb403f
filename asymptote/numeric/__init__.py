"""Quadrature and root finding in ball arithmetic. Nothing here knows how a law is derived."""
