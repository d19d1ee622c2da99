"""Writing a file so that a failure leaves an older one whole."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from .errors import InputError, quoted


def check_target(path: str | os.PathLike[str], suffixes: Collection[str]) -> Path:
    """Refuse, before any work, a path that cannot be saved to."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        *others, last = suffixes
        endings = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"Cannot save to {quoted(str(target))}: end the name in {endings}.")
    if os.path.isdir(target) or not (
        os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)
    ):
        raise InputError(f"Cannot save to {quoted(str(target))}: give a file in a writable folder.")
    return target


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path with the same suffix to write to, which takes the target's place if all goes well.

    The draft lies beside the target: on Windows, a file from a temporary folder would stay private.
    """
    draft = target.with_name(f".{uuid4().hex[:12]}{target.suffix.lower()}")
    try:
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot save to {quoted(str(target))}: {error.strerror}.") from error
