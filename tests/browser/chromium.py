"""Finds Chromium. Run as a module, it installs one if there is none."""

import os
import platform
import shutil
import subprocess
import sys

_NAMES = ("chromium", "chromium-browser", "google-chrome")


def installed():
    """The system's Chromium, or None for the one that Playwright downloads."""
    return next(filter(None, map(shutil.which, _NAMES)), None)


def launch(playwright):
    """With WebGL in software, so that no graphics card is needed."""
    return playwright.chromium.launch(
        executable_path=installed(), args=["--enable-unsafe-swiftshader"]
    )


def install():
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    # Debian's own package brings its libraries along. Ubuntu has only a snap of that name.
    if not installed() and root and _is_debian():
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        packages = ["--no-install-recommends", "chromium", "fonts-liberation", "fonts-dejavu-core"]
        subprocess.run(["apt-get", "-qq", "update"], check=True)
        subprocess.run(["apt-get", "-qq", "install", *packages], check=True, env=environment)
    if not installed():
        libraries = ["--with-deps"] if root else []
        command = [sys.executable, "-m", "playwright", "install", *libraries, "chromium"]
        subprocess.run(command, check=True)


def _is_debian():
    try:
        return platform.freedesktop_os_release()["ID"] == "debian"
    except OSError:
        return False


if __name__ == "__main__":
    install()
