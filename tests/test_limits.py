"""Input far past each limit is refused by a process that could never hold it."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource
import numpy as np, psutil
from fracviz import link
from solver_core import InputError, polygon, solve, study
from solver_core.domains import uploaded

turn = np.exp(2j * np.pi * np.arange(200_000) / 200_000)
attempts = {
    "unknowns": lambda: solve("disc", level=14),
    "unknowns in 3D": lambda: solve("cube", k=2, level=9),
    "formula": lambda: solve(f="x+" * 1_000_000 + "x"),
    "nesting": lambda: solve(f="(" * 400 + "x" + ")" * 400),
    "vertices": lambda: polygon(np.c_[turn.real, turn.imag]),
    "vertices in a link": lambda: link.from_text("polygon", "0," * 99_999 + "0"),
    "upload": lambda: uploaded("a.msh", bytes(10_000_001)),
    "range": lambda: study(s="1e-12:1:1e-12"),
    "grid": lambda: study(s="0.001:1:0.001", r="0.1:3:0.001", kappa="0:1000"),
}
solve(level=2, solver="pyamg")
import pandas
cap = psutil.Process().memory_info().vms + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for name, attempt in attempts.items():
    try:
        attempt()
    except InputError as error:
        print(name, "-", error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_each_limit_is_named_under_a_memory_cap():
    lines = subprocess.check_output([sys.executable, "-c", SCRIPT], encoding="utf-8").splitlines()
    limits = ["4,500,000", "1,100,000", "1,000", "40", "50,000", "200", "10", "100,000", "100,000"]
    for line, limit in zip(lines, limits, strict=True):
        assert limit in line and len(line) < 250
