"""Simulated rotors that are balanced with a pool's coefficients. `python -m tests.batches.pooled_jobs` counts many."""

import sys
from collections import Counter

import numpy as np

from balancing_service.engine.balancing import BalanceInput, balance
from balancing_service.engine.balancing.earlier_coefficients import coefficients_from
from balancing_service.jobs.coefficients.pooling import pool
from tests.batches.shop import ARMATURE, ON_STAND, STAND, STAND_RPM, StandRotor, vector

SETUP = {name: value for name, value in ON_STAND.items() if name != "rotation"}
# What has happened to the stand since the pool was made.
CHANGES = {
    "nothing": STAND,
    "30 % less sensitive": 0.7 * STAND,
    "half as sensitive": 0.5 * STAND,
    "a third as sensitive": STAND / 3,
    "one sensor half as sensitive": STAND * [[0.5], [1]],
    "tach moved by 30°": STAND * vector(1, 30),
    "sensors swapped": STAND[::-1],
}


def job(runs, rotor=ARMATURE, **setup):
    return BalanceInput.parse({"rotor": rotor, "session": SETUP | setup | {"runs": runs}})


def pooled(jobs):
    return pool([coefficients_from(each) for each in jobs], job(jobs[0].stored()["session"]["runs"][:1]))


def balanced(rotor, coefficients):
    """Follows the advice for up to three check runs."""
    runs = [rotor.run("initial")]
    given = {"coefficients": [dict(each) for each in coefficients], "coefficients_speed_rpm": STAND_RPM}
    while True:
        result = balance(so_far := job(runs, **given))
        if len(runs) > 3 or result.next_step.code not in ("fit_corrections", "trim"):
            return so_far, result.verdict
        if result.next_step.code == "fit_corrections":
            rotor.strip()
        rotor.fit([dict(each) for each in result.next_step.weights])
        runs.append(rotor.run("check"))


def counts(change, rotors, seed=0):
    """Each pool starts from five rotors, and then ten follow. They differ by 8 %; readings and weights err by 4 %.

    While the pool is not usable, they make trial runs of their own. The passes of the others are counted.
    """
    rng, found = np.random.default_rng(seed), Counter()
    for _ in range(rotors // 10):
        tried, borrower = [coefficients_from(job(StandRotor(rng, 0.08, 0.04).with_trials())) for _ in range(5)], []
        for _ in range(10):
            rotor = StandRotor(rng, 0.08, 0.04, CHANGES[change])
            made = pool([*borrower, *tried], job([rotor.run("initial")]))
            if made.obstacle:
                tried, borrower = [coefficients_from(job(rotor.with_trials())), *tried], []
                continue
            finished, verdict = balanced(rotor, made.coefficients)
            borrower, ratio = [coefficients_from(finished)], rotor.true_ratio if verdict == "pass" else 0
            found.update(pooled=1, passed=int(ratio > 0), over=int(ratio > 1), far_over=int(ratio > 1.3))
    return found


if __name__ == "__main__":
    for name in CHANGES:
        print(name, dict(counts(name, int(sys.argv[1]) if sys.argv[1:] else 500)), flush=True)
