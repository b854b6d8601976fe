import numpy as np
import pytest

from tests.engine.signals.simulation import Machine, codes


def findings(machine, vibration, **options):
    return codes(machine.analyse(vibration, machine.tach(width=0.12), **options).channels[0].findings)


@pytest.mark.parametrize("seed", range(40))
def test_a_healthy_unbalanced_machine_has_no_findings(seed):
    random = np.random.default_rng(seed)
    rpm = random.choice([1500, 3000, random.uniform(900, 3600)])
    machine = Machine(rpm, random.choice([1000, 2000, 25_600]), random.choice([0.6, 3]), random.choice([0, 0.03]))
    vibration = machine.vibration(random.choice([0, 0.02, 0.6])) + 7
    vibration += random.choice([0, 1]) * (machine.order(2, 0.5, 9 * seed) + machine.order(3, 0.2))
    steps_per_unit = random.choice([5, 100, 1e6])
    assert findings(machine, np.round(steps_per_unit * vibration)) == []


def test_a_long_row_of_harmonics_is_looseness():
    machine = Machine(drift=0.03)
    harmonics = sum(machine.order(order, 1.2 / order, 50 * order) for order in range(2, 9))
    assert findings(machine, machine.vibration(0.2) + harmonics) == ["looseness"]


def test_half_orders_are_looseness():
    machine = Machine(drift=0.03)
    halves = sum(machine.order(order, 0.4) for order in (0.5, 1.5, 2.5))
    assert findings(machine, machine.vibration(0.2) + halves) == ["looseness"]


def test_misalignment_is_not_unbalance_and_not_looseness():
    machine = Machine()
    channel = machine.analyse(machine.vibration(0.1) + machine.order(2, 6) + machine.order(3, 2)).channels[0]
    assert codes(channel.findings) == ["not_unbalance"]
    assert "30 %" in channel.findings[0].message  # 2 / √(2² + 6² + 2²)
    assert "more at 2×" in channel.findings[0].message


def test_noise_alone_is_not_looseness():
    machine = Machine(seconds=1)
    assert findings(machine, machine.noise(1)) == ["not_unbalance"]


def test_bearing_noise_that_swamps_the_acceleration_does_not_swamp_the_velocity():
    machine = Machine()
    acceleration = machine.vibration() + machine.order(87.3, 10)
    assert findings(machine, acceleration, stored_in="g") == ["not_unbalance"]
    assert findings(machine, acceleration, stored_in="g", unit="mm/s") == []


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize(("low", "high"), [(-1.8, 1.8), (-0.4, 0.4), (-9, 1.5)])
def test_cut_off_peaks_are_clipping_and_their_harmonics_are_not_looseness(low, high, noise):
    machine = Machine()
    assert findings(machine, np.clip(machine.vibration(noise), low, high)) == ["clipping"]


def test_clipping_before_the_converter_is_found_too():
    machine = Machine()
    assert findings(machine, np.clip(machine.vibration(), -1.3, 1.3) + machine.noise(0.005)) == ["clipping"]


def test_a_dead_channel_is_reported():
    machine = Machine()
    assert findings(machine, np.full(len(machine.times), 0.1)) == ["no_signal"]
