"""The whole state of the dashboard. The controls, the link and the script all derive from it.

An option of the solver is here by itself, as soon as the solver declares it.
To add an option of a view, add one parameter to one of the groups that `State` is made of: a
Boolean, Integer, Number, String or Selector of strings, with a `label` (which may hold `$TeX$`) and
a `doc` (its tooltip). It then travels in the link, and a view that names it in `controls` gets a
control for it.
"""

from fracviz.state.display import TABS, check_step
from fracviz.state.problem import HOUSE, PROBLEM, Vertices, levels
from fracviz.state.state import State

__all__ = ["HOUSE", "PROBLEM", "TABS", "State", "Vertices", "check_step", "levels"]
