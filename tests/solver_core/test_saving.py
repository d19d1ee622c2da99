import json
import pickle

import numpy as np
import pytest
import pyvista

from solver_core import InputError, solve


@pytest.mark.parametrize(("domain", "k"), [("interval", 3), ("lshape", 3), ("cube", 2)])
def test_vtk_reads_the_vtu(domain, k, tmp_path):
    u = solve(domain, r=0.2, k=k, level=2)
    u.save(tmp_path / "u.vtu")
    grid = pyvista.read(tmp_path / "u.vtu")
    np.testing.assert_array_equal(grid["u"], u.values)
    np.testing.assert_array_equal(grid.points[:, : u.dim], u.points)
    sizes = grid.compute_cell_sizes()[["Length", "Area", "Volume"][u.dim - 1]]
    assert sizes.sum() == pytest.approx(u.measure)


def test_npz_format_version_1(tmp_path):
    u = solve("square", 0.25, level=2, f="x")
    u.save(tmp_path / "u.npz")
    with np.load(tmp_path / "u.npz", allow_pickle=False) as saved:
        names = {
            "format_version",
            "summary",
            "points",
            "cells",
            "u",
            "f",
            "nodes",
            "shifts",
            "weights",
        }
        assert set(saved) == names
        assert saved["format_version"] == 1
        assert json.loads(saved["summary"].item()) == u.summary()
        np.testing.assert_array_equal(saved["u"], u.values)
        np.testing.assert_array_equal(saved["f"], saved["points"][:, 0])
    assert [path.name for path in tmp_path.iterdir()] == ["u.npz"]


@pytest.mark.parametrize("name", ["u.txt", "missing/u.npz"])
def test_a_bad_target(name, tmp_path):
    with pytest.raises(InputError, match="Cannot save"):
        solve(level=1).save(tmp_path / name)


@pytest.mark.parametrize("f", [None, "bump", "x^2", "eigenfunction"])
def test_a_solution_can_go_to_another_process(f):
    u = solve("disc", k=2, level=2, f=f)
    assert pickle.loads(pickle.dumps(u))([0.1, 0.2]) == u([0.1, 0.2])
