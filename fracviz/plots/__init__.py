"""Plain functions from results to charts, which need no server."""
