import pytest

from solver_core.support.threads import serial_blas


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    """The tests' own dense algebra would spin on the other worker's core."""
    with serial_blas:
        yield
