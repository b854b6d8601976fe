"""The exact search for stock weights. Every placement is two shorter ones, so list those and pair them up.

A k-d tree finds each one's best partner, which makes the work about the square root of trying everything.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .stock_problem import Picks, StockProblem

_Indexes = NDArray[np.intp]

_PAIRS_PER_LISTED = 6
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True)
class _Listing:
    """Partial placements, one a row, in order of their number of pieces."""

    sums: NDArray[np.complex128]
    tie_breaks: NDArray[np.float64]
    pieces: NDArray[np.int16]
    """Flat indexes into the problem's `vectors`; −1 pads a row."""
    starts: list[int]
    """The first row with each number of pieces, and the end."""

    def rows_with(self, fewest: int, most: int) -> _Indexes:
        last = len(self.starts) - 1
        return np.arange(self.starts[min(fewest, last)], self.starts[min(most + 1, last)])


def list_length(positions: int, sizes: int, most_pieces: int) -> int:
    """
    >>> list_length(positions=8, sizes=1, most_pieces=8)
    256
    """
    return sum(math.comb(positions, pieces) * sizes**pieces for pieces in range(most_pieces + 1))


def best_placement(problem: StockProblem, known: Picks, longest_list: int) -> tuple[Picks, bool]:
    """The best placement, or `known` if none is better; and whether the search finished within its bound."""
    (positions, sizes), most = problem.vectors.shape, problem.max_weights
    middle, error = positions // 2, math.sqrt(problem.cost(known))
    # Split either the pieces or the positions, whichever gives the shorter lists.
    by_pieces = list_length(positions, sizes, (most + 1) // 2) < list_length(positions - middle, sizes, most)
    if by_pieces:
        left = right = _list(problem, range(positions), (most + 1) // 2, error, longest_list)
    else:
        left = _list(problem, range(middle, positions), most, error, longest_list)
        right = left and _list(problem, range(middle), most, error, longest_list)
    if left is None or right is None:
        return known, False

    if by_pieces:
        groups = [((n, min(n + 1, most - n)), (n, n)) for n in range(most // 2 + 1)]
    elif left.pieces.shape[1] + right.pieces.shape[1] > most:
        groups = [((0, most - n), (n, n)) for n in range(right.pieces.shape[1] + 1)]
    else:
        groups = [((0, most), (0, most))]
    pairing = _Pairing(problem, left, right, known, may_overlap=by_pieces, budget=_PAIRS_PER_LISTED * longest_list)
    finished = all(pairing.match(left.rows_with(*seekers), right.rows_with(*partners)) for seekers, partners in groups)
    return pairing.best, finished


def _list(problem: StockProblem, positions: range, most_pieces: int, error: float, longest: int) -> _Listing | None:
    """Every placement on `positions` that could be part of one within `error` of the target. None if too many."""
    sizes, vectors = len(problem.masses), problem.vectors.ravel()
    scarce = (problem.counts < most_pieces).any()
    toward = np.exp(-1j * np.angle(problem.target))
    needed = abs(problem.target) - error - _reach(problem, toward)
    end = positions.stop * sizes

    sums, tie_breaks, pieces = [np.zeros(1, complex)], [np.zeros(1)], [np.zeros((1, 0), np.int16)]
    first, starts = np.array([positions.start * sizes]), [0, 1]
    for count in range(1, min(most_pieces, len(positions)) + 1):
        # Each placement grows by every piece on every later position.
        options = end - first
        ends = options.cumsum()
        if starts[-1] + ends[-1] > longest:
            return None
        parent = np.arange(len(first)).repeat(options)
        piece = np.arange(ends[-1]) + (end - ends)[parent]
        grown = sums[-1][parent] + vectors[piece]
        keep = (grown * toward).real >= needed[problem.max_weights - count]
        size = piece % sizes
        if count > 1:
            keep &= (piece - size != first[parent]) | ~problem.pointless_after[pieces[-1][parent, -1], size]
        if scarce:
            keep &= ((pieces[-1] % sizes)[parent] == size[:, None]).sum(axis=1) < problem.counts[size]
        parent, piece = parent[keep], piece[keep]
        if not len(piece):
            break
        sums.append(grown[keep])
        tie_breaks.append(tie_breaks[-1][parent] + problem.tie_breaks[piece % sizes])
        pieces.append(np.concatenate([pieces[-1][parent], piece[:, None]], axis=1, dtype=np.int16))
        first = (piece // sizes + 1) * sizes
        starts.append(starts[-1] + len(piece))

    padded = np.full((starts[-1], len(pieces) - 1), -1, np.int16)
    for count, rows in enumerate(pieces):
        padded[starts[count] : starts[count + 1], :count] = rows
    return _Listing(np.concatenate(sums), np.concatenate(tie_breaks), padded, starts)


def _reach(problem: StockProblem, toward: complex) -> NDArray[np.float64]:
    """The most that 0, 1, 2… pieces can add in the target's direction: the heaviest on the nearest positions."""
    most = problem.max_weights
    heaviest = problem.masses.repeat(np.minimum(problem.counts, most))[::-1][:most]
    nearest = np.sort((problem.directions * toward).real.clip(0))[::-1][: len(heaviest)]
    gains = np.zeros(most + 1)
    gains[1 : len(heaviest) + 1] = heaviest * nearest
    return gains.cumsum()


class _Pairing:
    """Keeps the best pair of a left and a right placement that can be fitted together."""

    def __init__(
        self, problem: StockProblem, left: _Listing, right: _Listing, known: Picks, *, may_overlap: bool, budget: int
    ) -> None:
        self.problem, self.left, self.right = problem, left, right
        self.may_overlap, self.budget = may_overlap, budget
        self.best, self.distance = known, math.sqrt(problem.cost(known))

    def match(self, seekers: _Indexes, partners: _Indexes) -> bool:
        """Tries these left rows with these right rows. False if the budget ran out first."""
        from scipy.spatial import KDTree

        if not len(seekers) or not len(partners):
            return True
        # The tie-break is a third coordinate, so the nearest neighbour is the cheapest partner.
        sums = self.right.sums[partners]
        points = np.column_stack([sums.real, sums.imag, np.sqrt(self.right.tie_breaks[partners])])
        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        seen, wanted = 0, 1
        while len(seekers) and seen < len(partners):
            unsettled = []
            step = max(1, _PAIRS_AT_ONCE // wanted)
            for start in range(0, len(seekers), step):
                rows = seekers[start : start + step]
                self.budget -= len(rows) * wanted
                if self.budget < 0:
                    return False
                gap = self.problem.target - self.left.sums[rows]
                wishes = np.column_stack([gap.real, gap.imag, np.zeros(len(rows))])
                distances, found = tree.query(wishes, range(seen + 1, wanted + 1), distance_upper_bound=self.distance)
                distances = np.sqrt(distances**2 + self.left.tie_breaks[rows, None])
                row, rank = np.nonzero(distances < self.distance)
                self._consider(rows[row], partners[found[row, rank]], distances[row, rank])
                # Those whose nearest partners all clash with them must look further.
                unsettled.append(rows[distances[:, -1] < self.distance])
            seekers, seen, wanted = np.concatenate(unsettled), wanted, min(4 * wanted, len(partners))
        return True

    def _consider(self, left_rows: _Indexes, right_rows: _Indexes, distances: NDArray[np.float64]) -> None:
        sizes = len(self.problem.masses)
        pieces = np.hstack([self.left.pieces[left_rows], self.right.pieces[right_rows]])
        fits = np.ones(len(pieces), bool)
        if self.may_overlap:
            positions = np.sort(pieces // sizes, axis=1)
            fits &= ~((positions[:, 1:] == positions[:, :-1]) & (positions[:, 1:] >= 0)).any(axis=1)
        for size in np.flatnonzero(self.problem.counts < self.problem.max_weights):
            fits &= ((pieces % sizes == size) & (pieces >= 0)).sum(axis=1) <= self.problem.counts[size]
        if fits.any():
            winner = np.flatnonzero(fits)[distances[fits].argmin()]
            self.best = dict(divmod(piece, sizes) for piece in pieces[winner].tolist() if piece >= 0)
            self.distance = float(distances[winner])
