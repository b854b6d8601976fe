"""A V12 against a single cylinder, each over 720 crank angles."""

import sys
from functools import partial

from balancing_service.engine.crank import EngineInput, engine_balance
from balancing_service.engine.crank.kinematics import direction, revolution_deg
from balancing_service.engine.crank.shaking import Shaker

from .timing import duration, report, seconds_per_call

STEPS = 720
COMMON = {
    "crank_radius_mm": 43,
    "rod_length_mm": 144,
    "speed_rpm": 6000,
    "reciprocating_mass_kg": 0.55,
    "rotating_mass_kg": 0.35,
    "counterweights": {"balance_factor": 0.5},
    "steps": STEPS,
}


def main() -> int:
    engines = [
        EngineInput.parse({**COMMON, "preset": "single"}),
        EngineInput.parse({**COMMON, "preset": "v12", "throw_spacing_mm": 100}),
    ]
    crank = direction(revolution_deg(STEPS))
    calls = {
        "12 cylinders ÷ 1, whole calculation": [partial(engine_balance, engine) for engine in engines],
        # Without the fixed cost of building the result, which would hide a loop over the cylinders.
        "12 cylinders ÷ 1, force curves alone": [partial(Shaker(engine).loads, crank, 0.5) for engine in engines],
    }
    met = []
    for label, pair in calls.items():
        one, twelve = (seconds_per_call(call, budget_s=1) for call in pair)
        met.append(report(label, twelve / one, at_most=6, note=f"{duration(twelve)} against {duration(one)}"))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
