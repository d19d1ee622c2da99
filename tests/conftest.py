import os

import pytest

from solver_core.support.threads import serial_blas

# Neither the tests nor the servers that they start may touch the user's cache on disk.
os.environ["FRACVIZ_CACHE_DIR"] = ""


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    """The tests' own dense algebra would spin on the other worker's core."""
    with serial_blas:
        yield
