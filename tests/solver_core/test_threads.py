"""BLAS keeps to one thread during a solve, and gets its own number back."""

import subprocess
import sys
from threading import get_ident

import pytest

from solver_core.support.threads import side_by_side

# In a process of its own, since the threads of other tests' jobs would share the limit.
OVERLAPPING = """
from concurrent.futures import ThreadPoolExecutor
from threading import Thread
from threadpoolctl import threadpool_info, threadpool_limits
from solver_core.support.threads import serial_blas

def show():
    print(*{each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"})

# Three, whatever the machine or the environment gives. A thread that lives on would keep control.
setter = Thread(target=threadpool_limits, args=(3, "blas"))
setter.start()
setter.join()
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
    assert run.stdout.splitlines() == ["3", *["1", "3"] * 3]


@pytest.mark.parametrize("threads", [1, 2])
def test_of_two_jobs_only_the_second_leaves_the_calling_thread(threads):
    here, aside = side_by_side(get_ident, get_ident, threads)
    assert here == get_ident() and (aside == here) == (threads == 1)
    with pytest.raises(ZeroDivisionError):
        side_by_side(get_ident, lambda: 1 / 0, threads)
