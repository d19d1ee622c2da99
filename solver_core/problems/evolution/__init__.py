"""Fractional diffusion and reaction in time: ∂_t^α u + K L^s u = f + R(u)."""

from .api import open_evolution
from .frame import Frame
from .linear import LinearFlow
from .models import MODELS, model_options, moved
from .options import OPTIONS, SETTING_OPTIONS, TIME_OPTIONS
from .problem import EvolutionProblem
from .run import FRAMES
from .run import run as run_problem
from .series import Series
from .timeline import Event, Position, seek
