"""Simulated jobs whose planes have a box of weights and no positions, which makes the search for a stack long."""

import numpy as np


def stock_job(planes, *, sizes, heavy_g=200):
    chance = np.random.default_rng(1)
    influence = 0.02 * np.eye(planes) + 0.001 * chance.normal(size=(planes, planes))
    spots_g = heavy_g * np.exp(1j * chance.uniform(0, 6, planes))

    def readings(added_g):
        return [
            {"point": f"S{number}", "amplitude": abs(each), "phase_deg": np.angle(each, deg=True)}
            for number, each in enumerate(influence @ (spots_g + added_g))
        ]

    trials = [
        {"kind": "trial", "weights": [{"plane": f"P{at}", "mass_g": 200, "angle_deg": 0}], "readings": readings(added)}
        for at, added in enumerate(200 * np.eye(planes))
    ]
    boxes = chance.uniform(1, 30, (planes, sizes)).round(3).tolist()
    rotor = {
        "criterion": "drawing",
        "planes": [
            {"name": f"P{at}", "radius_mm": 300, "permissible_gmm": 30, "stock_masses_g": box}
            for at, box in enumerate(boxes)
        ],
    }
    runs = [{"kind": "initial", "readings": readings(0)}, *trials]
    return {"rotor": rotor, "session": {"phase": "lag", "weight_angles": "against_rotation", "runs": runs}}
