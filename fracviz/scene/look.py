"""How a solution is to be looked at."""

from dataclasses import dataclass

from solver_core import InputError
from solver_core.support import unknown

Cuts = tuple[float, float, float]

FIELDS = ("u", "f", "difference")
MODES = ("slices", "clip", "isosurfaces")


@dataclass(frozen=True)
class Look:
    """The options of a picture.

    Parameters
    ----------
    field
        "u", "f", or "difference" for u less a pinned solution.
    mode
        In 3D: "slices", "clip" or "isosurfaces".
    cuts
        The point that slices, clips and profiles pass through. On each axis, 0 is the centroid of
        the domain, and −1 and 1 are its ends.
    iso
        The outermost isosurface, as a share of the largest value.
    """

    field: str = "u"
    mode: str = "slices"
    cuts: Cuts = (0.0, 0.0, 0.0)
    iso: float = 0.3

    def __post_init__(self) -> None:
        if self.field not in FIELDS:
            raise unknown("field", self.field, FIELDS)
        if self.mode not in MODES:
            raise unknown("mode", self.mode, MODES)
        if len(self.cuts) != 3 or not all(-1 <= cut <= 1 for cut in self.cuts):
            raise InputError(f"The cuts must be three numbers from −1 to 1, not {self.cuts}.")
        if not 0 < self.iso < 1:
            raise InputError(f"iso must lie between 0 and 1, not {self.iso}.")
        object.__setattr__(self, "cuts", tuple(self.cuts))  # A list could not be a cache key.
