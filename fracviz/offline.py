"""The base of the project's Panel components."""

from typing import Any

from bokeh.models import ImportedStyleSheet
from panel.custom import JSComponent


class OfflineComponent(JSComponent):
    """Goes without Panel's own style sheets.

    Panel links them from the internet in a page saved "inline", and in a session that another
    process than the page's has opened.
    """

    def get_root(self, *args: Any, **kwargs: Any) -> Any:
        root: Any = super().get_root(*args, **kwargs)
        root.stylesheets = [s for s in root.stylesheets if not isinstance(s, ImportedStyleSheet)]
        return root
