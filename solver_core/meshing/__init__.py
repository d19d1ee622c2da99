"""Graded and adaptive meshes: a domain's coarse mesh is bisected, and then cut into layers.

A *wall* is a facet with a Dirichlet or stiff Robin condition, at which u has a boundary layer. The
*base* is the bisected mesh before the thin layers along the walls are cut from it.
"""
