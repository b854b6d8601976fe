"""The numerical core of a balancing job. Complex arrays in and out; no units, names or angle conventions."""

from .amplitudes import AmplitudeFit, fit_amplitudes
from .linear import least_squares
from .objectives import Objective, optimise, optimise_seconds

__all__ = ["AmplitudeFit", "Objective", "fit_amplitudes", "least_squares", "optimise", "optimise_seconds"]
