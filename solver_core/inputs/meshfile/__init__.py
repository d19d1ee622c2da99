"""Mesh files: read by meshio or PyVista in a process apart, then made into clean simplices."""
