import io
import struct
import tracemalloc
import zlib
from contextlib import suppress

import numpy as np
import pytest

from balancing_service.engine import InputError
from balancing_service.engine.signals import RecordingOptions
from balancing_service.waveforms import analyse_file
from tests.engine.signals.simulation import codes, errors
from tests.waveforms.instruments import (
    FILES,
    MACHINE,
    NUMBERS,
    RATE_HZ,
    TACH,
    TIMES,
    VOLTS,
    batches,
    lvm,
    mat,
    plain,
    rows,
)
from tests.waveforms.writers import uff_bytes

HARMLESS = {"lines_skipped", "rate_from_pc_clock", "time_unit_assumed"}


def analyse(content, tach="Tach", **options):
    raw = content.encode() if isinstance(content, str) else content
    return analyse_file(io.BytesIO(raw), RecordingOptions.parse({"tach": tach, **options}))


def assert_true(result, within=0.5):
    assert result.speed_rpm == pytest.approx(1487, rel=2e-3)
    assert max(errors(result)) < within


@pytest.mark.parametrize("kind", FILES)
def test_each_instrument_s_file_gives_the_true_reading_in_the_true_unit(kind):
    write, tach, name, unit = FILES[kind]
    content = write()
    assert [channel.name for channel in analyse(content, tach).channels] == [name]
    result = analyse(content, tach, channels=[{"name": name, "sensor_unit": "g", "sensitivity_mv": 1000}])
    assert_true(result)
    (channel,) = result.channels
    assert (channel.stored_unit, channel.stored_unit_source == "assumed") == (unit or "V", not unit)
    assert set(codes(result.warnings)) <= (HARMLESS if name in ("acc", "ch2") else set())


