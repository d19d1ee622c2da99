"""The sphere and the periodic square against the plain square, CG on a scan, and the slider."""

import tracemalloc

import meshio
import numpy as np
from playwright.sync_api import sync_playwright
from scipy.spatial import ConvexHull

from solver_core import solve
from solver_core.support.cache import CACHE
from tests.benchmarks.measure import Figure, seconds
from tests.benchmarks.slider import median_ms
from tests.browser.chromium import launch
from tests.browser.driver import SERVE, Dashboard, running_server

# One f and one tolerance for all, so that only the domain differs.
COMMON = {"f": "sin(2 pi x) sin(2 pi y)", "tol": 1e-6, "project": True}


def cost(**options):
    """The seconds and the peak bytes for each unknown, from an empty cache."""

    def work():
        return solve(**options, **COMMON)

    time = seconds(work, cold=True)
    CACHE.clear()
    tracemalloc.start()
    n = work().n
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return n, time / n, peak / n


def solves():
    solve("sphere", k=2, level=1)  # loads the kernels
    for k in (1, 2):
        _, *plain = cost(domain="square", k=k, level=10 - k)
        for name, options in (
            ("sphere", {"domain": "sphere", "level": 7 - k}),
            ("periodic square", {"domain": "square", "level": 10 - k, "bc": "periodic"}),
        ):
            n, *ours = cost(k=k, **options)
            units = ("time", 1e6, "µs"), ("memory", 1e-3, "kB")
            for (what, scale, unit), own, other in zip(units, ours, plain, strict=True):
                detail = f"{own * scale:.2f} {unit} / {other * scale:.2f} {unit}"
                label = f"{name}, k = {k}, n = {n:,}: {what} per unknown"
                yield Figure(label, own / other, detail, at_most=1.5)


def untidy_scan(count=50_002):
    """A lumpy surface through random points, as loose triangles of which some are flipped."""
    random = np.random.default_rng(0)
    points = random.normal(size=(count, 3))
    # Some points come in close pairs, which gives needles.
    points[:500] = points[500:1000] + 1e-5 * random.normal(size=(500, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    cells = ConvexHull(points).simplices
    x, y, z = points.T
    points *= (1 + 0.3 * np.sin(5 * x) * np.cos(4 * y + z) + 2e-3 * random.normal(size=count))[
        :, None
    ]
    soup = (points[cells].reshape(-1, 3) * [2, 1, 0.5]).astype(np.float32)
    return meshio.Mesh(soup, [("triangle", np.arange(cells.size).reshape(-1, 3))])


def scan():
    u = solve(untidy_scan())
    detail = f"{u.factored} of {u.M_tilde} systems factorised, {u.seconds:.1f} s"
    name = f"CG iterations on {len(u.space.mesh.cells):,} untidy triangles"
    yield Figure(name, u.iterations, detail, at_most=30)


def slider():
    times = []
    with sync_playwright() as playwright, running_server(SERVE) as url:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        dashboard = Dashboard(page, url)
        for domain in ("sphere", "disc"):
            handle = dashboard.open(f"domain={domain}").control("s").locator("[type=range]")
            scene = dashboard.card("solution").locator(".fv-scene")
            page.wait_for_timeout(1000)
            times.append(median_ms(page, handle, scene, lambda: None))
    detail = "{:.0f} ms / {:.0f} ms".format(*times)
    # Times come in whole frames of 17 ms, so equal work may differ by one.
    yield Figure(
        "s to frame: the sphere against the disc", times[0] / times[1], detail, at_most=1.3
    )


def run():
    yield from solves()
    yield from scan()
    yield from slider()
