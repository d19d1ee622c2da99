"""The Time tab: one start under the order s and under ordinary diffusion."""

from fracviz.views.time.cards import BalanceView, FractionalView, OrdinaryView, TailsView
from fracviz.views.time.player import PlayerView
from fracviz.views.time.subject import SUBJECT

VIEWS = (PlayerView, FractionalView, OrdinaryView, TailsView, BalanceView)

__all__ = ["SUBJECT", "VIEWS"]
