"""The parameters: what is assumed of them, proofs of sign, and the split into regimes."""
