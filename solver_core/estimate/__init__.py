"""An estimate of ⟨f, u − u_h⟩, cell by cell, for 0 < s ≤ 1.

With λ^(−s) = ∫ dμ(z)/(z + λ), that defect is ∫ ‖u_z − u_z,h‖²_z dμ(z), where (L + z) u_z = f and
‖v‖²_z = ⟨(L + z) v, v⟩. Each of these errors is estimated by what elements of one order more would
add to u_z,h. That takes no constant, and does not depend on s.
"""
