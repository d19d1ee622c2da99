"""The colour map and the ranges of colour and height that suit a field."""

from dataclasses import dataclass

from bokeh.palettes import RdBu11, Viridis256, interp_palette

PALETTES = {"sequential": list(Viridis256), "diverging": list(interp_palette(RdBu11, 256))}

# A finite element solution may undershoot zero a little, which does not make it signed.
UNDERSHOOT = 0.02
# A field that varies by less than this share of its size would look flat on a scale from zero,
_FLAT = 0.1
# and below this share it is flat.
_NOISE = 1e-4


@dataclass(frozen=True)
class Scale:
    """Both ranges hold zero unless the field is far from it. A diverging map is centred on it."""

    palette: str
    limits: tuple[float, float]
    heights: tuple[float, float]

    @classmethod
    def covering(cls, low: float, high: float) -> "Scale":
        peak = max(-low, high)
        if min(-low, high) > UNDERSHOOT * peak:
            return cls("diverging", (-peak, peak), (low, high))
        limits = (low, 0.0) if -low > high else (0.0, high or 1.0)
        if _NOISE * peak < high - low < _FLAT * peak:
            limits = low, high
        return cls("sequential", limits, limits)

    def exceeded(self, low: float, high: float) -> tuple[bool, bool]:
        """Whether values from `low` to `high` go visibly below, and above, the colours."""
        slack = UNDERSHOOT * (self.limits[1] - self.limits[0])
        return low < self.limits[0] - slack, high > self.limits[1] + slack
