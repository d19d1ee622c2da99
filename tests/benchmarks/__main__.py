"""`make bench`: every target as a ratio within one run. Give names to run only some.

Run it on an otherwise idle machine. The exit code is 1 if a target is missed.
"""

import os
import sys
from importlib import import_module

NAMES = (
    "shifted",
    "whole",
    "power",
    "hard",
    "sweep",
    "scaling",
    "nodes",
    "load",
    "overlap",
    "accuracy",
    "estimates",
    "riesz",
    "evolution",
    "trust",
    "matern",
    "kriging",
    "surfaces",
    "slider",
    "export",
    "course",
    "start",
    "room",
    "memory",
)


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
    # Servers keep nothing on disk, unless a benchmark gives them a folder of its own.
    os.environ["FRACVIZ_CACHE_DIR"] = ""
    missed = 0
    for name in names or NAMES:
        for figure in import_module(f"tests.benchmarks.{name}").run():
            print(f"{name:8} {figure}", flush=True)
            missed += not figure.met
    return int(missed > 0)


sys.exit(main(sys.argv[1:]))
