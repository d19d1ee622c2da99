"""Finds Chromium. Run as a module, it installs one if there is none."""

import os
import platform
import shutil
import subprocess
import sys

# The headless shell is Chromium without its windows and toolbars, and needs a quarter less CPU.
_SHELL = "chromium-headless-shell"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def installed(prefer_shell=False):
    """The system's Chromium, or None for the one that Playwright downloads."""
    names = (_SHELL, *_BROWSERS) if prefer_shell else (*_BROWSERS, _SHELL)
    return next(filter(None, map(shutil.which, names)), None)


def options(prefer_shell=False):
    """How to launch Chromium, with WebGL in software so that no graphics card is needed."""
    return {"executable_path": installed(prefer_shell), "args": ["--enable-unsafe-swiftshader"]}


def launch(playwright):
    """The browser for benchmarks and pictures: a full one, as users have, if there is one."""
    return playwright.chromium.launch(**options())


def install():
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    # Debian's own package brings its libraries along. Ubuntu has only a snap of that name.
    if not installed() and root and _is_debian():
        environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        packages = ["--no-install-recommends", _SHELL, "fonts-liberation", "fonts-dejavu-core"]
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
