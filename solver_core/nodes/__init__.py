"""Rules that choose the nodes λ̃ (Section 6). A new one is a file here and an entry in `RULES`."""

from .greedy import GreedyRule
from .paper import PaperRule
from .rule import Rule

RULES: dict[str, Rule] = {rule.name: rule for rule in (PaperRule(), GreedyRule())}
