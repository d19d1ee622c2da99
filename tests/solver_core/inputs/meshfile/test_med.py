import h5py
import meshio
import numpy as np
import pytest

from solver_core.fem.space import Space
from tests.solver_core.inputs.meshes import read_here

SHAPES = {
    "P15": (
        "wedge",
        [[0, 0, 0], [0, 1, 0], [1, 0, 0], [0, 0, 2], [0, 1, 2], [1, 0, 2]],
        ["01", "12", "20", "34", "45", "53", "03", "14", "25"],
        1.0,
    ),
    "P13": (
        "pyramid",
        [[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 0, 0], [0, 0, 1]],
        ["01", "12", "23", "30", "04", "14", "24", "34"],
        1 / 3,
    ),
}


@pytest.mark.parametrize("code", SHAPES)
def test_the_second_order_cells_that_meshio_has_no_name_for(code, tmp_path):
    name, corners, edges, volume = SHAPES[code]
    corners = np.array(corners, dtype=float)
    points = np.vstack([corners, [(corners[int(a)] + corners[int(b)]) / 2 for a, b in edges]])
    meshio.med.write(tmp_path / "a.med", meshio.Mesh(points, [(name, [range(len(points))])]))
    with h5py.File(tmp_path / "a.med", "r+") as file:
        (step,) = file["ENS_MAA/mesh"].values()
        step["MAI"].move(next(iter(step["MAI"])), code)
    assert Space(read_here(tmp_path / "a.med"), 0, 2).measure == pytest.approx(volume)
