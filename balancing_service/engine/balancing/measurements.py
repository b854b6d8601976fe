"""A job's runs as complex arrays. Angle conventions and units are converted here, once.

Every vector is in the sense in which the user counts angles on the rotor, so weights go in and come out as they are.
Only readings are ever conjugated.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.units import to_rad_s
from ..core.vectors import from_polar
from .job import BalanceInput, point_names
from .modes import fastest_rpm
from .reading_units import machine_unit
from .rotor import AngleSense, Rotor, filled
from .session import PhaseSense, Reading, Run, RunKind, Session, ToolingShare

Complexes = NDArray[np.complex128]
Reals = NDArray[np.float64]


@dataclass(frozen=True)
class Measurements:
    """A plane's unbalance is in grams at its radius; in g·mm only if a machine reads that and the radius is unknown."""

    rotor: Rotor
    session: Session
    phase: PhaseSense
    weight_angles: AngleSense
    points: list[str]
    plane_names: list[str]
    kinds: list[RunKind]
    fastest_rpm: float
    typed: list[list[Reading]]
    """Runs by points."""
    raw: Complexes
    """The same as vectors. A balancing machine's are in g or g·mm."""
    readings: Complexes
    """The same without runout, or without the tooling's share."""
    tooling: Complexes | None
    """The tooling index at each point, in the size of `raw`."""
    reading_scales: list[float]
    """For each run, the size in `raw` of one of the job's units."""
    noise: Reals | None
    """Each reading's own `uncertainty`, in the size of `raw`. None if no reading has one."""
    weights: Complexes
    """Runs by planes."""
    pieces: list[list[tuple[int, complex]]]
    """For each run, the plane and the vector of each weight that it lists."""
    weights_known: bool
    """False if a weight could not be brought to its plane's unit."""
    g_per_unit: list[float | None]
    gmm_per_unit: list[float | None]
    _runs_by_kind: dict[tuple[RunKind, ...], list[int]] = field(default_factory=dict)

    @cached_property
    def sizes(self) -> Reals:
        """The amplitudes of `raw`."""
        return np.abs(self.raw)

    @cached_property
    def largest(self) -> list[float]:
        """Each point's largest amplitude."""
        return self.sizes.max(axis=0).tolist()

    def runs_of(self, *kinds: RunKind) -> list[int]:
        """Their indexes, in order. The list is shared: do not change it."""
        if kinds not in self._runs_by_kind:
            self._runs_by_kind[kinds] = [index for index, kind in enumerate(self.kinds) if kind in kinds]
        return self._runs_by_kind[kinds]

    def last(self, *kinds: RunKind) -> int | None:
        return runs[-1] if (runs := self.runs_of(*kinds)) else None

    @property
    def found(self) -> int | None:
        """The initial run that shows the rotor as found. After a check run, it has been worked on."""
        return self.baseline([*self.runs_of("check"), len(self.kinds)][0]) if "initial" in self.kinds else None

    @property
    def is_check_outdated(self) -> bool:
        return (check := self.last("check")) is not None and (self.last("initial", "trial") or 0) > check

    def baseline(self, run: int) -> int:
        """The initial run that `run` is compared with: the latest before it, or else the first. There must be one."""
        initials = self.runs_of("initial")
        return initials[max(bisect_right(initials, run) - 1, 0)]

    def as_shown(self, vectors: Complexes) -> Complexes:
        """Readings in the instrument's sense from ours, and the other way round."""
        return vectors.conj() if _is_mirrored(self.session) else vectors


def _is_mirrored(session: Session) -> bool:
    """Lag pairs with against-rotation, and lead with with-rotation. A machine reads angles on the rotor itself."""
    return session.method == "influence" and (session.phase == "lead") != (session.weight_angles == "with_rotation")


def polar_array(amplitudes: Iterable[float], angles_deg: Iterable[float]) -> Complexes:
    return np.array([*map(from_polar, amplitudes, angles_deg)], complex)


