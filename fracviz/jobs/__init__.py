"""Work that runs off the event loop, on threads that all sessions share."""

from fracviz.jobs.job import Job, Partial, Unavailable

__all__ = ["Job", "Partial", "Unavailable"]
