"""The errors that the library raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """An argument or a file cannot be used. The message is one line that names the cause.

    Examples
    --------
    >>> try:
    ...     fracviz.solve("disk")
    ... except fracviz.InputError as error:
    ...     print(str(error)[:43])
    Unknown domain 'disk'. Did you mean 'disc'?
    """


class MeanError(InputError):
    """A pure Neumann problem whose f does not have zero mean. Projecting f would mend it."""


class ConvergenceError(RuntimeError):
    """An iteration stopped short of its tolerance, so there is no result to trust.

    Examples
    --------
    A function with a jump has no rational approximation over a large spectrum.

    >>> L = fracviz.operator("interval", level=12)
    >>> try:
    ...     L.apply(lambda z: 1.0 * (z < 1e5), np.ones(L.n))
    ... except fracviz.ConvergenceError:
    ...     print("Use a smooth function.")
    Use a smooth function.
    """


def quoted(value: object, width: int = 60) -> str:
    """Show a user's value in a message: on one line, and cut if it is long."""
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= width else text[: width - 1] + "…"


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    names = list(known)
    close = get_close_matches(str(name)[:100].lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {what} {quoted(name)}.{hint} Choose from: {', '.join(names)}.")
