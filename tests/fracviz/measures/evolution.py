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


def both_peaks(state):
    peaks = [frame(state, ordinary).values.max() for ordinary in (False, True)]
    return peaks[0] if round(peaks[0], 2) == round(peaks[1], 2) else np.inf


OF_STATE = {
    "at_the_end": lambda state: frame(state)(0.0),
    "both_peaks": both_peaks,
    "mass_kept": mass_kept,
    "ordinary_mass_kept": lambda state: mass_kept(state, True),
    "steepest": lambda state: steepest(frame(state)),
    "ordinary_steepest": lambda state: steepest(frame(state, True)),
    "half_way": lambda state: frame(state)(0.5),
    "ordinary_speed": lambda state: 2 * state.run.ordinary.problem.diffusions[0] ** 0.5,
}
