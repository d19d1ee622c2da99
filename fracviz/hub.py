"""The dashboard's entry in JupyterLab's launcher. jupyter-server-proxy finds it by entry point."""

import sys
from pathlib import Path
from typing import Any


def launcher_entry() -> dict[str, Any]:
    """How to start the dashboard, which the proxy does at the first request for `/fracviz/`."""
    return {
        # -P keeps a file of the user's, such as their own random.py, from shadowing a library.
        "command": [sys.executable, "-P", "-m", "fracviz", "--port", "{port}", "--no-browser"],
        # Jupyter has checked the user and the origin, and only it knows the hub's public name.
        "request_headers_override": {
            "Host": "localhost:{port}",
            "Origin": "http://localhost:{port}",
        },
        # The first start after an install is slow, more so when a whole class does it at once.
        "timeout": 120,
        "launcher_entry": {
            "title": "fracviz",
            "icon_path": str(Path(__file__).with_name("icon.svg")),
        },
    }
