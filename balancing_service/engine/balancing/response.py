"""How a job's readings answer to unbalance: the A of V = V₀ + A·u."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.models import Notice
from .limits import lever_factors
from .measurements import Complexes, Measurements, peak, size
from .reading_units import machine_unit
from .results import Misfit

# A direction this much weaker than the strongest is rounding error, not a measured effect.
ROUNDING = 1e-9
WEAK_TRIAL = 0.2
# A plane with less of an effect of its own than this is lost in the last digit of the readings.
INDISTINCT = 0.01


class Trial(NamedTuple):
    """What one trial run changed, against the earlier run that was most like it."""

    run: int
    weights: Complexes
    planes: tuple[int, ...]
    moved: float
    """The size of the change in the readings."""
    change: float
    """The same, as a part of the initial readings."""

    @property
    def mass_g(self) -> float:
        """Without the last bits of a sine, which would decide how a multiple of it is rounded."""
        return float(f"{peak(self.weights):.12g}")

    @property
    def is_weak(self) -> bool:
        return self.change < WEAK_TRIAL


@dataclass(frozen=True)
class Response:
    influence: Complexes
    """A: points by planes."""
    estimator: Complexes
    """Turns readings into the unbalance that causes them: A⁺."""
    initial: Complexes | None
    """V₀, if there is an initial run."""
    independence: list[float]
    """For each plane, the part of its effect that stronger planes cannot produce."""
    run_mix: Complexes | None = None
    """Planes by runs: a fitted column of A is this combination of the runs' readings."""
    given_planes: list[int] = field(default_factory=list)
    """Those whose coefficients were given, not measured in this job."""
    speed_rpm: float | None = None
    """At which A holds."""
    misfit: Misfit | None = None
    warnings: list[Notice] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    """The strongest in each plane."""


@dataclass(frozen=True)
class Incomplete:
    """The job needs another run before it can be solved."""

    plane: int | None = None
    """The plane that lacks a trial run; None if it is the initial run that is lacking."""
    trials: list[Trial] = field(default_factory=list)


def pseudo_inverse(matrix: Complexes) -> Complexes:
    left, strengths, right = np.linalg.svd(matrix, full_matrices=False)
    least = 1e-12 * strengths.item(0)
    # Dividing by infinity drops a direction.
    kept = np.array([each if each > least else np.inf for each in strengths.tolist()], complex)
    return (right.conj().T / kept) @ left.conj().T


def independence(columns: Complexes, *, largest_first: bool = True) -> list[float]:
    """The part of its norm that each column keeps when they are orthogonalised in turn (Darlow 1982).

    >>> independence(np.array([[3, 10], [4, 0]], complex))
    [0.8, 1.0]
    """
    norms = np.sqrt((columns.conj() * columns).real.sum(axis=0)).tolist()
    basis, kept, order = np.zeros(columns.shape[::-1], complex), [0.0] * len(norms), range(len(norms))
    for done, index in enumerate(sorted(order, key=norms.__getitem__, reverse=True) if largest_first else order):
        rest = columns[:, index]
        if done:
            rest = rest - basis[:done].dot(rest.conj()).conj().dot(basis[:done])
        if (own := size(rest)) > ROUNDING * norms[index] > 0:
            basis[done], kept[index] = rest / own, own / norms[index]
    return kept


def machine_response(job: Measurements) -> Response | Incomplete:
    """The response of a job on a balancing machine.

    A balancing machine is calibrated already: it reads the planes' unbalances, or their sums at its bearings.
    """
    if job.last("initial", "check") is None:
        return Incomplete()
    base, count = machine_unit(job.session.unit).base, len(job.rotor.planes)
    sizes = np.array(job.g_per_unit if base == "g" else job.gmm_per_unit, complex)
    levers = np.array(lever_factors(job.rotor)) if base == "N" else np.eye(count)
    # One plane can only take the resultant of the two bearing forces. A least-squares fit would mix the couple in.
    inverse = np.ones((1, len(levers))) if count == 1 else np.linalg.inv(levers)
    initial = job.last("initial")
    return Response(
        influence=levers * sizes,
        estimator=inverse / sizes[:, None],
        initial=None if initial is None else job.readings[initial],
        independence=[1.0] * count,
    )
