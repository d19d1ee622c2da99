"""Meshes that are not uniform: a domain's coarse mesh is bisected, and then layers are cut from it.

A *wall* is a facet at which u is held to zero, and so has a boundary layer.
"""
