"""Work that runs off the event loop, on threads that all sessions share."""

from fracviz.jobs.crowd import must_hurry
from fracviz.jobs.job import Job, Partial, Unavailable, worth_showing

__all__ = ["Job", "Partial", "Unavailable", "must_hurry", "worth_showing"]
