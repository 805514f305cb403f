"""Formulas to numbers: ball arithmetic, quadrature, sums and roots. No model is known here."""
