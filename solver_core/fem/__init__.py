"""The finite element space V_h on Ω, its matrices and its load vector (Section 4).

Nothing here depends on s. scikit-fem supplies the coarse meshes and the quadrature tables, and is
the reference in the tests; refinement and assembly are specialised to simplices for speed.
"""
