"""A flexible rotor's readings as unbalances: at its bearings from the low-speed points, and for each mode.

The planes' own unbalances play no part. Spare planes cannot be told apart, and need not be.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.models import Notice
from ..words import notice
from .measurements import Complexes, Measurements, Reals
from .modes import Mode, low_speed_rpm, measures, modes_that_matter, point_speeds_rpm, unlisted_modes, window_rpm
from .response import INDISTINCT, independence, pseudo_inverse
from .results import ToleranceResult


class Gauge(NamedTuple):
    """One way to read unbalance off some of the points."""

    estimator: Complexes
    """Planes by points: an unbalance that would cause those readings."""
    to_ratios: Reals
    """From that unbalance to vectors that are 1 long on each limit."""


class ModalReading:
    def __init__(self, job: Measurements, influence: Complexes, tolerance: ToleranceResult, to_limits: Reals) -> None:
        self.job, self.influence, self.tolerance, self.to_limits = job, influence, tolerance, to_limits
        self.radii_mm: Reals = np.array(job.gmm_per_unit, float)
        stated = point_speeds_rpm(job.session)
        speeds = {index: stated[point] for index, point in enumerate(job.points) if point in stated}
        self.low = [point for point, speed in speeds.items() if speed < low_speed_rpm(job.rotor)]
        self.strongest: list[int] = (abs(influence) / self.radii_mm).argmax(axis=1).tolist()
        """For each point, the plane that it answers most."""
        self.per_gmm: Reals = (abs(influence) / self.radii_mm).max(axis=1)
        self.points: dict[Mode, list[int]] = {
            mode: [point for point, speed in speeds.items() if measures(job.rotor, mode, speed) and self.per_gmm[point]]
            for mode in modes_that_matter(job.rotor)
        }
        self.limits_gmm = dict(zip(self.points, (each.permissible_gmm for each in tolerance.modes), strict=True))
        # At low speed the points answer only what reaches the bearings, whichever planes it sits in.
        self._to_planes = pseudo_inverse(to_limits.astype(complex))
        self.low_influence = influence[self.low] @ self._to_planes
        self.low_estimator: Complexes | None = None
        """Planes by points. None if the low-speed points cannot tell the limits' places apart."""
        if (
            len(self.low) >= len(to_limits)
            and self.low_influence.any()
            and min(independence(self.low_influence)) >= INDISTINCT
        ):
            self.low_estimator = np.zeros(influence.shape[::-1], complex)
            self.low_estimator[:, self.low] = self._to_planes @ pseudo_inverse(self.low_influence)

    def worst_point(self, mode: Mode, readings: Complexes) -> tuple[int, float]:
        """The mode's equivalent residual in g·mm, and the point that shows it."""
        points = self.points[mode]
        residuals = abs(readings[points]) / self.per_gmm[points]
        return points[int(residuals.argmax())], float(residuals.max())

    def gauges(self) -> Iterator[Gauge]:
        if self.low_estimator is not None:
            yield Gauge(self.low_estimator, self.to_limits / [[each.permissible_gmm] for each in self.tolerance.limits])
        for mode, points in self.points.items():
            if not (limit_gmm := self.limits_gmm[mode]):
                continue
            for point in points:
                plane, estimator = self.strongest[point], np.zeros(self.influence.shape[::-1], complex)
                estimator[plane, point] = 1 / self.influence[point, plane]
                yield Gauge(estimator, np.eye(1, len(estimator), plane) * self.radii_mm / limit_gmm)

    def worst_ratio(self, readings: Complexes) -> float | None:
        return max(
            (float(abs(each.to_ratios @ (each.estimator @ readings)).max()) for each in self.gauges()), default=None
        )

    def emphasis(self) -> Reals:
        """For each point, 1 over what it would read on its limit. Unweighted, a resonance drowns the others."""
        allowed_gmm = np.full(len(self.per_gmm), self.tolerance.permissible_gmm)
        allowed_gmm[self.low] = min(each.permissible_gmm for each in self.tolerance.limits)
        for mode, points in self.points.items():
            allowed_gmm[points] = self.limits_gmm[mode] or self.tolerance.permissible_gmm
        return 1 / np.where(self.per_gmm > 0, self.per_gmm * allowed_gmm, np.inf)

    def unexplained(self, readings: Complexes) -> float:
        """What no weight can remove at low speed, as a part of what a rotor on its limit would read there."""
        rest = readings[self.low] - self.low_influence @ pseudo_inverse(self.low_influence) @ readings[self.low]
        on_limit = self.low_influence * [each.permissible_gmm for each in self.tolerance.limits]
        return float(np.linalg.norm(rest) / np.linalg.norm(on_limit))

    def gaps(self) -> Iterator[Notice]:
        """What a pass still lacks."""
        rotor = self.job.rotor
        for mode, points in self.points.items():
            if not points:
                least_rpm, most_rpm = window_rpm(rotor, mode)
                yield notice("mode_not_measured", mode=mode.number, least_rpm=least_rpm, most_rpm=most_rpm)
        if self.low_estimator is None:
            yield notice("low_speed_not_measured", most_rpm=low_speed_rpm(rotor), count=len(self.to_limits))
        if None in self.limits_gmm.values():
            yield notice("modal_limits_missing", count=len(self.limits_gmm))
        yield from unlisted_modes(rotor)

    def pure_sets(self) -> Iterator[tuple[Mode, Complexes, float]]:
        """For each measured mode: the least weights that move it by its limit and leave the rest, and what they leak.

        With too few planes the low-speed balance is given up first.
        """
        rows = self.influence * self.emphasis()[:, None]
        # One row for each mode: the pattern over the planes that its points answer most.
        main = {mode: np.linalg.svd(rows[points])[2][0] for mode, points in self.points.items() if points}
        kept = list(main.values())
        if self.low_estimator is not None and len(self.radii_mm) >= len(kept) + len(self.to_limits):
            kept += list(self.to_limits / np.linalg.norm(self.to_limits, axis=1, keepdims=True))
        for index, mode in enumerate(main):
            weights = pseudo_inverse(np.array(kept))[:, index]
            effects = abs(rows @ weights)
            if moved := effects[self.points[mode]].max():
                others = [point for each, points in self.points.items() if each != mode for point in points] + self.low
                weights = weights / moved * np.exp(-1j * np.angle(weights[abs(weights).argmax()]))
                yield mode, weights, float(effects[others].max(initial=0) / moved)
