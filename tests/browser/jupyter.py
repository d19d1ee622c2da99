"""A real JupyterLab on loopback, under a path and a host name as on a hub."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil

from tests.browser.driver import PATIENCE_MS

# Chromium takes every name under "localhost" for this machine. The dashboard does not.
HOST, BASE, TOKEN = "hub.localhost", "/user/me/", "test"


@contextmanager
def running_lab(folder):
    """Serves the folder, and gives the address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "ServerApp": {
            **{"ip": "127.0.0.1", "port": port, "port_retries": 0, "base_url": BASE},
            **{"local_hostnames": [HOST], "root_dir": str(folder), "allow_root": True},
            "jpserver_extensions": {
                "jupyter_lsp": False,
                "panel.io.jupyter_server_extension": False,
            },
        },
        "IdentityProvider": {"token": TOKEN},
        "LabApp": {
            **{"open_browser": False, "expose_app_in_browser": True, "news_url": None},
            "extension_manager": "readonly",
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        },
    }
    home = folder / ".jupyter"
    home.mkdir()
    (home / "jupyter_server_config.json").write_text(json.dumps(settings))
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(places, str(home))
    with subprocess.Popen([sys.executable, "-m", "jupyterlab"], env=environment, cwd=folder) as lab:
        try:
            _await_port(port, lab)
            yield f"http://{HOST}:{port}{BASE}"
        finally:
            # Its kernels, and the dashboard that its proxy has started.
            started = psutil.Process(lab.pid).children(recursive=True) if lab.poll() is None else []
            for process in (lab, *started):
                process.kill()


def _await_port(port, lab):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        assert lab.poll() is None and time.monotonic() < deadline, "JupyterLab did not start."
        time.sleep(0.2)


def block_outside(context):
    """Gives the list of the requests that were stopped."""
    blocked = []

    def stop(route):
        blocked.append(route.request.url)
        route.abort()

    context.route(lambda url: urlsplit(url).hostname not in (HOST, None), stop)
    return blocked


def run_notebook(page, url, name):
    """Open a notebook and run all its cells."""
    page.goto(f"{url}lab/tree/{name}?token={TOKEN}&reset")
    page.wait_for_function(
        """(name) => {
          const panel = window.jupyterapp?.shell.currentWidget
          return panel?.context?.path == name
            && panel.sessionContext.session?.kernel?.connectionStatus == "connected"
        }""",
        arg=name,
        # A kernel is a session of its own, which a busy machine may give little time.
        timeout=10 * PATIENCE_MS,
    )
    page.evaluate("async () => void await jupyterapp.commands.execute('notebook:run-all-cells')")
