"""Puts the JavaScript that plots and scenes need into a notebook, so that it needs no internet."""

import sys
import warnings
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from fracviz.assets import vtk_script

# How long to wait for an earlier `panel.extension()` that tries the internet. Panel's outputs
# themselves wait five seconds for their libraries.
_PATIENCE_MS = 2000

# The ids of the cell whose output holds the libraries, and of the request that ran it.
_loaded_in: tuple[str | None, str | None] | None = None


def extension() -> None:
    """Load Bokeh, Panel, HoloViews and vtk.js into the notebook from the installed packages.

    It stands for `panel.extension` and `holoviews.extension`, and adds about 9 MB to the output of
    its cell. An `Explorer` or a scene calls it if nothing has. Outside a notebook it does nothing.

    Examples
    --------
    >>> fracviz.extension()
    """
    global _loaded_in
    if not in_notebook():
        return
    import holoviews as hv
    from IPython.display import publish_display_data
    from IPython.utils.capture import capture_output
    from panel.io.notebook import load_notebook

    # Panel 1.9 garbles vtk.js when it inlines it, and with it the whole script. In a document of
    # its own, it inlines no optional library.
    with set_curdoc(Document()):
        # These set up the kernel's side. Each would also send its own copy of the libraries.
        with capture_output(stdout=False, stderr=False):
            pn.extension()
            hv.extension("bokeh", logo=False)
        load_notebook(inline=True, load_timeout=_PATIENCE_MS)
    pn.config.inline = True  # type: ignore[misc]  # for the style sheets of all that is shown from here on
    # HoloViews on its own would still link its style sheets from the internet.
    for kind in (hv.Overlay, hv.Layout):
        _shell().display_formatter.mimebundle_formatter.for_type(kind, _through_panel)
    # With no module loader in sight, it makes itself the global `vtk`.
    script = (
        f"window.vtk || (function (define, module, exports) {{\n{vtk_script()}\n}}).call(window)"
    )
    publish_display_data({"application/javascript": script})
    _loaded_in = _running_cell()


def ensure_extension() -> None:
    """Call `extension` if nothing has, or if its output has gone because that cell runs again."""
    if not in_notebook():
        return
    cell, run = _running_cell()
    if _loaded_in is None or (cell and cell == _loaded_in[0] and run != _loaded_in[1]):
        extension()


def in_notebook() -> bool:
    """Whether output goes to a notebook, and not to a terminal or to a page that Panel serves."""
    document = pn.state.curdoc
    return hasattr(_shell(), "kernel") and not (document and document.session_context)


def _through_panel(plot: object) -> Any:
    return pn.pane.HoloViews(plot).layout._repr_mimebundle_()


def _shell() -> Any:
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def _running_cell() -> tuple[str | None, str | None]:
    request = _shell().get_parent()
    return request.get("metadata", {}).get("cellId"), request.get("header", {}).get("msg_id")


if in_notebook():
    # PyVista's import would complain, in red, of a progress bar that we never show.
    warnings.filterwarnings("ignore", "IProgress not found")
