"""Keeps the project's Panel components from asking the internet for anything."""

from typing import Any

from bokeh.model import Model
from bokeh.models import ImportedStyleSheet, UIElement
from panel.custom import JSComponent


def unlink_style_sheets(root: Model) -> None:
    """Take Panel's own style sheets, which we do not need, off a model and all within it.

    Panel links them from the internet in a page saved "inline", and in a session that another
    process than the page's has opened.
    """
    for model in root.references():
        if isinstance(model, UIElement):
            own = [each for each in model.stylesheets if not isinstance(each, ImportedStyleSheet)]
            model.update(stylesheets=own)


class OfflineComponent(JSComponent):
    """Goes without Panel's own style sheets when it is shown or saved by itself."""

    def get_root(self, *args: Any, **kwargs: Any) -> Any:
        root = super().get_root(*args, **kwargs)
        unlink_style_sheets(root)
        return root
