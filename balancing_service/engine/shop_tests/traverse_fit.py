"""Fits amplitude² = p + q·cos(θ − φ) to the readings of a test unbalance carried round a rotor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.errors import InputError


@dataclass(frozen=True)
class TraverseFit:
    """A reading is |a + b·e^(i(θ − φ))|. The traverse alone cannot say which of a and b is the rotor's."""

    smaller: float
    larger: float
    heavy_spot: complex
    """Its direction is φ."""
    fitted: list[float]
    misfit: float
    """The rms difference between readings and fit, as a share of `larger`."""
    ratio_range: tuple[float, float] | None
    """About 95 % of smaller ÷ larger, from the scatter. None if the readings are too few to scatter."""


def fit_traverse(angles_deg: Sequence[float], amplitudes: Sequence[float]) -> TraverseFit:
    from scipy.special import stdtrit

    level = max(amplitudes)
    readings, angles = np.array(amplitudes) / level, np.radians(np.mod(angles_deg, 360))
    terms = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    inverse = np.linalg.pinv(terms)
    p, along, across = coefficients = inverse @ readings**2
    if p <= 0:
        raise InputError("No unbalance gives these readings. Check them, and go all round the rotor.", "readings")
    swing = complex(along, across) if math.hypot(along, across) > 1e-12 * p else 0j
    depth = abs(swing) / p
    ratio = _ratio(depth)
    larger = math.sqrt(p / (1 + ratio**2))
    fitted = np.sqrt((terms @ coefficients).clip(0))
    squares = float(((readings - fitted) ** 2).sum())

    ratio_range = None
    if freedom := len(readings) - 3:
        direction = np.angle(swing)
        depth_per_reading = np.array([-depth, np.cos(direction), np.sin(direction)]) @ inverse * 2 * readings / p
        spread = stdtrit(freedom, 0.975) * math.sqrt(squares / freedom) * np.linalg.norm(depth_per_reading)
        ratio_range = _ratio(depth - spread), _ratio(depth + spread)
    return TraverseFit(
        smaller=level * larger * ratio,
        larger=level * larger,
        heavy_spot=swing,
        fitted=(level * fitted).tolist(),
        misfit=math.sqrt(squares / len(readings)) / larger,
        ratio_range=ratio_range,
    )


def _ratio(depth: float) -> float:
    """Solves q/p = 2r/(1 + r²) for r ≤ 1. Noise can push q/p past the 1 that a real rotor reaches at most."""
    depth = min(max(float(depth), 0), 1)
    return depth / (1 + math.sqrt(1 - depth**2))
