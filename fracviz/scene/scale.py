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
    """A colour map with its `limits`, and the range of `heights` of a graph.

    With `log`, the colours follow the logarithm of the values, and both limits are positive.
    """

    palette: str
    limits: tuple[float, float]
    heights: tuple[float, float]
    log: bool = False

    @classmethod
    def covering(cls, low: float, high: float) -> "Scale":
        """The linear scale for values from `low` to `high`.

        It holds zero unless the values are far from zero. A diverging map is centred on zero.
        """
        peak = max(-low, high)
        if min(-low, high) > UNDERSHOOT * peak:
            return cls("diverging", (-peak, peak), (low, high))
        limits = (low, 0.0) if -low > high else (0.0, high or 1.0)
        if _NOISE * peak < high - low < _FLAT * peak:
            limits = low, high
        return cls("sequential", limits, limits)

    def exceeded(self, low: float, high: float) -> tuple[bool, bool]:
        """Whether values from `low` to `high` go visibly below, and above, the colours."""
        if self.log:
            return low < self.limits[0], high > (1 + UNDERSHOOT) * self.limits[1]
        slack = UNDERSHOOT * (self.limits[1] - self.limits[0])
        return low < self.limits[0] - slack, high > self.limits[1] + slack
