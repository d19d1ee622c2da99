"""Measures of the Time tab's run, at the time on its slider."""

import numpy as np

from fracviz.views.time.positions import positions


def frame(state, ordinary=False, t=None):
    run = state.run.ordinary if ordinary else state.run
    *_, position = positions(run, run.time(state.t) if t is None else t)
    return position.frame


def mass_kept(state, ordinary=False):
    return 100 * frame(state, ordinary).mass / frame(state, ordinary, 0.0).mass


def steepest(u):
    x = np.linspace(0, 1, 401)
    return np.abs(np.diff(u(x)) / np.diff(x)).max()


def without_memory(state):
    state.change(caputo=1)
    return mass_kept(state)


OF_STATE = {
    "at_the_end": lambda state: frame(state)(0.0),
    "peak_now": lambda state: frame(state).values.max(),
    "ordinary_peak_now": lambda state: frame(state, True).values.max(),
    "mass_kept": mass_kept,
    "ordinary_mass_kept": lambda state: mass_kept(state, True),
    "mass_kept_without_memory": without_memory,
    "steepest": lambda state: steepest(frame(state)),
    "ordinary_steepest": lambda state: steepest(frame(state, True)),
    "filled": lambda state: 100 * frame(state).mass,
    "ordinary_filled": lambda state: 100 * frame(state, True).mass,
}
