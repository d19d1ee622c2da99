"""The Time tab: one initial state under fractional and under ordinary diffusion."""

from fracviz.views.time.cards import BalanceView, FractionalView, TailsView
from fracviz.views.time.player import PlayerView
from fracviz.views.time.subject import SUBJECT

VIEWS = (PlayerView, FractionalView, TailsView, BalanceView)

__all__ = ["SUBJECT", "VIEWS"]
