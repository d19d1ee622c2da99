"""The 3D view and PyVista meshes for scripts and notebooks, with no server."""

from typing import TYPE_CHECKING

from fracviz.scene.aim import Aim
from fracviz.scene.component import Scene
from fracviz.scene.extension import extension_picture
from fracviz.scene.fields import solution_picture
from fracviz.scene.look import Cuts, Look
from fracviz.scene.picture import Picture
from fracviz.scene.region import simplex_grid
from solver_core import InputError, Solution

if TYPE_CHECKING:
    import pyvista as pv


def solution_scene(
    solution: Solution,
    *,
    field: str = "u",
    mode: str = "slices",
    cuts: Cuts | None = None,
    iso: float = 0.3,
    pinned: Solution | None = None,
    mesh: bool = False,
) -> Scene:
    """A 2D or 3D solution as a Panel object that can be turned.

    Without `cuts`, a solid is cut through the solution's peak.

    A notebook shows it as it is. `solution_scene(solution).save("u.html", resources="inline")`
    writes a page that works offline.

    Parameters
    ----------
    solution
        A result of `solve`.
    field
        What to show: "u", "f", or "difference" from `pinned`.
    mode
        How a solid is shown: "slices", "clip" or "isosurfaces".
    cuts
        A point to cut through. On each axis, 0 is the centroid, and −1 and 1 are the ends.
    iso
        The level of an isosurface, as a share of the peak.
    pinned
        Another solution to compare with.
    mesh
        Show the mesh too.

    Returns
    -------
    Scene
        A Panel object, for a notebook or a layout.

    Examples
    --------
    >>> scene = solution_scene(fracviz.solve("square", level=3), mesh=True)
    """
    if solution.dim == 1:
        raise InputError("A 1D solution is a curve: use fracviz.plots.solution_curve.")
    if pinned is not None and pinned.space.domain != solution.space.domain:
        raise InputError("The pinned solution must be on the same domain.")
    look = Look(field, mode, Aim(cuts).through(solution), iso)
    return _scene(solution_picture(solution, look, pinned), mesh)


def extension_scene(solution: Solution, *, layers: bool = False, cuts: Cuts | None = None) -> Scene:
    """The extension U(x, ζ) as a Panel object, like `solution_scene` but in any dimension.

    Parameters
    ----------
    solution
        A result of `solve`.
    layers
        Draw layers in place of a cut volume.
    cuts
        A point to cut through. On each axis, 0 is the centroid, and −1 and 1 are the ends.

    Returns
    -------
    Scene
        A Panel object, for a notebook or a layout.

    Examples
    --------
    >>> scene = extension_scene(fracviz.solve("square", level=3))
    """
    return _scene(
        extension_picture(solution, Aim(cuts).through(solution), layers=layers), mesh=False
    )


def to_pyvista(solution: Solution) -> "pv.UnstructuredGrid":
    """Linear cells through all the nodes of a solution, with its values as the point data "u".

    Parameters
    ----------
    solution
        A result of `solve`.

    Returns
    -------
    pyvista.UnstructuredGrid
        A mesh for PyVista's own filters and plots.

    Examples
    --------
    >>> to_pyvista(fracviz.solve("square", level=3))["u"].shape
    (81,)
    """
    grid = simplex_grid(solution.points, solution.space.linear_cells())
    grid.point_data["u"] = solution.values.copy()
    return grid


def _scene(picture: Picture, mesh: bool) -> Scene:
    scene = Scene(mesh=mesh, width=720, height=480)
    scene.draw(picture)
    return scene
