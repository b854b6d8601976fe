"""Whether a batch's rotors share an unbalance, as they do on eccentric or unbalanced tooling.

Rotors' own unbalances point anywhere, so their mean tends to nothing. Hotelling's T² tests that without assuming
that they scatter alike in all directions.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

LEAST_ROTORS = 6
FALSE_ALARMS = 0.01
"""For the whole batch: each plane gets its share."""
_OUTLINE_POINTS = 48


@dataclass(frozen=True)
class Offset:
    mean: complex
    spread: float | None = None
    """The standard deviation of the vectors about their mean."""
    chance: float | None = None
    """Of so large a mean among rotors that share nothing. None for too few rotors."""
    is_significant: bool = False
    outline: Sequence[complex] = ()
    """The confidence region of the true mean. It leaves out zero exactly if the offset is significant."""

    @property
    def uncertainty(self) -> float | None:
        return max((abs(point - self.mean) for point in self.outline), default=None)


def offset_of(found: Sequence[complex], *, planes: int = 1) -> Offset:
    """For one or more vectors of one plane, among `planes` that are all tested."""
    vectors, count = np.array(found, complex), len(found)
    mean = complex(vectors.mean())
    spread = float(vectors.std(ddof=1)) if count > 1 else None
    if count < LEAST_ROTORS or not (size := float(abs(vectors).max())):
        return Offset(mean, spread)
    # Readings that lie on one line, as rounded ones may, still have a little scatter across it.
    covariance = (np.cov(vectors.real / size, vectors.imag / size) + 1e-6 * np.eye(2)) / count
    centre = np.array([mean.real, mean.imag]) / size
    t_squared = float(centre @ np.linalg.solve(covariance, centre))
    # In two dimensions the F distribution's tail has this closed form, and so has its inverse.
    chance = (1 + t_squared / (count - 1)) ** (1 - count / 2)
    level = FALSE_ALARMS / planes
    reach = ((count - 1) * (level ** (2 / (2 - count)) - 1)) ** 0.5
    turns = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS + 1)
    x, y = size * reach * np.linalg.cholesky(covariance) @ np.array([np.cos(turns), np.sin(turns)])
    return Offset(mean, spread, chance, chance < level, (mean + x + 1j * y).tolist())
