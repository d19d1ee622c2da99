"""The corrections after which a file gives another mesh than it gave in an earlier release.

A reader lists in `MeshData.corrections` each one that bears on its file, so that a study which no
longer matches the mesh can say why. A change to what a file means needs a line here.
"""

CURVES = "second-order cells keep their curved sides"
MIDDLE_NODES = "a three-node line may have its middle node second"
DOUBLE_COORDINATES = "coordinates are no longer rounded to single precision"
DOUBLE_DATA = "the data in an XDMF file are no longer rounded to single precision"
NEGATIVE_MARKERS = "negative markers are kept as tags and regions"
CELL_POINT_DATA = "values at several points of a cell are no longer taken for a vector"
ABAQUS_INSTANCES = "Abaqus parts are numbered separately, and placed as their instances say"
ABAQUS_SCOPES = "Abaqus sets of one name in different parts or in the assembly are told apart"
ABAQUS_FREE_FACES = "an Abaqus surface that names no face holds the free faces of its elements"
NASTRAN_SYSTEMS = "Nastran's coordinate systems are applied to the grid points"
RINGS = "a blank line, or a column that numbers the rings, separates the rings of an outline"
COLUMN_NAMES = (
    "a header tells which columns are x and y even in a comment, or by names such as easting"
)
