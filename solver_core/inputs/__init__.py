"""Readers of what users bring: typed formulas, polygons, vertex files and mesh files."""
