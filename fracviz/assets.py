"""The package's scripts and styles, in forms that need no route, no network and no build step."""

import base64
from importlib.resources import files
from typing import Literal

# Scripts import one another by these prefixes: `import {one} from "fracviz/page/dom.js"`.
_FOLDERS = {
    "fracviz/page": "page/scripts",
    "fracviz/scene": "scene/browser",
    "fracviz/export": "page/export/scripts",
}


def sources(folder: str, suffix: str) -> dict[str, str]:
    """The texts of a folder's files, in the order of their names.

    Hidden files are left out: macOS, for one, puts a binary `._x.js` beside `x.js` in archives.
    """
    paths = sorted(files("fracviz").joinpath(folder).iterdir(), key=lambda path: path.name)
    return {
        path.name: path.read_text(encoding="utf-8")
        for path in paths
        if path.name.endswith(suffix) and not path.name.startswith(".")
    }


def import_map(*prefixes: str) -> dict[Literal["imports", "scopes"], dict[str, str]]:
    """An import map that holds the modules of these prefixes themselves, as data URLs."""
    imports = {
        f"{prefix}/{name}": "data:text/javascript;base64,"
        # The comment names the module in stack traces.
        + base64.b64encode(f"{text}//# sourceURL={prefix}/{name}\n".encode()).decode()
        for prefix in prefixes
        for name, text in sources(_FOLDERS[prefix], ".js").items()
    }
    return {"imports": imports}
