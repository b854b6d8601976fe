"""`tolerance`, `balance` and `repeat-job` as the registry lists them."""

from collections.abc import Mapping
from typing import Any

from ..core.kind import Kind
from .limits import tolerance
from .repeat_job import describe_repeat_job, repeat_job, repeat_job_seconds
from .rotor import Rotor
from .solve import balance, estimate_seconds
from .wording import describe_balance, describe_tolerance

_FAN = {
    "mass_kg": 150,
    "service_speed_rpm": 1480,
    "grade": "G6.3",
    "bearings_mm": [0, 1000],
    "centre_of_mass_mm": 450,
    "planes": [
        {"name": "P1", "position_mm": 250, "radius_mm": 300},
        {"name": "P2", "position_mm": 700, "radius_mm": 300},
    ],
}


def _run(
    kind: str, drive_end: tuple[float, float], far_end: tuple[float, float], *weights: tuple[str, float, float]
) -> dict[str, Any]:
    return {
        "kind": kind,
        "weights": [{"plane": plane, "mass_g": mass, "angle_deg": angle} for plane, mass, angle in weights],
        "readings": [
            {"point": point, "amplitude": amplitude, "phase_deg": phase}
            for point, (amplitude, phase) in (("DE", drive_end), ("NDE", far_end))
        ],
    }


_SIMULATED_JOB = {
    "unit": "mm/s rms",
    "phase": "lag",
    "weight_angles": "against_rotation",
    "runs": [
        _run("initial", (9.4, 64), (7.1, 203)),
        _run("trial", (13.2, 38), (7.9, 190), ("P1", 60, 0)),
        _run("trial", (8.6, 71), (11.8, 231), ("P2", 60, 90)),
    ],
}


def _from_rotor(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "rotor": {name: value for name, value in stored.items() if name in Rotor.model_fields and value is not None}
    }


KINDS: tuple[Kind, ...] = (
    Kind(
        name="tolerance",
        title="Balance tolerance",
        summary="How much unbalance a rotor may keep at each bearing or plane, by ISO grade, API, MIL-STD or drawing.",
        function=tolerance,
        example={"rotor": _FAN},
        describe=describe_tolerance,
        from_rotor=_from_rotor,
    ),
    Kind(
        name="balance",
        title="Balancing job",
        summary="The weights to fit, the unbalance found and left, and the verdict, from a job's runs.",
        function=balance,
        example={"rotor": _FAN, "session": _SIMULATED_JOB},
        describe=describe_balance,
        from_rotor=_from_rotor,
        estimate_seconds=estimate_seconds,
    ),
    Kind(
        name="repeat-job",
        title="Repeat job without trial runs",
        summary="The weights to fit after one run, from the influence coefficients of an earlier job.",
        function=repeat_job,
        example={
            "rotor": _FAN,
            "session": {**_SIMULATED_JOB, "phase": "lead", "runs": [_run("initial", (6.2, 140), (4.8, 35))]},
            "earlier": {"rotor": _FAN, "session": _SIMULATED_JOB},
        },
        describe=describe_repeat_job,
        from_rotor=_from_rotor,
        estimate_seconds=repeat_job_seconds,
    ),
)
