"""One reader for each format or library. Each gives a `RawMesh`, and checks no geometry."""
