"""The 3D view.

A solution becomes a `Picture` (`fields`, `extension`): values on a `Surface` that is cut once
from the mesh (`surfaces`). A `Scene` sends it to the scripts in `browser/`, which draw it.
"""

from fracviz.scene.standalone import extension_scene, solution_scene, to_pyvista

__all__ = ["extension_scene", "solution_scene", "to_pyvista"]
