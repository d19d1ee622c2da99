"""The fracviz dashboard and command line."""
