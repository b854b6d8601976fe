"""Reading errors carried through to an estimated unbalance, to first order (the GUM's law of propagation).

There is no sampling, so the same input always gives the same interval. An error is a complex random variable e,
described by E|e|² (its variance) and E(e²) (its pseudo-variance, which holds the shape of its ellipse).
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..solvers.amplitude_planes import refine, worst_case_variances
from .measurements import Complexes, Measurements, Reals
from .response import Response, pseudo_inverse
from .results import Interval
from .session import ReadingErrors

# Standard deviations that hold 95 % of a normal error: along a line, and within a circle.
COVERAGE, CIRCLE_COVERAGE = 1.959964, 2.447747
_NO_ERRORS = ReadingErrors.model_construct()


class Spread(NamedTuple):
    variance: float
    pseudo_variance: complex

    def deviation(self, direction: complex) -> float:
        """The standard deviation along `direction`."""
        aligned = self.pseudo_variance * cmath.exp(-2j * cmath.phase(direction))
        return math.sqrt(max(self.variance + aligned.real, 0) / 2)

    @property
    def radius(self) -> float:
        """Of the circle that holds 95 % of the errors. The power law is within 1 % for any ellipse."""
        long, short = (math.sqrt(max(self.variance + sign * abs(self.pseudo_variance), 0) / 2) for sign in (1, -1))
        return long * (COVERAGE + (CIRCLE_COVERAGE - COVERAGE) * (short / long) ** 2.7) if long else 0.0

    def interval(self, weight_g: complex) -> Interval:
        mass_g = abs(weight_g)
        along, across = COVERAGE * self.deviation(weight_g), COVERAGE * self.deviation(1j * weight_g)
        return Interval(
            mass_low_g=max(mass_g - along, 0),
            mass_high_g=mass_g + along,
            angle_error_deg=math.degrees(math.asin(across / mass_g)) if max(along, across) < mass_g else 180,
            vector_error_g=self.radius,
        )


def spreads(
    job: Measurements,
    response: Response,
    run: int,
    *,
    outputs: Reals | Complexes | None = None,
    importance: Reals | None = None,
) -> list[Spread] | None:
    """The errors of `outputs`·x, where x is the least-squares unbalance in `run`. None without stated errors."""
    errors = job.session.reading_errors or _NO_ERRORS
    # Noise is only a part of the error. It can raise a stated ΔU, but cannot stand for one.
    adds_to_stated = job.noise is not None and outputs is not None and job.session.uncertainty_percent is not None
    if not (errors.amplitude_percent or errors.phase_deg or errors.floor or adds_to_stated):
        return None
    outputs = np.eye(len(job.rotor.planes)) if outputs is None else outputs
    if job.session.method == "amplitude_only" and len(job.plane_names) > 1:
        return _planes_without_phase(job, response, run, errors, outputs.real)
    if job.session.method == "amplitude_only":
        variance, pseudo = _without_phase(job, response, run, errors)
        return [Spread(variance * size**2, pseudo * size**2) for size in outputs[:, 0].tolist()]
    variances, pseudos = _with_phase(job, response, run, errors, outputs, importance)
    return [Spread(*pair) for pair in zip(variances.tolist(), pseudos.tolist(), strict=True)]


def spreads_from(
    job: Measurements, response: Response, run: int, outputs: Complexes, points: list[int]
) -> list[Spread] | None:
    """The same, where x comes from these points alone."""
    importance = np.isin(np.arange(len(job.points)), points).astype(np.float64)
    return spreads(job, response, run, outputs=outputs, importance=importance)


def noise_variances(job: Measurements) -> Reals | float:
    """Of the readings' own noise, as vectors."""
    return 0.0 if job.noise is None else 2 * (job.noise / CIRCLE_COVERAGE) ** 2


def _moments(vectors: Complexes, errors: ReadingErrors, floor: Reals | float = 0.0) -> tuple[Reals, Complexes]:
    along, across = errors.amplitude_percent / 100 / COVERAGE, math.radians(errors.phase_deg) / COVERAGE
    variance = (along**2 + across**2) * abs(vectors) ** 2 + 2 * (floor / COVERAGE) ** 2
    return variance, (along**2 - across**2) * vectors**2


