"""The page as one file that needs no server: the same page, with recorded results.

`plan` says which states a file holds. `recording` takes a `Board` through them and notes what it
would tell the browser, `packing` stores that compactly, and `file` puts it in the page. There
`scripts/player.js` takes the server's place.
"""

from fracviz.page.export.direct import copy_of
from fracviz.page.export.file import export_course, export_screen

__all__ = ["copy_of", "export_course", "export_screen"]
