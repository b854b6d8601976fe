"""The order spectrum: amplitude against multiples of the running speed, which stays sharp when the speed drifts."""

import math
from dataclasses import dataclass

import numpy as np

from .samples import block_means
from .shaft import Shaft

MAX_ORDER = 12
LOWEST_ORDER = 0.2
"""Below this lie the offset and its drift, which integration would blow up."""

_SEGMENT_TURNS = 32
_MAX_SEGMENTS = 32
_MAX_SAMPLES_PER_TURN = 4096
_FINE_PER_TURN, _POINTS_PER_TURN = 256, 64


@dataclass(frozen=True, eq=False)
class Spectrum:
    amplitudes: np.ndarray
    """Peak amplitudes from order 0, the rms average of the segments."""
    lines_per_order: int
    overall: float
    """The peak of a sine with the power of all the vibration, above `MAX_ORDER` too."""

    def at(self, order: float) -> float:
        line = round(order * self.lines_per_order)
        return float(self.amplitudes[line]) if line < len(self.amplitudes) else 0.0

    def floor_near(self, order: float) -> float:
        line = round(order * self.lines_per_order)
        near = np.sort(self.amplitudes[max(line - self.lines_per_order, 1) : line + self.lines_per_order + 1])
        return float(near[len(near) // 4]) if len(near) else 0.0


def order_spectrum(samples: np.ndarray, shaft: Shaft, integrations: int = 0) -> Spectrum:
    """Averages segments spread over the recording. Each integration divides a line by its order, so 1× is kept."""
    turns = min(_SEGMENT_TURNS, shaft.turns // 2 * 2)
    count = min(_MAX_SEGMENTS, math.ceil(2 * shaft.turns / turns) - 1)
    firsts = np.linspace(0, shaft.turns - turns, count).round()
    lines, overalls = zip(*(_segment(samples, shaft, first, turns, integrations) for first in firsts), strict=True)
    highest = min(MAX_ORDER, shaft.samples_per_turn / 2)
    amplitudes = np.sqrt(np.mean(lines, axis=0))[: int(highest * turns) + 1]
    return Spectrum(amplitudes, turns, math.sqrt(np.mean(overalls)))


def _segment(
    samples: np.ndarray, shaft: Shaft, first: float, turns: int, integrations: int
) -> tuple[np.ndarray, float]:
    """The squared amplitude of each line, and of everything."""
    grid = shaft.positions_at(first + np.arange(turns * _POINTS_PER_TURN + 1) / _POINTS_PER_TURN)
    start, size = max(math.ceil(grid[0]), 0), math.ceil(shaft.samples_per_turn / _MAX_SAMPLES_PER_TURN)
    values = block_means(samples[start : int(grid[-1]) + 1], size)
    origin = start + (size - 1) / 2
    window = np.sin(math.pi / turns * (shaft.turns_at(origin + size * np.arange(len(values))) - first)) ** 2
    length = _quick_length(len(values))
    lines = np.fft.rfft((values - np.average(values, weights=window)) * window, length)

    orders = np.arange(len(lines)) * (grid[-1] - grid[0]) / (turns * size * length)
    # Integration lifts the lowest lines most, and in a short segment the window smears the drift up into them.
    lowest = max(LOWEST_ORDER * (1 + bool(integrations)), min(2.5 / turns, 0.5))
    lines *= np.where(orders < lowest, 0, np.maximum(orders, lowest) ** -float(integrations))
    overall = 4 * float(np.sum(lines.real**2 + lines.imag**2)) / (length * np.sum(window**2))

    # Cut off above the orders shown and sampled finely, the signal can be read off at even angles without aliasing.
    fine_length = turns * _FINE_PER_TURN
    fine = np.fft.irfft(lines[orders < 2 * MAX_ORDER], fine_length) * (fine_length / length)
    by_angle = np.interp((grid[:-1] - origin) / size * (fine_length / length), np.arange(fine_length), fine)
    return np.abs(np.fft.rfft(by_angle) * (4 / len(by_angle))) ** 2, overall


def _quick_length(count: int) -> int:
    """The next length with only small prime factors; on others an FFT can be ten times slower."""
    return min(odd << max(0, math.ceil(math.log2(count / odd))) for odd in (1, 3, 5, 9, 15))
