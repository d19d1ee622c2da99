"""Fractional diffusion and reaction in time: ∂_t^γ u + K L^s u = f + R(u)."""
