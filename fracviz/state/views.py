"""The options of the views of one solution."""

import param

PLACES = ("at_x", "at_y", "at_z")


def _place(axis: int) -> param.Number:
    """The parameter for a cut's coordinate. The view fits the slider's range to the domain."""
    doc = "The coordinate of the cut. Empty means that of the solution's peak."
    return param.Number(None, softbounds=(-1, 1), step=0.01, label=f"Cut at $x_{axis}$", doc=doc)


def _share() -> param.Number:
    doc = "The cut in a link, for any domain: 0 is its centre, and −1 and 1 are its ends."
    return param.Number(None, bounds=(-1, 1), step=0.02, doc=doc)


class ViewOptions(param.Parameterized):
    field: param.Selector[str] = param.Selector(
        default="u", objects={"$u$": "u", "$f$": "f", "Difference": "difference"}, label="Show"
    )
    mesh = param.Boolean(False, label="Mesh")
    tags = param.Boolean(True, label="Tags", doc="Mark and name the parts of the boundary.")
    lock = param.Boolean(False, label="Lock range", doc="Keep the colours and the height scale.")
    pin = param.String("", doc="The settings of the pinned result, as the query of a link.")
    normalise = param.Boolean(False, label="Equal peaks", doc="Divide each curve by its peak.")
    riesz = param.Boolean(
        False,
        label="Spectral and Riesz",
        doc="Compare the spectral solution with that of the integral (Riesz) fractional Laplacian.",
    )
    mode: param.Selector[str] = param.Selector(
        default="slices",
        objects={"Slices": "slices", "Clip": "clip", "Isosurfaces": "isosurfaces"},
        label="Inside",
    )
    at_x, at_y, at_z = _place(1), _place(2), _place(3)
    cut_x, cut_y, cut_z = _share(), _share(), _share()
    iso = param.Number(
        0.3,
        bounds=(0.05, 0.95),
        step=0.05,
        label="Threshold",
        doc="The outermost isosurface, as a share of the largest value.",
    )
    volume: param.Selector[str] = param.Selector(
        default="cut", objects={"Sections": "cut", "Layers": "layers"}, label="Show"
    )
    zoom = param.Number(
        1.0,
        bounds=(0, 5),
        step=0.25,
        label="Zoom",
        doc="Each whole step makes the window into the layer ten times narrower.",
    )
    spots = param.String("", doc="Where to label the values in the view `focus`, as x,y;x,y;…")
    kept = param.String("", doc="Convergence curves to compare with, as s,r,k,rule;s,r,k,rule;…")
    orthogonality = param.Boolean(False, label="Run the check")
    stamp = param.Boolean(
        False, label="Print the parameters", doc="Saved pictures get the settings as a last line."
    )
