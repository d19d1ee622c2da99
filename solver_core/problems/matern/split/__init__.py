"""A domain's Matérn covariance at any spacing, split in two parts as in Ewald summation.

A finite element field has no variance below its mesh, so stations in one cell would look perfectly
correlated. With α = ν + d/2, the covariance is a sum of heat kernels,

    L^(−α) = ∫₀^∞ t^(α−1) exp(−tL) dt / Γ(α).

The times from t₀ on give a smooth part, which the mesh resolves and which knows the boundary. The
times up to t₀ give a short part, which reaches a few cells and has a formula. Both parts are
positive definite, so their sum is a covariance for any set of points.
"""
