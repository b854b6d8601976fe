"""Readings from a simulated two-plane rotor that responds linearly to a known unbalance."""

import cmath
import math
import random
from typing import Any

from ..engine.balancing.limits import permissible_unbalance_gmm
from ..engine.core.vectors import angle_of

SETUP = {"unit": "mm/s rms", "phase": "lag", "weight_angles": "against_rotation"}
_PLANES, _POINTS = ("Drive end", "Free end"), ("DE", "NDE")
_MM_S_AT_LIMIT, _CROSS_EFFECT = 0.9, 0.25


class SimulatedRotor:
    def __init__(self, seed: str, mass_kg: float, speed_rpm: float, grade_mm_s: float, radius_mm: float) -> None:
        self._random, self._speed_rpm = random.Random(seed), speed_rpm
        planes = [
            {"name": name, "position_mm": position, "radius_mm": radius_mm}
            for name, position in zip(_PLANES, (150, 850), strict=True)
        ]
        self.fields = {
            "mass_kg": mass_kg,
            "service_speed_rpm": speed_rpm,
            "grade": f"G{grade_mm_s:g}",
            "bearings_mm": [0, 1000],
            "centre_of_mass_mm": 500,
            "planes": planes,
        }
        self._limit_g = permissible_unbalance_gmm(grade_mm_s, mass_kg, speed_rpm) / 2 / radius_mm
        per_gram = _MM_S_AT_LIMIT / self._limit_g
        self._response = [
            [self._vector(per_gram * (1 if point == plane else _CROSS_EFFECT)) for plane in range(2)]
            for point in range(2)
        ]

    def job(self, found: float, left: float) -> list[dict[str, Any]]:
        """An initial run, two trials and a check run. `found` and `left` are in multiples of the limit."""
        heavy, residual = self._unbalance(found), self._unbalance(left)
        trial = complex(round(found * self._limit_g * 0.8, 1))
        corrections = [rest - spot for rest, spot in zip(residual, heavy, strict=True)]
        weights = [("initial", [0j, 0j]), ("trial", [trial, 0j]), ("trial", [0j, trial]), ("check", corrections)]
        return [self._run(kind, fitted, heavy) for kind, fitted in weights]

    def _vector(self, size: float) -> complex:
        return cmath.rect(size, self._random.uniform(0, math.tau))

    def _unbalance(self, limits: float) -> list[complex]:
        """Mostly static, as a fan's is."""
        first = self._vector(limits * self._limit_g)
        return [first, first * cmath.rect(self._random.uniform(0.7, 1), self._random.uniform(-0.5, 0.5))]

    def _run(self, kind: str, fitted: list[complex], heavy: list[complex]) -> dict[str, Any]:
        readings = [
            sum((effect * (spot + weight) for effect, spot, weight in zip(row, heavy, fitted, strict=True)), 0j)
            for row in self._response
        ]
        return {
            "kind": kind,
            "speed_rpm": self._speed_rpm,
            "weights": [
                {"plane": plane, "mass_g": round(abs(weight), 1), "angle_deg": round(angle_of(weight))}
                for plane, weight in zip(_PLANES, fitted, strict=True)
                if weight
            ],
            "readings": [
                {"point": point, "amplitude": round(abs(reading), 2), "phase_deg": round(angle_of(reading))}
                for point, reading in zip(_POINTS, readings, strict=True)
            ],
        }
