"""What a finished job has learnt about its machine: influence coefficients, and how far they can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..core.models import Notice
from .diagnosis import SPEED_DRIFT, UNEXPECTED_MISS, check_warnings, setup_warnings
from .influence import influence_response, refined_influence
from .job import BalanceInput
from .measurements import Complexes, Measurements, measure
from .response import Incomplete, Response
from .rotor import Rotor
from .session import Session

CheckOutcome = Literal["agreed", "disagreed", "none"]

_SPOILING = {
    "angles_mirrored": "The earlier job's check run reads as if its angles were mirrored.",
    "coefficients_spoilt": "A trial weight that the earlier job does not list has spoilt its coefficients.",
}
_WEAKENING = {
    "weak_trial": "A trial weight of the earlier job hardly moved the readings.",
    "speed_drift": "The earlier job's runs were not all at one speed.",
    "initial_runs_differ": "The earlier job's initial runs did not repeat.",
    "check_differs_from_prediction": "The earlier job's check run missed its prediction.",
}


@dataclass(frozen=True)
class Learnt:
    rotor: Rotor
    """With the radii for which the coefficients hold."""
    session: Session
    points: list[str]
    influence: Complexes
    """Points by planes, as the job's instrument would show them."""
    speed_rpm: float | None = None
    tried_planes: list[str] = field(default_factory=list)
    """Those that the job measured with trial runs of its own."""
    check: CheckOutcome = "none"
    refined: bool = False
    obstacles: list[Notice] = field(default_factory=list)
    """Why no other job may use them."""
    warnings: list[Notice] = field(default_factory=list)

    @property
    def planes(self) -> list[str]:
        return [plane.name for plane in self.rotor.planes]

    @property
    def has_own_trials(self) -> bool:
        return len(self.tried_planes) == len(self.planes)


def learnt_from(earlier: BalanceInput) -> Learnt:
    """The coefficients of a job. Its check runs refine them if they agreed, at the same speed."""
    job = measure(earlier)
    response = influence_response(job) if job.session.method == "influence" else None
    if response is None or isinstance(response, Incomplete):
        no_method = f"The earlier job used the method {job.session.method}, which gives no influence coefficients."
        obstacle = (
            Notice(code="not_solved", message="The earlier job lacks an initial or a trial run.")
            if response
            else Notice(code="method_differs", message=no_method)
        )
        nothing = np.zeros((len(job.points), len(job.plane_names)), complex)
        return Learnt(job.rotor, job.session, job.points, nothing, obstacles=[obstacle])

    findings = check_warnings(job, response)
    check: CheckOutcome = "disagreed" if findings else "agreed" if _was_put_to_the_test(job, response) else "none"
    refined = refined_influence(job, response) if check == "agreed" and _all_checks_agree(job, response) else None
    codes = {notice.code for notice in (*setup_warnings(job), *response.warnings, *findings)}
    return Learnt(
        rotor=job.rotor,
        session=job.session,
        points=job.points,
        influence=job.as_shown(response.influence if refined is None else refined),
        speed_rpm=response.speed_rpm,
        tried_planes=[name for index, name in enumerate(job.plane_names) if index not in response.given_planes],
        check=check,
        refined=refined is not None,
        obstacles=list(_obstacles(codes)),
        warnings=[
            Notice(code=f"earlier_{code}", message=f"{message} Expect to trim, or make trial runs.")
            for code, message in _WEAKENING.items()
            if code in codes
        ],
    )


def _was_put_to_the_test(job: Measurements, response: Response) -> bool:
    """A check run agrees with any coefficients if its weights should have changed next to nothing."""
    check = job.last("check")
    if check is None or response.initial is None or not job.weights_known:
        return False
    return bool(np.linalg.norm(response.influence @ job.weights[check]) > np.linalg.norm(response.initial) / 2)


def _all_checks_agree(job: Measurements, response: Response) -> bool:
    """Refining uses every check run, so one with a mistake or at another speed would bend the coefficients."""
    for run in job.runs_of("check"):
        baseline = job.readings[job.baseline(run)]
        miss = job.readings[run] - baseline - response.influence @ job.weights[run]
        speeds = [speed for speed in (job.session.runs[run].speed_rpm, response.speed_rpm) if speed] or [1.0]
        is_steady = max(speeds) <= (1 + SPEED_DRIFT) * min(speeds)
        if not is_steady or np.linalg.norm(miss) > UNEXPECTED_MISS * np.linalg.norm(baseline):
            return False
    return True


def _obstacles(codes: set[str]) -> Iterator[Notice]:
    if "angle_convention_assumed" in codes:
        yield Notice(
            code="conventions_unstated",
            message="The earlier job does not state both phase and weight_angles, so its coefficients could be "
            "mirrored. State them there first.",
        )
    for code, message in _SPOILING.items():
        if code in codes:
            yield Notice(code=f"earlier_{code}", message=f"{message} Correct that job, or make trial runs.")
