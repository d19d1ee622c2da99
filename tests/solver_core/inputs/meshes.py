"""Quick reading, and measurements of a MeshData that owe nothing to the code under test."""

import math
import tempfile
from collections import Counter
from functools import partial
from itertools import combinations
from pathlib import Path
from unittest.mock import patch

import numpy as np

from solver_core import read_domain
from solver_core.inputs import files
from solver_core.inputs.meshfile.worker import read_mesh

ROOT = Path(__file__).parents[3]
CASES = ROOT / "tests" / "cases"
WRITTEN = Path(__file__).parent / "written"


def read_here(path, **options):
    """`read_domain` without the second that a process of its own takes to start."""
    with tempfile.TemporaryDirectory() as scratch:
        reader = partial(read_mesh, scratch=Path(scratch))
        with patch.object(files, "read_isolated", reader):
            return read_domain(path, **options)


def tagged(domain, name):
    """The corners (F, d, d) of the boundary facets with a tag."""
    return domain.mesh.points[domain.mesh.facets[domain.tags[name]]]


def measures(points, simplices):
    spans = points[simplices[:, 1:]] - points[simplices[:, :1]]
    return np.sqrt(np.linalg.det(spans @ spans.swapaxes(1, 2))) / math.factorial(spans.shape[1])


def measure(mesh):
    return measures(mesh.points, mesh.cells).sum()


def facet_counts(mesh):
    dim = mesh.points.shape[1]
    return Counter(f for cell in mesh.cells.tolist() for f in combinations(sorted(cell), dim))


def boundary(mesh):
    return np.array([facet for facet, count in facet_counts(mesh).items() if count == 1])


def boundary_measure(mesh):
    """A face that its two cells cut differently would add to this."""
    return measures(mesh.points, boundary(mesh)).sum()


def assert_clean(mesh):
    counts = facet_counts(mesh)
    assert mesh.points.dtype == np.float64
    assert mesh.cells.shape[1] == mesh.points.shape[1] + 1
    assert np.array_equal(np.unique(mesh.cells), np.arange(len(mesh.points)))
    assert len(np.unique(mesh.points, axis=0)) == len(mesh.points)
    assert len(np.unique(np.sort(mesh.cells), axis=0)) == len(mesh.cells)
    assert measures(mesh.points, mesh.cells).min() > 0
    assert max(counts.values()) <= 2
    for facets in mesh.tags.values():
        assert all(tuple(sorted(facet)) in counts for facet in facets.tolist())
