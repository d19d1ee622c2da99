"""The options of the views of one solution."""

import param

_CUT = "Moves the cut: 0 is the centre of the domain, and −1 and 1 are its ends."


class ViewOptions(param.Parameterized):
    field: param.Selector[str] = param.Selector(
        default="u", objects={"$u$": "u", "$f$": "f", "$u$ − pinned": "difference"}, label="Show"
    )
    mesh = param.Boolean(False, label="Mesh")
    lock = param.Boolean(False, label="Lock range", doc="Keep the colours and the height scale.")
    pin = param.String("", doc="The settings of the pinned result, as the query of a link.")
    normalise = param.Boolean(False, label="Equal peaks", doc="Divide each curve by its peak.")
    mode: param.Selector[str] = param.Selector(
        default="slices",
        objects={"Slices": "slices", "Clip": "clip", "Isosurfaces": "isosurfaces"},
        label="Inside",
    )
    cut_x = param.Number(0, bounds=(-1, 1), step=0.02, label="Move $x_1$", doc=_CUT)
    cut_y = param.Number(0, bounds=(-1, 1), step=0.02, label="Move $x_2$", doc=_CUT)
    cut_z = param.Number(0, bounds=(-1, 1), step=0.02, label="Move $x_3$", doc=_CUT)
    iso = param.Number(
        0.3,
        bounds=(0.05, 0.95),
        step=0.05,
        label="Level",
        doc="The outermost isosurface, as a share of the largest value.",
    )
    volume: param.Selector[str] = param.Selector(
        default="cut", objects={"Sections": "cut", "Layers": "layers"}, label="Show"
    )
    kept = param.String("", doc="Convergence curves to compare with, as s,r,k,rule;s,r,k,rule;…")
    orthogonality = param.Boolean(False, label="Run the check")
    stamp = param.Boolean(
        False, label="Print the parameters", doc="Saved pictures get the settings as a last line."
    )