def measure(job: BalanceInput) -> Measurements:
    session = job.session
    rotor = _with_radii(job.rotor.completed(), session)
    points = point_names(rotor, session)
    by_point = [{reading.point: reading for reading in run.readings} for run in session.runs]
    typed = [[*map(run.__getitem__, points)] for run in by_point]
    scales = _reading_scales(session, session.runs)
    raw = _vectors(session, typed, scales).reshape(len(typed), len(points))
    kinds, tooling = [run.kind for run in session.runs], _tooling(session, points)
    not_the_rotors = raw[np.equal(kinds, "runout")][-1] if "runout" in kinds else tooling
    reads_gmm = session.method == "machine" and machine_unit(session.unit).base != "g"
    in_gmm = [reads_gmm and plane.radius_mm is None for plane in rotor.planes]
    pieces, weights_known = _pieces(rotor, session, in_gmm)
    return Measurements(
        rotor=rotor,
        session=session,
        phase=session.phase or "lag",
        weight_angles=session.weight_angles or "against_rotation",
        points=points,
        kinds=kinds,
        fastest_rpm=fastest_rpm(rotor, session),
        plane_names=[plane.name for plane in rotor.planes],
        typed=typed,
        raw=raw,
        readings=raw if not_the_rotors is None else raw - not_the_rotors,
        tooling=tooling,
        reading_scales=scales,
        noise=_noise(typed, scales),
        weights=summed(pieces, len(rotor.planes)),
        pieces=pieces,
        weights_known=weights_known,
        g_per_unit=[None if is_gmm else 1.0 for is_gmm in in_gmm],
        gmm_per_unit=[1.0 if is_gmm else plane.radius_mm for plane, is_gmm in zip(rotor.planes, in_gmm, strict=True)],
    )


def _with_radii(rotor: Rotor, session: Session) -> Rotor:
    """A plane without a radius takes that of its first weight."""
    if session.method == "machine" or all(plane.radius_mm for plane in rotor.planes):
        return rotor
    first = {weight.plane: weight.radius_mm for run in reversed(session.runs) for weight in reversed(run.weights)}
    if not any(first.values()):
        return rotor
    return rotor.model_copy(update={"planes": [filled(each, radius_mm=first.get(each.name)) for each in rotor.planes]})


def _reading_scales(session: Session, read: Sequence[Run | ToolingShare]) -> list[float]:
    if session.method != "machine":
        return [1.0] * len(read)
    unit = machine_unit(session.unit)
    if unit.base != "N":
        return [unit.size] * len(read)
    return [1e6 * unit.size / to_rad_s(each.speed_rpm or 0.0) ** 2 for each in read]


def _tooling(session: Session, points: list[str]) -> Complexes | None:
    if not (session.tooling_index and session.runs):
        return None
    by_point = {share.point: share for share in session.tooling_index}
    shares = [by_point[point] for point in points]
    return _vectors(session, [[share] for share in shares], _reading_scales(session, shares))


def _vectors(session: Session, rows: Sequence[Sequence[Reading | ToolingShare]], scales: list[float]) -> Complexes:
    """Row after row, each times its scale."""
    sense = 0 if session.method == "amplitude_only" else -1 if _is_mirrored(session) else 1
    scaled = zip(rows, scales, strict=True)
    vectors = [from_polar(each.amplitude, sense * (each.phase_deg or 0.0)) * by for row, by in scaled for each in row]
    return np.array(vectors, complex)


def _noise(typed: list[list[Reading]], scales: list[float]) -> Reals | None:
    stated = [[reading.uncertainty or 0.0 for reading in run] for run in typed]
    return np.array(stated) * np.array(scales)[:, None] if any(map(any, stated)) else None


def _pieces(rotor: Rotor, session: Session, in_gmm: list[bool]) -> tuple[list[list[tuple[int, complex]]], bool]:
    columns = {plane.name: index for index, plane in enumerate(rotor.planes)}
    pieces: list[list[tuple[int, complex]]] = [[] for _ in session.runs]
    known = True
    for of_run, run in zip(pieces, session.runs, strict=True):
        for weight in run.weights:
            column = columns[weight.plane]
            radius_mm = rotor.planes[column].radius_mm
            mass_g = weight.mass_g * (weight.radius_mm / radius_mm if weight.radius_mm and radius_mm else 1)
            if radius_mm is None and (weight.radius_mm or in_gmm[column]):
                known, mass_g = False, 0.0
            of_run.append((column, from_polar(-mass_g if weight.action == "remove" else mass_g, weight.angle_deg)))
    return pieces, known


def summed(pieces: list[list[tuple[int, complex]]], planes: int) -> Complexes:
    """Each run's weights added up, plane by plane."""
    sums = [[0j] * planes for _ in pieces]
    for of_run, listed in zip(sums, pieces, strict=True):
        for plane, vector in listed:
            of_run[plane] += vector
    return np.array(sums, complex).reshape(len(pieces), planes)


def size(vector: Complexes) -> float:
    """The Euclidean norm. On a few points, numpy's own takes three times as long."""
    return math.sqrt(np.vdot(vector, vector).real)


def peak(vector: Complexes) -> float:
    """The largest magnitude. On a few points, numpy's own maximum takes three times as long."""
    return max(abs(vector).tolist())