def _with_phase(
    job: Measurements,
    response: Response,
    run: int,
    errors: ReadingErrors,
    outputs: Reals | Complexes,
    importance: Reals | None,
) -> tuple[Reals, Complexes]:
    """δx = P·(δV − δA·x) + P·Pᴴ·δAᴴ·r, with P = A⁺ and r = V − A·x. Both δV and δA are sums over the runs."""
    factors = np.ones(len(job.points)) if importance is None else importance
    solver = response.estimator if importance is None else pseudo_inverse(response.influence * factors[:, None])
    unbalance = solver @ (factors * job.readings[run])
    direct, gram = outputs @ solver * factors, outputs @ solver @ solver.conj().T
    rest = factors**2 * (job.readings[run] - response.influence @ unbalance)
    mix = np.zeros((len(unbalance), len(job.readings))) if response.run_mix is None else response.run_mix

    of_run = -unbalance @ mix
    of_run[run] += 1
    if (runout := job.last("runout")) is not None:
        of_run[runout] -= 1
    of_conjugate = gram @ mix.conj()
    variance, pseudo = _moments(job.raw, errors, errors.floor * np.array(job.reading_scales)[:, None])
    variance += noise_variances(job)
    variances = (
        abs(direct) ** 2 @ (abs(of_run) ** 2 @ variance)
        + abs(of_conjugate) ** 2 @ (variance @ abs(rest) ** 2)
        + 2 * ((of_conjugate.conj() * (direct @ (pseudo * rest.conj()).T)) @ of_run).real
    )
    pseudos = (
        direct**2 @ (of_run**2 @ pseudo)
        + of_conjugate**2 @ (pseudo.conj() @ rest**2)
        + 2 * (of_conjugate * (direct @ (variance * rest).T)) @ of_run
    )
    if job.tooling is not None:
        # It is taken to be as good as one reading. It is in every run alike, so it leaves the coefficients alone.
        variance, pseudo = _moments(job.tooling, errors, errors.floor * job.reading_scales[run])
        variances, pseudos = variances + abs(direct) ** 2 @ variance, pseudos + direct**2 @ pseudo
    if given := response.given_planes:
        # A given coefficient is taken to be as good as one reading.
        variance, pseudo = _moments(response.influence[:, given] * unbalance[given], errors)
        variances = variances + abs(direct) ** 2 @ variance.sum(axis=1)
        pseudos = pseudos + direct**2 @ pseudo.sum(axis=1)
    return variances, pseudos


def _amplitude_deviations(job: Measurements, errors: ReadingErrors) -> Reals:
    deviations = np.hypot(errors.amplitude_percent / 100 * job.sizes, errors.floor) / COVERAGE
    return np.sqrt(deviations**2 + noise_variances(job) / 2)


def _planes_without_phase(
    job: Measurements, response: Response, run: int, errors: ReadingErrors, outputs: Reals
) -> list[Spread]:
    assert response.initial is not None
    runs, estimator = job.runs_of("initial", "trial"), response.estimator
    deviations = _amplitude_deviations(job, errors)
    start, amplitudes = np.column_stack([response.initial, response.influence]), abs(job.readings[runs]).T
    shifts = refine(start, job.weights[runs], amplitudes, np.ones_like(amplitudes)).shifts * deviations[runs].T[:, None]
    gains = outputs @ estimator
    if job.kinds[run] == "check":
        variances = abs(gains) ** 2 @ deviations[run] ** 2
        variances += worst_case_variances(outputs, estimator, abs(job.readings[run]), shifts)
        return [Spread(each, each) for each in variances.tolist()]
    moves = gains[:, :, None] * (np.append(1, -estimator @ response.initial) @ shifts)
    return [Spread(float((abs(each) ** 2).sum()), complex((each**2).sum())) for each in moves]


def _without_phase(job: Measurements, response: Response, run: int, errors: ReadingErrors) -> tuple[float, complex]:
    """Each amplitude is gain·|x + u|. A check run has only a size, so its error lies along one line."""
    assert response.initial is not None
    runs = job.runs_of("initial", "trial")
    deviations = _amplitude_deviations(job, errors)
    gains = abs(response.influence[:, 0])
    totals = job.weights[runs, 0] + response.estimator @ response.initial
    directions = np.exp(1j * np.angle(totals))
    gain_row, real_row, imaginary_row = np.linalg.pinv(np.column_stack([abs(totals), directions.real, directions.imag]))
    weighted = deviations**2 @ (gains / (gains @ gains)) ** 2
    if job.kinds[run] == "check":
        size = float(abs(response.estimator[0]) @ abs(job.readings[run]))
        variance = float(weighted[run] + size**2 * gain_row**2 @ weighted[runs])
        return variance, variance
    sensitivity = real_row + 1j * imaginary_row
    return float(abs(sensitivity) ** 2 @ weighted[runs]), complex(sensitivity**2 @ weighted[runs])
