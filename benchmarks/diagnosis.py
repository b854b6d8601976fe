"""How well intervals, diagnoses and decision rules work, on seeded simulated two-plane jobs with noisy readings.

Each job is a fan with its own stiffness, unbalance, sensors, conventions and trial weights. Its technician fits what
the engine says, to within about 2 % and 2°. A mistake matters if it leaves the rotor truly out of tolerance.

    .venv/bin/python -m benchmarks.diagnosis [JOBS]
"""

import math
import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from balancing_service.engine import calculate
from tests.engine.balancing.simulation import CONVENTIONS, FAN, Rig, codes, polar

# What the instrument states, as 95 % bounds; the simulated errors are normal with these bounds.
ERRORS = {"amplitude_percent": 5, "phase_deg": 3, "floor": 0.05}
NOISE = (0.05 / 1.96, 3 / 1.96, 0.05 / 1.96)
MISTAKES = {"angles_mirrored", "trial_weight_left_on"}
RULES = ("simple", "guarded", "customer_check")
LIMITS_GMM = np.array([limit.permissible_gmm for limit in calculate("tolerance", {"rotor": FAN}).limits])

TARGETS = {
    "95 % interval holds the mass": "93 to 97 %",
    "95 % interval holds the angle": "93 to 97 %",
    "95 % circle holds the correction": "93 to 97 %",
    "mirrored angles named where they matter": "at least 90 %",
    "trial weight left on named where it matters": "at least 90 %",
    "a mistake named in a clean job": "at most 1 %",
}

Weights = dict[str, complex]
Outcomes = Iterator[tuple[str, bool]]


def random_rig(rng: np.random.Generator) -> Rig:
    """Four to twelve times out of tolerance, with two or four sensors."""
    phase, sense = CONVENTIONS[rng.integers(4)]
    sensors = [(f"S{index}", index % 2, rng.uniform(0, 360)) for index in range(rng.choice([2, 4]))]
    return Rig(
        heavy_g={plane: polar(rng.uniform(40, 120), rng.uniform(0, 360)) for plane in ("P1", "P2")},
        phase=phase,
        sense=sense,
        sensors=tuple(sensors),
        stiffness_n_m=tuple(rng.uniform(6e6, 16e6, 2)),
        noise=NOISE,
        rng=rng,
    )


def true_ratio(rig: Rig, added: Weights) -> float:
    return float(max(abs(rig.bearing_unbalances_gmm(added)) / LIMITS_GMM))


def one_job(rng: np.random.Generator) -> Outcomes:
    rig = random_rig(rng)
    trial = {
        plane: polar(abs(heavy) * rng.uniform(0.6, 1.2), rng.uniform(0, 360)) for plane, heavy in rig.heavy_g.items()
    }
    runs = [rig.run("initial"), *(rig.run("trial", {plane: weight}) for plane, weight in trial.items())]
    corrections = rig.solve(runs, reading_errors=ERRORS).corrections
    for weight in corrections:
        truth, told, interval = -rig.heavy_g[weight.plane], rig.fit([weight])[weight.plane], weight.interval
        angle_error_deg = abs(math.remainder(rig.angle(truth) - weight.angle_deg, 360))
        yield "95 % interval holds the mass", interval.mass_low_g <= abs(truth) <= interval.mass_high_g
        yield "95 % interval holds the angle", angle_error_deg <= interval.angle_error_deg
        yield "95 % circle holds the correction", abs(truth - told) <= interval.vector_error_g
    yield from diagnoses(rig, runs, trial, rig.fit(corrections))
    yield from decisions(rig, runs)


def diagnoses(rig: Rig, runs: list[dict], trial: Weights, told: Weights) -> Outcomes:
    def named(really: Weights) -> set[str]:
        return codes(rig.solve([*runs, rig.run("check", told, really=really)], reading_errors=ERRORS).warnings)

    fitted = {plane: weight * polar(rig.rng.normal(1, 0.01), rig.rng.normal(0, 1)) for plane, weight in told.items()}
    yield "a mistake named in a clean job", bool(named(fitted) & MISTAKES)
    mirrored = {plane: (weight / trial[plane]).conjugate() * trial[plane] for plane, weight in fitted.items()}
    if true_ratio(rig, mirrored) > 1:
        found = named(mirrored)
        yield "mirrored angles named where they matter", "angles_mirrored" in found
        yield "mirrored angles taken for a trial weight only", found & MISTAKES == {"trial_weight_left_on"}
    plane = ("P1", "P2")[rig.rng.integers(2)]
    if true_ratio(rig, left_on := fitted | {plane: fitted[plane] + trial[plane]}) > 1:
        found = named(left_on)
        yield "trial weight left on named where it matters", "trial_weight_left_on" in found
        yield "a trial weight taken for mirrored angles only", found & MISTAKES == {"angles_mirrored"}


def decisions(rig: Rig, runs: list[dict]) -> Outcomes:
    """The hard case for a rule: a true residual between 70 and 130 % of the limit."""
    left = {plane: complex(*rig.rng.normal(size=2)) for plane in rig.heavy_g}
    ratio = rig.rng.uniform(0.7, 1.3)
    scale = ratio / true_ratio(rig, rig.cure(**left))
    check = rig.run("check", rig.cure(**{plane: scale * vector for plane, vector in left.items()}))
    for rule in RULES:
        verdict = rig.solve([*runs, check], reading_errors=ERRORS, decision_rule=rule).verdict
        truth = "0 to 30 % over" if ratio > 1 else "0 to 30 % under"
        yield f"{rule} passes a rotor truly {truth} its limit", verdict == "pass"


def rates(jobs: int, seed: int = 1940) -> dict[str, list[bool]]:
    rng, outcomes = np.random.default_rng(seed), defaultdict(list)
    for _ in range(jobs):
        for name, happened in one_job(rng):
            outcomes[name].append(happened)
    return outcomes


def main() -> None:
    for name, outcomes in sorted(rates(int(sys.argv[1]) if sys.argv[1:] else 1000).items()):
        target = f"  target: {TARGETS[name]}" if name in TARGETS else ""
        print(f"{name:<64}{100 * np.mean(outcomes):5.1f} % of {len(outcomes):>4}{target}")


if __name__ == "__main__":
    main()
