"""Integrals and sums to their series, by the method of regions. No model is known here."""
