import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

# The tests start many processes, each of which would compile the source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Neither the tests nor the servers that they start may touch the user's cache on disk.
os.environ["FRACVIZ_CACHE_DIR"] = ""
# Idle BLAS threads spin on the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# By default, the garbage collector walks through all the libraries' objects every few seconds.
gc.set_threshold(50_000)
# Hypothesis would fail a test whose examples come slowly, as they do on a busy machine.
settings.register_profile("untimed", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("untimed")


def pytest_collection_finish():
    """Keep the modules and the collected tests out of all later garbage collections."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    """The tests' own dense algebra would spin on the other worker's core."""
    from solver_core.support.threads import serial_blas

    with serial_blas:
        yield
