"""BLAS keeps to one thread during a solve, and gets its own number back."""

import subprocess
import sys

# In a process of its own, since the threads of other tests' jobs would share the limit.
OVERLAPPING = """
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from solver_core.support.threads import serial_blas

def show():
    print(*{each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"})

show()
first, second, third = (ThreadPoolExecutor(1) for _ in range(3))
for order in ((first, second), (second, third), (third, first)):
    for thread in order:
        thread.submit(serial_blas.__enter__).result()
    show()
    for thread in order:
        thread.submit(serial_blas.__exit__).result()
    show()
"""


def test_the_limit_holds_and_is_lifted_when_solves_on_several_threads_overlap():
    command = [sys.executable, "-c", OVERLAPPING]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    usual, *seen = run.stdout.splitlines()
    assert seen == ["1", usual] * 3
