"""Complex least squares."""

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]
Reals = NDArray[np.floating]

# A direction this much weaker than the strongest is rounding error, not a measured effect.
RANK_CUTOFF = 1e-12


def least_squares(influence: Complexes, initial: Complexes) -> Complexes:
    """The u that minimises ‖V₀ + A·u‖, and the smallest such u if there are many: −A⁺·V₀.

    `influence` is A, points by planes. `initial` is V₀, or several of them as columns.

    >>> least_squares(np.array([[3, -2], [5, -2], [5, -3]]), np.array([1, -1, 0])).real.round(2)  # Goodman 1964
    array([0.81, 1.48])
    """
    return -np.asarray(np.linalg.lstsq(influence, initial, rcond=RANK_CUTOFF)[0], complex)
