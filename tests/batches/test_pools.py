import numpy as np
import pytest

from tests.batches import pooled_jobs
from tests.batches.pooled_jobs import job, pooled
from tests.batches.shop import ARMATURE, ON_STAND, PASSWORD, STAND, Shop, StandRotor, result_of, vector


def matrix(coefficients):
    return np.array([vector(each.amplitude, each.phase_deg) for each in coefficients]).reshape(2, 2)


def runs_of(count, differs=0.0, seed=0):
    rng = np.random.default_rng(seed)
    return [StandRotor(rng, differs, error=0.005).with_trials() for _ in range(count)]


def changed(runs, part, name, change):
    return [run | {part: [each | {name: change(each[name])} for each in run[part]]} for run in runs]


def test_the_pool_finds_the_stands_coefficients_and_the_rotors_scatter():
    made = pooled([job(runs) for runs in runs_of(20, differs=0.08)])
    assert made.obstacle is None
    assert abs(matrix(made.coefficients) / STAND - 1).max() < 3 * 0.08 / 20**0.5
    assert made.scatter == pytest.approx(0.08, rel=0.3)


def test_other_units_conventions_and_radii_are_converted():
    plain, inches, lead, wider = runs_of(4)
    planes = [each | {"radius_mm": 80} for each in ARMATURE["planes"]]
    made = pooled(
        [
            job(plain),
            job(changed(inches, "readings", "amplitude", lambda size: size / 25.4), unit="in/s rms"),
            job(changed(lead, "readings", "phase_deg", lambda angle: -angle), phase="lead"),
            job(changed(wider, "weights", "mass_g", lambda mass: mass / 2), ARMATURE | {"planes": planes}),
        ]
    )
    assert (made.left_out, made.scatter < 0.02) == ({}, True)
    assert matrix(made.coefficients) == pytest.approx(STAND, abs=0.01)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda runs: job(changed(runs, "weights", "mass_g", lambda mass: mass * 2)),
        lambda runs: job(changed(runs, "readings", "phase_deg", lambda angle: angle + 40)),
        lambda runs: job([run | {"speed_rpm": 1290} for run in runs]),
        lambda runs: job(runs[:3]),
        lambda runs: job(runs, phase=None),
        lambda runs: job(runs, ARMATURE | {"mass_kg": 12}),
        lambda runs: job(
            [runs[0], runs[3]],
            coefficients=[dict(each) for each in pooled([job(each) for each in runs_of(3)]).coefficients],
        ),
    ],
    ids=["wrong masses", "tach moved", "other speed", "no check", "no convention", "other rotor", "only borrowed"],
)
def test_a_job_that_does_not_belong_is_left_out(spoil):
    *good, odd = runs_of(4)
    made = pooled([*map(job, good), spoil(odd)])
    assert (list(made.left_out), made.obstacle) == ([3], None)
    assert matrix(made.coefficients) == pytest.approx(STAND, abs=0.01)


def test_few_scattered_or_outdated_jobs_make_no_pool():
    assert "So far there are 2" in pooled([job(runs) for runs in runs_of(2)]).obstacle
    assert "The rotors differ by" in pooled([job(runs) for runs in runs_of(8, differs=0.35)]).obstacle
    latest, *earlier = runs_of(5)
    turned = job(changed(latest, "readings", "phase_deg", lambda angle: angle + 40))
    made = pooled([turned, *map(job, earlier)])
    assert "The latest job disagrees" in made.obstacle


@pytest.mark.parametrize("change", ["nothing", "half as sensitive", "sensors swapped"])
def test_pooled_coefficients_pass_no_rotor_that_is_far_over_its_limit(change):
    found = pooled_jobs.counts(change, 30)
    assert found["far_over"] == 0
    assert found["passed"] >= 24 if change == "nothing" else found["pooled"] < 20


def test_the_fourth_rotor_needs_no_trial_run(technician, site, work, approver):
    shop, rng = Shop(technician, site, work, ON_STAND), np.random.default_rng(4)
    assert result_of(shop.log("A-0", StandRotor(rng).run("initial")))["next_step"]["code"] == "trial_run"
    sources = [shop.log(f"A-{number}", *StandRotor(rng).with_trials())["id"] for number in (1, 2, 3)]

    rotor = StandRotor(rng)
    started = shop.log("A-4", rotor.run("initial"))
    assert len(started["coefficients_from"]["jobs"]) == 3
    rotor.fit(result_of(started)["next_step"]["weights"])
    stepwise = shop.add_run(started, rotor.run("check"))
    assert (result_of(stepwise)["verdict"], rotor.true_ratio < 1) == ("pass", True)
    initial, *_, check = StandRotor(rng).with_trials()
    at_once = shop.log("A-5", initial, check)
    shop.submit(stepwise, at_once)
    approver.post(f"{shop.batch}approve/", {"jobs": shop.seen(stepwise, at_once), "password": PASSWORD})

    untested = shop.log("A-6", check | {"weights": []})
    assert result_of(untested)["verdict"] == "inconclusive"
    assert shop.log("A-7", initial, use_pool=False)["coefficients"] == []
    assert [each["session"] for each in technician.get(f"{shop.type}pool/")["jobs"]] == sources[::-1]

    technician.patch(shop.type, {"setup": ON_STAND | {"tooling": "Another arbor"}})
    pool = technician.get(f"{shop.type}pool/")
    assert (pool["usable"], pool["jobs"]) == (False, [])
