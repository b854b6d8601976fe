"""The choice of stock weights for fixed positions, as the searches see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Picks = dict[int, int]
"""The size of stock on each position that has one, both as indexes."""


@dataclass(frozen=True)
class StockProblem:
    target: complex
    directions: NDArray[np.complex128]
    """A unit vector for each position."""
    masses: NDArray[np.float64]
    """Ascending."""
    counts: NDArray[np.int64]
    """The pieces of each mass."""
    max_weights: int

    @cached_property
    def vectors(self) -> NDArray[np.complex128]:
        """Every piece on every position: positions by sizes."""
        return np.outer(self.directions, self.masses)

    @cached_property
    def tie_breaks(self) -> NDArray[np.float64]:
        """What a piece of each size adds to the cost.

        Above rounding error and below anything a scale can weigh, so that of equal errors the fewest pieces win, and
        then the lightest.
        """
        return (1e-6 * max(abs(self.target), self.masses[0])) ** 2 * (1 + 0.1 * self.masses / self.masses[-1])

    @cached_property
    def pointless_after(self) -> NDArray[np.bool_]:
        """By piece (a flat index into `vectors`) and size: whether that size on the next position is never needed.

        It is not if the two are opposite, and so act like no piece, or like a single one of which there are plenty.
        """
        is_opposite = np.append(abs(self.directions[:-1] + self.directions[1:]) < 1e-12, False)
        singles = np.append(self.masses[self.counts >= self.max_weights], 0)
        differences = abs(self.masses[:, None] - self.masses)
        acts_like_single = (abs(differences[..., None] - singles) <= 1e-12 * differences[..., None]).any(axis=-1)
        return (is_opposite[:, None, None] & acts_like_single).reshape(-1, len(self.masses))

    def shortfall(self, picks: Picks) -> complex:
        return self.target - sum(self.vectors[pick] for pick in picks.items())

    def cost(self, picks: Picks) -> float:
        """The squared error, and the tie-breaks."""
        return abs(self.shortfall(picks)) ** 2 + sum(self.tie_breaks[size] for size in picks.values())
