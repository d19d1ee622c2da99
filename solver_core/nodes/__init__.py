"""Rules that choose the nodes λ̃ (Section 6). A new one is a file here and an entry in `RULES`."""

from .condition import Condition, g, window
from .greedy import GreedyRule
from .paper import PaperRule, PaperSelection
from .rule import Rule
from .weyl import Weyl

RULES: dict[str, Rule] = {rule.name: rule for rule in (PaperRule(), GreedyRule())}
