import numpy as np
import pytest

from balancing_service.engine import InputError
from balancing_service.engine.signals import Channel, Recording, RecordingOptions, analyse_recording
from tests.engine.signals.simulation import AMPLITUDE, PHASE_DEG, Machine, codes, errors


def test_a_clean_recording_gives_its_speed_and_vector_and_no_notices():
    result = Machine().analyse()
    assert result.speed_rpm == pytest.approx(1487, rel=1e-4)
    assert max(errors(result)) < 0.05
    assert (result.warnings, result.channels[0].findings) == ([], [])


def test_phase_is_the_rotation_from_the_pulse_to_the_next_peak():
    machine = Machine()
    a_quarter_turn_later = np.sin(2 * np.pi * machine.turns)
    assert machine.analyse(a_quarter_turn_later).channels[0].phase_deg == pytest.approx(90, abs=0.05)


@pytest.mark.parametrize("seed", range(20))
def test_drift_noise_and_tach_faults_together_cost_under_half_a_percent_and_half_a_degree(seed):
    machine = Machine(rpm=900 + 137 * seed, drift=0.03, hunting=0.01 * (seed % 2), seed=seed)
    tach = machine.tach(missed=0.05, doubled=0.05, bouncing=0.3) + machine.noise(0.05)
    vibration = machine.vibration(noise=0.3) + machine.order(2, 1) + 40
    assert max(errors(machine.analyse(vibration, 5 - 5 * tach if seed % 3 else tach))) < 0.5


@pytest.mark.parametrize("seed", range(10))
def test_a_hunting_speed_is_followed_across_missed_pulses(seed):
    machine = Machine(rpm=900 + 40 * seed, drift=0.03, hunting=0.015, seed=seed)
    assert max(errors(machine.analyse(tach=machine.tach(missed=0.08)))) < 0.2


def test_an_offset_that_drifts_and_a_machine_nearby_do_not_leak_in():
    machine = Machine(seconds=8)
    others = 1e4 + 5 * machine.times + machine.order(1.21, 4) + machine.order(31.4, 60) + machine.order(33, 60)
    assert max(errors(machine.analyse(machine.vibration() + others))) < 0.3


@pytest.mark.parametrize(("rpm", "rate_hz", "seconds"), [(3307, 952, 20), (61, 51_200, 8), (59_000, 48_000, 1)])
def test_few_or_many_samples_a_turn(rpm, rate_hz, seconds):
    machine = Machine(rpm, rate_hz, seconds, drift=0.03)
    assert max(errors(machine.analyse(tach=machine.tach(width=0.12)))) < 0.3


def test_integer_samples_do_not_overflow():
    machine = Machine()
    vibration, tach = 16_000 * machine.vibration(), 65_000 * machine.tach() - 32_500
    result = machine.analyse(vibration.round().astype(np.int16), tach.astype(np.int16))
    assert max(errors(result, 32_000)) < 0.05


def test_the_spectrum_stays_sharp_and_bounded_under_drift():
    machine = Machine(drift=0.05, seconds=10)
    channel = machine.analyse(machine.vibration() + machine.order(3.5, 0.5) + machine.order(61, 1)).channels[0]
    lines, per_order = np.array(channel.spectrum.amplitudes), round(1 / channel.spectrum.order_step)
    assert len(lines) == 385
    assert lines[[per_order, 7 * per_order // 2]] == pytest.approx([AMPLITUDE, 0.5], rel=0.01)
    assert lines[3 * per_order] < 0.005, "order 61 must not fold down to order 3"
    assert channel.overall == pytest.approx(np.sqrt(2**2 + 0.5**2 + 1), rel=0.01)


def test_an_accelerometer_is_scaled_and_integrated_to_velocity():
    machine = Machine(rpm=1487)
    omega = 1487 * np.pi / 30
    # v = 4·cos(θ − 70°) mm/s, so a = −4·ω·sin(θ − 70°) mm/s², and the sensor gives 0.1 V for each g.
    volts = -4e-3 * omega * np.sin(2 * np.pi * machine.turns - np.radians(PHASE_DEG)) / 9.80665 * 0.1 + 12
    sensor = {"name": "DE", "sensor_unit": "g", "sensitivity_mv": 100}
    for samples, stored_in in ((volts, "V"), (1000 * volts, "mV")):
        result = machine.analyse(samples, stored_in=stored_in, channels=[sensor], unit="mm/s rms")
        assert max(errors(result, 4 / np.sqrt(2))) < 0.05
        assert result.channels[0].unit == "mm/s rms"


def test_integration_divides_each_line_by_its_order():
    machine = Machine()
    channel = machine.analyse(machine.order(1, 1) + machine.order(4, 1), stored_in="g", unit="mm/s").channels[0]
    assert channel.spectrum.amplitudes[4 * 32] == pytest.approx(channel.amplitude / 4, rel=0.01)
    assert channel.unit == "mm/s pk"


@pytest.mark.parametrize(
    ("stored_in", "options", "mentions"),
    [
        ("V", {"unit": "mm/s"}, "sensitivity"),
        ("V", {"channels": [{"name": "DE", "sensor_unit": "g"}]}, "sensitivity"),
        ("g", {"channels": [{"name": "DE", "sensor_unit": "g", "sensitivity_mv": 100}]}, "not in volts"),
        ("g", {"channels": [{"name": "DE", "sensor_unit": "mm/s"}]}, "cannot give"),
        ("", {"channels": [{"name": "DE", "sensitivity": 3}]}, "sensor_unit"),
        ("", {"channels": [{"name": "DE", "sensor_unit": "g rms"}]}, "one instant"),
        ("", {"unit": "kg"}, "not a unit of vibration"),
        ("", {"channels": [{"name": "NDE"}]}, "no channel called 'NDE'. Channels found: DE, tach"),
        ("", {"channels": [{"name": "tach"}]}, "is the tach"),
        ("", {"sample_rate_hz": None}, "Give the sample rate"),
        ("", {"sample_rate_hz": 1}, "true sample rate"),
    ],
)
def test_options_that_do_not_fit_are_refused(stored_in, options, mentions):
    with pytest.raises(InputError, match=mentions):
        Machine(seconds=1).analyse(stored_in=stored_in, **options)


def test_a_sample_that_is_not_a_number_is_named():
    machine = Machine(seconds=1)
    vibration = machine.vibration()
    vibration[99] = np.nan
    with pytest.raises(InputError, match="Sample 100 of channel 'DE' is nan"):
        machine.analyse(vibration)


def test_a_channel_may_have_its_own_rate_and_start():
    machine = Machine(drift=0.03)
    slow = Channel("DE", machine.vibration()[1001::4], sample_rate_hz=3200, start_s=1001 / 12_800)
    recording = Recording([slow, Channel("tach", machine.tach(), sample_rate_hz=12_800)])
    assert max(errors(analyse_recording(recording, RecordingOptions(tach="tach")))) < 0.05


def test_a_given_rate_overrides_the_files_with_a_warning():
    machine = Machine(seconds=1)
    recording = Recording([Channel("DE", machine.vibration(), "", 6400), Channel("tach", machine.tach(), "", 6400)])
    result = analyse_recording(recording, RecordingOptions.parse({"tach": "2", "sample_rate_hz": 12_800}))
    assert (round(result.speed_rpm), codes(result.warnings)) == (1487, ["sample_rate_differs"])
