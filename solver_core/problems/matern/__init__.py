"""Matérn random fields: (κ² − ∇·a∇)^s (τu) = white noise, with ν = 2s − d/2 and κ = √(8ν)/range."""
