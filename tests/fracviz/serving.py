"""A dashboard served on loopback by the test's own process, so that the test can look inside."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from fracviz import server


def run(coroutine):
    """On a thread, since Playwright may have left a loop running on this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def while_serving(visit, prefix=""):
    """The result of `await visit(url)`."""

    async def serve():
        served, port = server.listen(0, "127.0.0.1", prefix)
        served.start()
        try:
            return await visit(f"http://127.0.0.1:{port}{prefix}/")
        finally:
            served.stop()

    return run(serve())
