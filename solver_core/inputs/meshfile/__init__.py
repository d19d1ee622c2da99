"""Mesh files: read by one of `readers` in a process apart, then made into clean simplices."""