@pytest.mark.parametrize(
    "kind", ["lvm with times for each", "mat struct", "mat version 4", "Tektronix side by side", "labels"]
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(kind):
    content, random, refused = FILES[kind][0](), np.random.default_rng(2), 0
    for attempt in range(12):
        raw = np.frombuffer(content.encode() if isinstance(content, str) else content, np.uint8).copy()
        raw[random.integers(0, 400, 3)] = random.integers(0, 256, 3)
        refused += 1
        with suppress(InputError):
            analyse(raw[: random.integers(1, 500) if attempt % 3 == 0 else None].tobytes(), FILES[kind][1])
            refused -= 1
    assert refused >= 4


def test_teleplot_s_times_of_printing_do_not_turn_the_phase():
    result = analyse(rows(">DE:{:.2f}:{:.4f}\n>Tach:{:.2f}:{:.2f}", 1000 * TIMES, VOLTS, 1000 * TIMES + 0.15, TACH)[9:])
    assert_true(result)
    assert "line_order_assumed" in codes(result.warnings)


def test_teleplot_s_batches_of_other_times_are_not_taken_as_simultaneous():
    with pytest.raises(InputError):
        analyse(batches(tach_later_ms=3), "tach")


def test_lvm_copied_from_a_terminal_in_colour():
    assert_true(analyse("".join(f"\x1b[0;32m{line}\x1b[0m\n" for line in lvm().splitlines())))


def test_times_win_over_a_stated_rate_and_the_user_over_both():
    text = "# fs=2000\ntime_s,DE,Tach\n" + plain()
    result = analyse(text)
    assert_true(result)
    assert (codes(result.warnings), result.time_base.column) == (["sample_rate_contradicted"], "time_s")
    given = analyse(text, sample_rate_hz=2000)
    assert (given.speed_rpm, given.time_base.source) == (pytest.approx(0.8 * 1487, rel=1e-3), "given")


def test_times_without_a_unit_are_never_rescaled_in_silence():
    def timed(times):
        return "time,DE,Tach\n" + rows("{:.2f},{:f},{:f}", times, VOLTS, TACH)

    guessed = analyse(timed(1000 * TIMES))
    assert_true(guessed)
    assert (codes(guessed.warnings), guessed.time_base.column_unit) == (["time_unit_assumed"], "ms")
    assert analyse(timed(1000 * TIMES), time_unit="ms").warnings == []
    # 14.87 rpm in seconds and 14,870 rpm in milliseconds are both possible; and these may be sample numbers.
    for times in (100 * TIMES, NUMBERS):
        with pytest.raises(InputError, match="Give the time unit"):
            analyse(timed(times))
    assert codes(analyse(timed(100 * TIMES), time_unit="s").warnings) == ["speed_implausible"]


def test_doubtful_units_are_reported():
    sensor = [{"name": "DE", "sensor_unit": "g", "sensitivity_mv": 100}]
    assert codes(analyse("Time,DE (mV),Tach\ns,V,V\n" + plain()).warnings) == ["unit_contradicted"]
    assert codes(analyse("Time,DE,Tach\n" + plain(gain=1000), channels=sensor).warnings) == ["volts_implausible"]


def test_lost_lines_are_placed_by_the_packet_number():
    kept = np.random.default_rng(0).random(len(NUMBERS)) > 0.05
    text = "seq,DE,Tach\n" + rows("{},{:f},{:f}", NUMBERS[kept] % 256, VOLTS[kept], TACH[kept])
    assert_true(analyse(text, sample_rate_hz=RATE_HZ))


def test_a_few_broken_lines_keep_their_place_and_many_are_refused():
    def broken(every):
        lines = rows("DE:{:.3f},Tach:{:.2f}", VOLTS, TACH).splitlines()
        return "\n".join(line[:6] if number % every == 25 else line for number, line in enumerate(lines, 1))

    result = analyse(broken(400), sample_rate_hz=RATE_HZ)
    assert_true(result)
    assert [each.values for each in result.warnings] == [{"count": 8, "line": 25}]
    with pytest.raises(InputError, match="100 lines of the log are broken"):
        analyse(broken(30), sample_rate_hz=RATE_HZ)


@pytest.mark.parametrize("form", [{}, {"x_columns": "No", "restarts": True}])
def test_lvm_segments_with_a_pause_are_not_joined(form):
    result = analyse(lvm(segments=2, pause_s=3, **form))
    assert_true(result)
    assert (codes(result.warnings), result.tach.turns < 15) == (["samples_lost"], True)


@pytest.mark.parametrize(("stated", "given"), [({"fs": RATE_HZ}, {}), ({}, {"sample_rate_hz": RATE_HZ})])
def test_a_shorter_channel_is_not_assumed_to_have_the_tach_s_rate(stated, given):
    with pytest.raises(InputError, match="'DE' has no sample rate of its own"):
        analyse(mat({"DE": VOLTS[::2], "Tach": TACH, **stated}), **given)


def tdms(*channels):
    from nptdms import ChannelObject, TdmsWriter

    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        writer.write_segment([ChannelObject(*channel) for channel in channels])
    return file.getvalue()


def test_tdms_start_times_turn_the_phase_only_when_asked():
    start, later = np.datetime64("2026-03-01T10:00:00.000000"), 25
    raw = tdms(
        ("Run", "DE", VOLTS[later:], {"wf_increment": 1 / RATE_HZ, "wf_start_time": start + 400 * later}),
        ("Run", "Tach", TACH, {"wf_increment": 1 / RATE_HZ, "wf_start_time": start}),
    )
    ignored, used = analyse(raw), analyse(raw, use_start_times=True)
    assert_true(used)
    turned_deg = 6 * 1487 * later / RATE_HZ
    assert errors(ignored)[1] == pytest.approx(turned_deg, abs=0.5)
    told = [(each.values["case"], each.values["angle_deg"]) for each in ignored.warnings + used.warnings]
    assert told == [(case, pytest.approx(turned_deg, abs=0.1)) for case in ("ignored", "used")]


def test_tdms_with_times_in_each_group_and_left_open():
    stamps = np.datetime64("2026-03-01T10:00:00.000000") + 400 * NUMBERS
    slow = [("Process", "Time", TIMES[::250]), ("Process", "Load", 40 + VOLTS[::250])]
    raw = tdms(*slow, ("Run", "Stamp", stamps), ("Run", "DE", VOLTS), ("Run", "Tach", TACH))
    result = analyse(raw[:12] + b"\xff" * 8 + raw[20:])
    assert_true(result)
    assert codes(result.warnings) == ["file_not_closed", "channel_left_out"]


@pytest.mark.parametrize(("code", "per_metre"), [(1, 1), (5, 1000), (6, 100), (7, 1 / 0.0254)])
def test_uff_takes_a_missing_unit_from_its_system_of_units(code, per_metre):
    factors = f"{per_metre:25.17E}{1:25.17E}{1:25.17E}\n{273.15:25.17E}".replace("E", "D")
    system = f"    -1\n   164\n{code:10}{'':20}{2:10}\n{factors}\n    -1\n".encode()

    def read(label):
        fields = {"ordinate_axis_units_lab": label, "ordinate_spec_data_type": 11}
        return analyse(system + uff_bytes(MACHINE, VOLTS * per_metre / 1000, TACH, **fields), unit="mm/s pk")

    assert_true(read("NONE"))
    assert codes(read("mm/s").warnings) == ["unit_contradicted"] * (code != 5)


def packed_mat(claimed, held):
    packed = zlib.compress(struct.pack("<II", 14, claimed) + bytes(held), 1)
    return mat({})[:128] + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    ("write", "mentions"),
    [
        (lambda: b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", "v7.3"),
        (lambda: mat({"note": "fan", "fs": 1000}), "Variables found: note, fs"),
        (lambda: mat({"DE": VOLTS, "Tach": TACH, "fs": 1000, "dt": 0.002}), "two sample rates"),
        (lambda: mat({"DE": VOLTS, "Tach": TACH})[:-99], "truncated"),
        (lambda: packed_mat(4 * 10**9, 1000), "larger than 200 MB"),
        (lambda: packed_mat(64, 2**25), "damaged"),
        (lambda: b"acc:1," * 3_000_000, "line of over"),
        (lambda: (b"1," * 30_000 + b"\n") * 300, "more than 64 channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_hostile_and_unreadable_files_are_refused_without_being_unpacked(write, mentions):
    raw = write()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=mentions):
            analyse(raw)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()
