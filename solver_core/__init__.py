"""The spectral fractional Poisson problem by the hybrid finite element - spectral method."""
