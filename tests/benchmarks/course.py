"""The size of all lessons as one file. Recording them takes minutes."""

from time import perf_counter

from fracviz.page.export import export_course
from fracviz.state import State
from tests.benchmarks.measure import Figure


def run():
    start = perf_counter()
    *_, data = export_course(State())
    detail = f"made in {perf_counter() - start:.0f} s"
    yield Figure("the course as one file, in MB", len(data) / 1e6, detail, at_most=50)
