"""A tooling index takes the arbor's share out of every reading."""

import cmath
import math
import random

import pytest

from balancing_service.engine import InputError, calculate
from balancing_service.engine.balancing import BalanceInput
from balancing_service.sheets import write_run_sheet
from tests import simulated_fan as fan
from tests.sheets.samples import only_job


def polar(vector):
    return {"amplitude": abs(vector), "phase_deg": math.degrees(cmath.phase(vector)) % 360}


def vector(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def on_arbor(runs, arbor):
    """The runs as they read with these vectors added, by point."""

    def read(each):
        return each | polar(vector(each["amplitude"], each["phase_deg"]) + arbor[each["point"]])

    return [run | {"readings": [read(each) for each in run["readings"]]} for run in runs]


def index_of(arbor, **more):
    return [{"point": point, **polar(share), **more} for point, share in arbor.items()]


def solve(rotor=fan.ROTOR, **session):
    return calculate("balance", {"rotor": rotor, "session": fan.SETUP | session})


def spin(speed_rpm=None, **read):
    readings = [{"point": point, **polar(value)} for point, value in read.items()]
    return {"kind": "check", "readings": readings, "speed_rpm": speed_rpm}


def residuals(result):
    return [vector(plane.unbalance_gmm, plane.angle_deg) for plane in result.as_left.planes]


@pytest.mark.parametrize("phase", ["lag", "lead"])
@pytest.mark.parametrize("weight_angles", ["against_rotation", "with_rotation"])
def test_a_job_on_any_arbor_with_its_index_is_the_job_without_one(phase, weight_angles):
    rng, conventions = random.Random(phase + weight_angles), {"phase": phase, "weight_angles": weight_angles}
    bare = solve(runs=fan.FAILING, **conventions)
    for _ in range(5):
        arbor = {point: vector(rng.uniform(0, 3), rng.uniform(0, 360)) for point in ("NDE", "DE")}
        indexed = solve(runs=on_arbor(fan.FAILING, arbor), tooling_index=index_of(arbor), **conventions)
        assert residuals(indexed) == pytest.approx(residuals(bare), abs=1e-6)
        assert [each.mass_g for each in indexed.corrections] == pytest.approx(
            [each.mass_g for each in bare.corrections]
        )


def test_an_arbor_can_hide_a_bad_rotor_and_spoil_a_good_one():
    """Each bearing may have about 3000 g·mm."""
    arbor, machine = {"P1": vector(6000, 40), "P2": 0j}, {"method": "machine", "unit": "g·mm"}
    for own, as_read, indexed in ((vector(5800, 220), "pass", "fail"), (vector(300, 100), "fail", "pass")):
        runs = [spin(P1=own + arbor["P1"], P2=200)]
        assert solve(**machine, runs=runs).verdict == as_read
        result = solve(**machine, runs=runs, tooling_index=index_of(arbor))
        assert (result.verdict, residuals(result)[0]) == (indexed, pytest.approx(own))
        assert ("tooling_index_decides" in [each.code for each in result.warnings]) == (indexed == "pass")


def test_an_index_in_newtons_grows_with_the_square_of_the_speed():
    forces = {"method": "machine", "unit": "N"}
    bare = solve(**forces, runs=[spin(1200, A=10, B=5j)])
    indexed = solve(
        **forces, runs=[spin(1200, A=10 + 4 * 3j, B=5j)], tooling_index=index_of({"A": 3j, "B": 0}, speed_rpm=600)
    )
    assert residuals(indexed) == pytest.approx(residuals(bare))


def test_the_error_of_the_index_adds_to_that_of_the_reading():
    """Two equal errors that are independent make √2 times one."""
    machine = {"method": "machine", "unit": "g·mm", "reading_errors": {"amplitude_percent": 5, "phase_deg": 3}}
    arbor = {"P1": vector(6000, 40), "P2": vector(900, 10)}
    alone, both = (solve(**machine, runs=[spin(**arbor)], tooling_index=each) for each in (None, index_of(arbor)))
    for one, two in zip(alone.as_left.checks, both.as_left.checks, strict=True):
        assert two.uncertainty_gmm == pytest.approx(math.sqrt(2) * one.uncertainty_gmm)


def test_a_small_difference_of_two_huge_figures_is_no_pass():
    arbor = {"P1": vector(200_000, 40), "P2": vector(200_000, 40)}
    runs = [spin(P1=arbor["P1"] + 100, P2=arbor["P2"] + 100)]
    assert solve(method="machine", unit="g·mm", runs=runs, tooling_index=index_of(arbor)).verdict == "inconclusive"


BOTH = index_of({"DE": 1, "NDE": 1})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tooling_index": BOTH[:1]}, "at DE and NDE"),
        ({"tooling_index": [*BOTH, BOTH[0]]}, "listed twice"),
        ({"method": "amplitude_only"}, "without phase"),
        ({"runs": [fan.run("runout"), *fan.TRIALS]}, "includes the runout"),
        (
            {"rotor": fan.ROTOR | {"vibration_limit": {"amplitude": 2, "unit": "mm/s rms", "of": "1x"}}},
            "vibration limit",
        ),
        ({"method": "machine", "unit": "N", "runs": [], "tooling_index": index_of({"A": 1, "B": 1})}, "need the speed"),
    ],
)
def test_an_index_that_cannot_be_subtracted_is_refused(changes, words):
    with pytest.raises(InputError, match=words) as refusal:
        solve(**{"runs": fan.TRIALS, "tooling_index": BOTH} | changes)
    assert refusal.value.problems[0].path[:2] == ("session", "tooling_index")


def test_a_run_sheet_carries_the_index():
    job = BalanceInput.parse({"rotor": fan.ROTOR, "session": fan.SETUP | {"runs": fan.PASSING, "tooling_index": BOTH}})
    assert only_job(write_run_sheet(job), to_store=False).input == job
