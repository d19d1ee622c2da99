"""The surfaces that a region can be drawn as.

They are cached, so that a new s costs one sparse product and sends no geometry.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from scipy import sparse

from fracviz.scene import cylinder, solids
from fracviz.scene.look import Cuts
from fracviz.scene.patch import Patch, join, padded
from fracviz.scene.picture import Surface
from fracviz.scene.region import Region
from solver_core import InputError
from solver_core.support import Floats, Indices, cached

AXES = ("x₁", "x₂", "x₃")
Builder = TypeVar("Builder", bound=Callable[..., Any])


def _cached(build: Builder) -> Builder:
    @wraps(build)
    def shared(region: Region, *choices: Any) -> Any:
        key = ("surface", build.__name__, region.key, choices)
        return cached(key, lambda: build(region, *choices))

    return cast(Builder, shared)


@_cached
def graph(region: Region) -> Surface:
    """A plane region, to be raised by its values."""
    patch = Patch(padded(region.points), region.cells, region.identity(), region.edges).with_rim()
    return Surface("graph", patch, region.box, AXES[:2], (*region.proportions, 0.65), relief=0.3)


@_cached
def flat(region: Region) -> Surface:
    """A plane region, seen from above."""
    return Surface("map", graph(region).patch, region.box, AXES[:2], (*region.proportions, 1e-9))


@_cached
def shape(region: Region) -> Surface:
    """A surface in space, as it is."""
    patch = Patch(region.points, region.cells, region.identity(), region.edges)
    return as_shape(region, patch.with_rim())


def as_shape(region: Region, patch: Patch) -> Surface:
    """A patch that covers a surface in space. A flat one is seen from higher up."""
    size = region.proportions
    radius = float(np.linalg.norm((region.points - 0.5) * size, axis=1).max())
    elevation = 24.0 if size[2] > 0.5 else 42.0
    return Surface("shape", patch, region.box, AXES, size, 0.45, elevation, radius)


@_cached
def slices(region: Region, cuts: Cuts) -> Surface:
    return _solid(region, solids.slices(region, region.place(cuts)), relief=0.15)


@_cached
def clip(region: Region, cuts: Cuts) -> Surface:
    return _solid(region, solids.clip(region, region.place(cuts)), relief=0.3)


def isosurfaces(region: Region, cuts: Cuts, field: Floats, levels: Sequence[float]) -> Surface:
    """A field's level surfaces in an outline of the region. They vary, so are not cached."""
    shells = solids.isosurfaces(region, field, levels, region.place(cuts))
    return _solid(region, join([shells, _outline(region, cuts)]), relief=0.5)


@_cached
def _outline(region: Region, cuts: Cuts) -> Patch:
    return slices(region, cuts).patch.rim_only()


def _solid(region: Region, patch: Patch, relief: float) -> Surface:
    return Surface("solid", patch, region.box, AXES, region.proportions, relief)


@_cached
def floor(region: Region, cut: float) -> tuple[Region, Indices, sparse.csr_array]:
    """The base of the half-cylinder: the region itself, or in 3D its section across x₃.

    Returns the base, the indices of the points of `region` that it needs, and the matrix that maps
    values at those points to values on the base.
    """
    if region.is_surface:
        raise InputError("The extension over a surface in space would need a fourth dimension.")
    if region.dim < 3:
        return region, np.arange(len(region.points)), region.identity()
    patch = solids.section(region, 2, region.place((0.0, 0.0, cut)))
    if not len(patch.triangles):
        raise InputError("The section misses the domain: move it along x₃.")
    used = np.unique(patch.weights.indices)
    key = (region.key, cut)
    plane = Region(key, patch.points[:, :2], patch.triangles, patch.edges, region.box[:, :2])
    return plane, used, patch.weights[:, used]


@_cached
def half_cylinder(base: Region, top: float, cuts: Cuts | None) -> Surface:
    """The surface for the extension, up to the height ζ = `top`.

    Over a line it is a strip. Over a plane region it is a cut volume, or layers if `cuts` is None.
    """
    box = np.column_stack([base.box, [0.0, top]])
    axes = (*AXES[: base.dim], "ζ")
    if base.dim == 1:
        return Surface("strip", cylinder.strip(base), box, ("x", "ζ"), (1.0, 1.0, 1e-9))
    if cuts is None:
        size = (*base.proportions, 1.15)
        return Surface("solid", cylinder.layers(base), box, axes, size, elevation=17)
    patch = cylinder.cut_volume(base, base.place(cuts))
    return Surface("solid", patch, box, axes, (*base.proportions, 0.7), relief=0.12)
