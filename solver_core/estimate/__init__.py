"""An estimate of the defect ⟨f, u − u_h⟩, cell by cell, for 0 < s ≤ 1.

With λ^(−s) = ∫ dμ(z)/(z + λ), the defect is ∫ ‖u_z − u_z,h‖²_z dμ(z), where (L + z) u_z = f and
‖v‖²_z = ⟨(L + z) v, v⟩. The error of each shifted problem is estimated hierarchically, by the
correction that elements of order k + 1 make to u_z,h. Those elements form the *enriched* space.
Where the correction misses the error, the oscillation of f and the residual of the boundary
conditions reveal it. The costly work does not depend on s.
"""
