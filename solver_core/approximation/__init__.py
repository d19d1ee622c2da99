"""Rational functions that stand in for functions of the eigenvalues (Section 7)."""
