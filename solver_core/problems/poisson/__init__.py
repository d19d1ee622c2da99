"""The fractional Poisson problem L^s u = f."""
