"""`python -m fracviz`, for when the `fracviz` script is not on the path."""

from .cli import main

raise SystemExit(main())
