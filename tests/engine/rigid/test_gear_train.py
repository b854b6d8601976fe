import math

import numpy as np
import pytest

from balancing_service.engine import InputError, calculate


def pair(efficiency=0.8, **fields):
    """A 2:1 reducer whose input turns at 10 rad/s."""
    train = {
        "shafts": [{"inertia_kgm2": 1}, {"inertia_kgm2": 8}],
        "stages": [{"driver_teeth": 20, "driven_teeth": 40, "efficiency": efficiency}],
        "input_speed_rpm": "10 rad/s",
    }
    return calculate("gear-train", train | fields)


def test_without_losses_inertia_and_load_are_referred_by_the_ratio():
    result = pair(1, input_torque_nm=11, load_torque_nm=10)
    assert (result.ratio, result.equivalent_inertia_kgm2) == (-2, 3)
    assert [result.kinetic_energy_j, result.input_power_w, result.output_power_w] == pytest.approx([150, 110, 50])
    assert [shaft.acceleration_rad_s2 for shaft in result.shafts] == pytest.approx([2, -1])


def test_driving_forward_the_mesh_asks_for_more():
    assert pair(input_torque_nm=20, load_torque_nm=8).input_acceleration_rad_s2 == pytest.approx((20 - 5) / (1 + 2.5))


def test_driven_back_the_mesh_gives_less():
    assert pair(input_torque_nm=-13).input_acceleration_rad_s2 == pytest.approx(-13 / (1 + 1.6))
    assert pair(load_torque_nm=-13).input_acceleration_rad_s2 == pytest.approx(0.8 * 6.5 / (1 + 1.6))


def test_the_load_resists_whichever_way_the_train_turns():
    result = pair(input_speed_rpm=-100, input_torque_nm=-20, load_torque_nm=8)
    assert result.input_acceleration_rad_s2 == pytest.approx(-15 / 3.5)


def test_a_load_too_great_to_start_holds_the_train():
    result = pair(input_speed_rpm=0, input_torque_nm=4.5, load_torque_nm=8)
    assert (result.input_acceleration_rad_s2, result.warnings[0].code) == (0, "stalled")


@pytest.mark.parametrize("seed", range(30))
def test_every_shaft_balances_its_power_and_every_mesh_loses(seed):
    rng = np.random.default_rng(seed)
    stages = [
        {
            "driver_teeth": int(rng.integers(15, 60)),
            "driven_teeth": int(rng.integers(15, 60)),
            "efficiency": rng.uniform(0.5, 1),
            "mesh": ("external", "internal")[rng.integers(2)],
        }
        for _ in range(seed % 6)
    ]
    inertias = rng.uniform(0.1, 2, len(stages) + 1)
    torque, load, speed = rng.normal(0, 50, 3)
    shafts = [{"inertia_kgm2": inertia} for inertia in inertias]
    result = pair(shafts=shafts, stages=stages, input_torque_nm=torque, load_torque_nm=load, input_speed_rpm=speed)
    speeds = np.array([shaft.speed_rpm for shaft in result.shafts]) * math.pi / 30
    gains = inertias * speeds * [shaft.acceleration_rad_s2 for shaft in result.shafts]
    received = [torque * speeds[0], *(stage.driven_power_w for stage in result.stages)]
    passed_on = [*(stage.driver_power_w for stage in result.stages), load * abs(speeds[-1])]
    assert np.subtract(received, passed_on) == pytest.approx(gains)
    assert result.input_power_w - result.output_power_w - result.loss_w == pytest.approx(result.accelerating_power_w)
    for given, stage, before, after in zip(stages, result.stages, speeds, speeds[1:], strict=False):
        source, sink = (stage.driver_power_w, stage.driven_power_w)[:: 1 if stage.driver_power_w > 0 else -1]
        assert sink == pytest.approx(given["efficiency"] * source)
        sense = 1 if given["mesh"] == "internal" else -1
        assert after * given["driven_teeth"] == pytest.approx(sense * before * given["driver_teeth"])


def test_the_result_serves_a_run_up():
    train = pair(input_torque_nm=20, load_torque_nm=8)
    drive = {"equivalent_inertia_kgm2": train.effective_inertia_kgm2, "load_torque_nm": train.load_at_input_nm}
    run = calculate("run-up", drive | {"drive_torque_nm": 20, "target_speed_rpm": "30 rad/s"})
    assert run.time_to_target_s == pytest.approx(30 / (15 / 3.5))


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"stages": []}, "stages"),
        ({"shafts": [{"inertia_kgm2": 0}] * 2}, "shafts/0/inertia_kgm2"),
        ({"stages": [{"driver_teeth": 0, "driven_teeth": 9}]}, "stages/0/driver_teeth"),
        ({"efficiency": 97}, "stages/0/efficiency"),
    ],
)
def test_an_impossible_train_is_refused_by_field(fields, field):
    with pytest.raises(InputError, match=f"^{field}:"):
        pair(**fields)
