"""Matérn random fields: (κ² − ∇·a∇)^s (τu) = white noise, with ν = 2s − d/2 and κ = √(8ν)/range."""

from .absorbing import Absorbing
from .formulas import correlation
from .model import Model
from .options import COMMAND_OPTIONS, OPTIONS
from .saving import SUFFIXES, save, summary
from .split.seams import periods
from .trend import TRENDS
