"""Keeps the project's Panel components from asking the internet for anything."""

from typing import Any

from bokeh.model import Model
from bokeh.models import ImportedStyleSheet
from bokeh.models.ui import UIElement
from panel.custom import JSComponent

from fracviz.notebook import ensure_extension, in_notebook


def unlink_style_sheets(root: Model) -> None:
    """Take Panel's own style sheets, which we do not need, off a model and all within it.

    Panel links them from the internet in a page saved "inline", and in a session that another
    process than the page's has opened.
    """
    for model in root.references():
        if isinstance(model, UIElement):
            own = [each for each in model.stylesheets if not isinstance(each, ImportedStyleSheet)]
            model.update(stylesheets=own)


def _add_vtk() -> None:
    """Import the module that makes Panel put vtk.js on every page that it serves or saves."""
    import panel.models.vtk  # noqa: F401


class OfflineComponent(JSComponent):
    """A component that loads vtk.js, and none of Panel's style sheets, when used alone."""

    def get_root(self, *args: Any, **kwargs: Any) -> Any:
        root = super().get_root(*args, **kwargs)
        unlink_style_sheets(root)
        return root

    def save(self, *args: Any, **kwargs: Any) -> None:
        _add_vtk()
        super().save(*args, **kwargs)

    def _repr_mimebundle_(self, *args: Any, **kwargs: Any) -> Any:
        ensure_extension()
        return super()._repr_mimebundle_(*args, **kwargs)


# A notebook gets vtk.js from `extension`. There, the import would break the user's own
# `panel.extension(inline=True)`, in which Panel 1.9 garbles vtk.js.
if not in_notebook():
    _add_vtk()
