"""`import fracviz` offers the whole interface, and editors and type checkers can read it."""

import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import jedi
import pytest

import fracviz
import solver_core
from solver_core.problems import evolution, matern
from solver_core.problems.poisson.options import OPERATOR_OPTIONS, OPTIONS

ROOT = Path(__file__).parents[1]
# For each function: its table of options, the defaults that differ from the table's because the
# function chooses the value, its further arguments, and the page of the manual that lists them.
TABLES = {
    "solve": (OPTIONS, {"k": None}, {"solver"}, "api.md"),
    "Problem": (OPTIONS, {"k": None}, set(), "api.md"),
    "operator": (OPERATOR_OPTIONS, {"domain": None}, {"stiffness", "mass", "fixed"}, "operator.md"),
    "matern": (matern.OPTIONS, {}, set(), "random.md"),
    # A model or an earlier result may supply any option, so each default is None.
    "evolve": (
        evolution.OPTIONS,
        dict.fromkeys(evolution.OPTIONS),
        {"out", "on_frame", "frames", "progress"},
        "time.md",
    ),
}
FUNCTIONS = [name for name in solver_core.__all__ if inspect.isfunction(getattr(fracviz, name))]


def place(name):
    return f"{name} in {Path(inspect.getfile(getattr(fracviz, name))).relative_to(ROOT)}"


def documented(name):
    """The entries under Parameters in a function's docstring, by the name of the argument."""
    text = inspect.getdoc(getattr(fracviz, name)).partition("Parameters\n----------\n")[2]
    entries = re.findall(r"^(\S.*)\n((?:    .*\n)+)", text.partition("\n\n")[0] + "\n", re.M)
    return {each.strip("*"): words for names, words in entries for each in names.split(", ")}


@pytest.mark.parametrize("name", TABLES)
def test_a_signature_has_the_options_of_its_table(name):
    table, chosen, further, page = TABLES[name]
    parameters = inspect.signature(getattr(fracviz, name)).parameters
    manual = (ROOT / "docs" / page).read_text("utf-8")
    for key, option in table.items():
        default = chosen.get(key, option.default)
        advice = f"Give {place(name)} the argument `{key}: TYPE = {default!r}`."
        assert key in parameters and parameters[key].default == default, advice
        assert re.search(rf"`{key}\b", manual), f"Describe `{key}` in docs/{page}."
    unknown = parameters.keys() - table.keys() - further
    assert not unknown, f"{place(name)} takes {unknown}: declare it as an option, or list it above."


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_describes_each_argument_and_the_result(name):
    function, entries = getattr(fracviz, name), documented(name)
    differing = entries.keys() ^ inspect.signature(function).parameters.keys()
    assert not differing, f"Add {differing} under Parameters for {place(name)}, or take it out."
    for key, option in (TABLES[name][0] if name in TABLES else {}).items():
        for choice in option.choices:
            assert f'"{choice}"' in entries[key], f'Name "{choice}" under {key} of {place(name)}.'
    assert "Returns\n-------" in inspect.getdoc(function)


@pytest.mark.parametrize("name", [*solver_core.__all__, "Explorer", "extension"])
def test_a_docstring_has_an_example(name):
    assert ">>> " in getattr(fracviz, name).__doc__


def test_fracviz_offers_all_that_the_solver_does():
    for name in solver_core.__all__:
        assert getattr(fracviz, name) is getattr(solver_core, name)
        assert name in fracviz.__all__ and name in dir(fracviz)
    assert fracviz.__version__ == version("fracviz")
    assert not hasattr(fracviz, "sovle")


def test_no_submodule_would_replace_a_public_name_when_imported():
    assert {each.name for each in pkgutil.iter_modules(fracviz.__path__)}.isdisjoint(
        fracviz.__all__
    )


def test_libraries_load_only_when_they_are_used():
    code = (
        "import sys, fracviz; print('numpy' in sys.modules); fracviz.solve(level=2); "
        "print({'panel', 'bokeh', 'holoviews', 'matplotlib', 'pyvista', 'pandas'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["False", "set()"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("solve(accu", "accuracy="), ("operator(kap", "kappa="), ("fit_m", "fit_matern")],
)
def test_an_editor_completes(typed, offered):
    script = jedi.Script(f"import fracviz\nfracviz.{typed}", project=jedi.Project(ROOT))
    assert offered in [each.name for each in script.complete()]


def test_mypy_rejects_a_misspelt_name(tmp_path):
    """Only the modules on the way to `solve` are read, which keeps this quick."""
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = skip\n"
        "[mypy-fracviz,solver_core,solver_core.api]\nfollow_imports = silent\n"
    )
    program = "import fracviz\nfracviz.solve(level=3)\nfracviz.solve(levle=3)\nfracviz.sovle()"
    command = [sys.executable, "-m", "mypy", "-c", program]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    errors = re.findall(r"<string>:(\d): error: .*\[(.*)\]", said)
    assert errors == [("3", "call-arg"), ("4", "attr-defined")], said


@pytest.mark.parametrize("name", TABLES)
def test_a_misspelt_argument_is_refused_by_name(name):
    with pytest.raises(TypeError, match="levle"):
        getattr(fracviz, name)(levle=3)


@pytest.mark.parametrize("name", ["operator", "evolve", "matern"])
def test_a_misspelt_argument_is_also_bad_input(name):
    with pytest.raises(fracviz.InputError, match="Did you mean 'level'"):
        getattr(fracviz, name)(levle=3)
