"""The file for `panel serve`, which runs it for every session. So all else is imported."""

from fracviz.page.document import open_page

# `panel serve` gives the module a name of this kind.
if __name__.startswith("bokeh_app"):
    open_page()
