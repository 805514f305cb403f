"""Series with symbolic exponents and a remainder: arithmetic, composition and reversion."""
