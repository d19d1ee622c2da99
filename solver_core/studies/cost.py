"""A rough prediction of the time that a study takes, fitted to runs on two cores."""

# Seconds for each unknown, by dimension, for k = 1.
_SET_UP = {1: 4e-6, 2: 2.5e-6, 3: 7e-6}
_FULL_SOLVE = {1: 2e-6, 2: 1.5e-6, 3: 2e-6}
_BASIS = {1: 1.5e-5, 2: 1e-5, 3: 1.2e-5}
_FROM_BASIS = 2e-8
# A Riesz solve against a whole spectral one, by dimension.
_RIESZ = {1: 3, 2: 5, 3: 20}
# Choosing the nodes, whatever the mesh.
_EACH_CASE = 0.005
_EACH_SYSTEM = 0.02


def predict(dim: int, k: int, n: int, *, reduced: bool, sharing: int) -> float:
    """Seconds for one of `sharing` cases that have the same matrices and load."""
    size = n * (1 if k == 1 else 2)
    shared = _EACH_SYSTEM + size * (_SET_UP[dim] + (_BASIS[dim] if reduced else 0))
    return _EACH_CASE + shared / sharing + (n * _FROM_BASIS if reduced else size * _FULL_SOLVE[dim])


def predict_riesz(dim: int, k: int, n: int) -> float:
    """Seconds for one solve with the Riesz operator."""
    return _RIESZ[dim] * predict(dim, k, n, reduced=False, sharing=1)
