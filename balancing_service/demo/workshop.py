"""A simulated batch of armatures, balanced on an arbor that has an unbalance of its own."""

import cmath
import math
import random
from typing import Any

from ..accounts.models import User
from ..assets.models import Site
from ..batches.schemas import BatchInput, BatchRotorInput, RotorTypeInput
from ..batches.services.rotors import log_rotor
from ..batches.services.types import create_type, open_batch
from ..jobs.models import Session

_PLANES = ("Drive end", "Fan end")
_ARBOR_G = (cmath.rect(3, math.radians(70)), 0)
_ROTORS = 8
_TYPE = {
    "name": "Armature 90 (simulated)",
    "rotor": {
        "mass_kg": 8,
        "service_speed_rpm": 3000,
        "grade": "G2.5",
        "bearings_mm": [0, 300],
        "centre_of_mass_mm": 150,
        "planes": [
            {"name": name, "position_mm": position, "radius_mm": 40}
            for name, position in zip(_PLANES, (50, 250), strict=True)
        ],
    },
    "setup": {
        "method": "machine",
        "unit": "g",
        "weight_angles": "against_rotation",
        "rotation": "clockwise",
        "key_convention": "half_key",
        "tooling": "Arbor 28",
    },
}


def fill_workshop(site: Site, by: User) -> dict[Session, str]:
    """The stored jobs, each with its ending."""
    rotor_type = create_type(RotorTypeInput.parse(_TYPE | {"site": site.pk}), by=by)
    batch = open_batch(BatchInput(rotor_type=rotor_type.pk, name="Simulated batch", work_order="WO-9100"), by=by)
    chance, endings = random.Random(1), {}
    for number in range(1, _ROTORS + 1):
        found = [arbor + complex(chance.gauss(0, 1), chance.gauss(0, 1)) for arbor in _ARBOR_G]
        left = [cmath.rect(chance.uniform(0.1, 0.6), chance.uniform(0, math.tau)) for _ in _PLANES]
        given = {"serial_number": f"SIM-A{number:02}", "runs": [_run("initial", found), _run("check", left)]}
        endings[log_rotor(batch, BatchRotorInput.parse(given), by=by)] = ""
    return endings


def _run(kind: str, grams: list[complex]) -> dict[str, Any]:
    readings = [
        {"point": plane, "amplitude": round(abs(each), 2), "phase_deg": round(math.degrees(cmath.phase(each))) % 360}
        for plane, each in zip(_PLANES, grams, strict=True)
    ]
    return {"kind": kind, "readings": readings}
