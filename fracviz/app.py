"""The script for `panel serve`. It runs anew for every session, so all real work is imported."""

from fracviz.hosts import admits_request, guard_websockets
from fracviz.page.document import open_page
from solver_core.support import open_disk_cache

# `panel serve` gives the module a name of this kind.
if __name__.startswith("bokeh_app"):
    open_disk_cache()
    guard_websockets()
    # The first session of a process may come from a handshake that no guard has seen.
    if admits_request():
        open_page()
