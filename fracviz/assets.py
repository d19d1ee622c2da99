"""The package's scripts and styles, in forms that need no route, no network and no build step."""

import base64
import re
from graphlib import TopologicalSorter
from importlib.resources import files
from typing import Literal

from panel.io.resources import DIST_DIR

# Scripts import one another by these prefixes: `import {one} from "fracviz/page/dom.js"`.
_FOLDERS = {
    "fracviz/page": "page/scripts",
    "fracviz/scene": "scene/browser",
    "fracviz/export": "page/export/scripts",
}
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(.+)";?$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|const|class) (\w+))", re.MULTILINE)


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


def vtk_script() -> str:
    """The copy of vtk.js that Panel ships."""
    return next(DIST_DIR.glob("bundled/abstractvtkplot/*/vtk.js")).read_text(encoding="utf-8")


def import_map(*prefixes: str) -> dict[Literal["imports", "scopes"], dict[str, str]]:
    """An import map that holds the modules of these prefixes themselves, as data URLs."""
    imports = {
        name: "data:text/javascript;base64,"
        # The comment names the module in stack traces.
        + base64.b64encode(f"{text}//# sourceURL={name}\n".encode()).decode()
        for name, text in _modules(*prefixes).items()
    }
    return {"imports": imports}


def bundle() -> str:
    """All modules as one script, which defines `modules`: their exports, by their names.

    It can stand inline in a page whose content security policy forbids scripts from data URLs.
    The modules may use only `import {a, b} from "name"`, and export only functions, classes and
    constants.
    """
    texts = _modules(*_FOLDERS)
    needs = {name: [used for _, used in _IMPORT.findall(text)] for name, text in texts.items()}
    parts = ["const modules = {};"]
    for name in TopologicalSorter(needs).static_order():
        exports = ", ".join(exported for _, exported in _EXPORT.findall(texts[name]))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r'const \1 = modules["\2"];', texts[name]))
        parts.append(f'modules["{name}"] = (() => {{\n{body}return {{{exports}}};\n}})();')
    return "\n".join(parts)


def _modules(*prefixes: str) -> dict[str, str]:
    return {
        f"{prefix}/{name}": text
        for prefix in prefixes
        for name, text in sources(_FOLDERS[prefix], ".js").items()
    }
