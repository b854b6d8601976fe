import io
import os
import struct
import wave
from contextlib import suppress
from functools import cache, partial

import numpy as np
import pytest

from balancing_service.engine import InputError
from balancing_service.engine.signals import RecordingOptions
from balancing_service.waveforms import MAX_RECORDING_BYTES, analyse_file, read_recording
from tests.engine.signals.simulation import Machine, errors
from tests.waveforms.writers import csv_bytes, tdms_bytes, uff_bytes, wav_bytes

MACHINE = Machine(rate_hz=8000, seconds=1, drift=0.02)
VIBRATION, TACH = MACHINE.vibration(0.05), 5 * MACHINE.tach()
WRITERS = {
    "csv": csv_bytes,
    **{f"wav {dtype}": partial(wav_bytes, dtype=dtype) for dtype in ("uint8", "int16", "int32", "float32", "float64")},
    "uff": uff_bytes,
    "uff single": partial(uff_bytes, ord_data_type=2),
    "uff with times": partial(uff_bytes, abscissa_spacing=0),
    "uff binary": partial(uff_bytes, binary=1),
    "uff binary with times": partial(uff_bytes, binary=1, abscissa_spacing=0),
    "tdms": tdms_bytes,
}
FORMATS = ["csv", "wav int16", "uff", "uff binary", "tdms"]
OPTIONS = RecordingOptions(tach="2")


@cache
def content(form):
    return WRITERS[form](MACHINE, VIBRATION, TACH)


def analyse(raw, options=OPTIONS):
    return analyse_file(io.BytesIO(raw), options)


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_gives_the_true_reading_whatever_the_file_is_called(form, tmp_path):
    path = tmp_path / "recording.txt"
    path.write_bytes(content(form))
    result = analyse_file(path, OPTIONS)
    assert result.speed_rpm == pytest.approx(1487, rel=1e-3)
    assert max(errors(result, 2 / 8 if "wav" in form else 2)) < 0.3
    assert result.channels[0].unit == {"csv": "", "wav": "FS"}.get(form[:3], "mm/s pk")
    assert (result.warnings, result.channels[0].findings) == ([], [])


def test_24_bit_wav_with_the_tach_on_the_right():
    counts = np.round(np.column_stack([VIBRATION, TACH]) * 2**20).astype("<i4")
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((2, 3, 8000, 0, "NONE", ""))
        writer.writeframes(counts.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
    sensor = {"name": "left", "sensor_unit": "mm/s", "sensitivity": 0.125}
    assert max(errors(analyse(file.getvalue(), RecordingOptions.parse({"tach": "right", "channels": [sensor]})))) < 0.3


def test_extensible_wav_from_a_stream_after_a_chunk_of_odd_length():
    form = struct.pack("<HHIIHHHHII12x", 0xFFFE, 2, 8000, 64_000, 8, 32, 22, 32, 3, 3)
    head = b"RIFF\xff\xff\xff\xffWAVEnote\x03\0\0\0abc\0fmt \x28\0\0\0" + form + b"data\xff\xff\xff\xff"
    assert max(errors(analyse(head + np.column_stack([VIBRATION, TACH]).astype("<f4").tobytes()))) < 0.3


def test_uff_from_windows_with_other_data_sets_and_one_title_for_all():
    units = b"    -1\n   164\n         1  SI\n    -1\n"
    spectra = uff_bytes(MACHINE, VIBRATION, TACH, func_type=2)
    raw = (units + spectra + uff_bytes(MACHINE, VIBRATION, TACH, id1="Time record")).replace(b"\n", b"\r\n")
    assert [channel.name for channel in read_recording(io.BytesIO(raw)).channels] == ["1+Y", "2+Y"]
    assert max(errors(analyse(raw))) < 0.3
    with pytest.raises(InputError, match="no time record"):
        analyse(spectra)


def test_uff_whose_lines_end_in_cr_alone():
    samples = np.frombuffer(b"\n\r\n\r\n\r\xf0?" * 4, "<f8")
    *header, _ = content("uff binary").split(b"\n", 13)
    header[1], header[8] = header[1][:31] + b"%12d" % 32 + header[1][43:], b"%10d%10d" % (4, 4) + header[8][20:]
    raw = content("uff").replace(b"\n", b"\r") + b"\r".join([*header, samples.tobytes() + b"    -1\r"])
    vibration, tach, binary = (each.samples for each in read_recording(io.BytesIO(raw)).channels)
    assert (vibration, tach) == (pytest.approx(VIBRATION), pytest.approx(TACH))
    assert list(binary) == list(samples)


def test_tdms_with_a_time_channel_notes_and_one_name_in_two_groups():
    from nptdms import ChannelObject, TdmsWriter

    file = io.BytesIO()
    channels = [("A", "Time", MACHINE.times), ("A", "x", VIBRATION), ("B", "x", TACH > 1), ("B", "notes", ["fan"])]
    with TdmsWriter(file) as writer:
        writer.write_segment([ChannelObject(*channel) for channel in channels])
    result = analyse(file.getvalue(), RecordingOptions(tach="B/x"))
    assert ([channel.name for channel in result.channels], round(result.speed_rpm, -1)) == (["A/x"], 1490)


@pytest.mark.parametrize("form", FORMATS)
def test_a_truncated_file_says_so_and_lists_its_channels(form):
    raw = content(form)
    end = raw.index(b",", len(raw) * 3 // 4) + 3 if form == "csv" else len(raw) * 3 // 4
    with pytest.raises(InputError, match=r"truncated.*Channels found: (DE, tach|ch1, ch2)\."):
        analyse(raw[:end])


def test_tdms_cut_in_the_header_of_a_later_segment_is_truncated_too():
    raw = content("tdms")
    with pytest.raises(InputError, match=r"truncated.*DE, tach"):
        analyse(raw[: raw.rindex(b"TDSm") + 40])


@pytest.mark.parametrize("form", FORMATS)
def test_a_missing_tach_lists_the_channels(form):
    with pytest.raises(InputError, match=r"no channel called 'key'. Channels found: (DE, tach|ch1, ch2)\."):
        analyse(content(form), RecordingOptions(tach="key"))


@pytest.mark.parametrize("form", FORMATS)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(form):
    random, refused = np.random.default_rng(1), 0
    for attempt in range(30):
        raw = np.frombuffer(content(form), np.uint8).copy()
        header = 44 if "wav" in form else 900 if "uff" in form else 250
        raw[random.integers(0, header, 2)] = random.integers(0, 256, 2)
        refused += 1
        with suppress(InputError):
            analyse(raw[: random.integers(1, header) if attempt % 3 == 0 else None].tobytes())
            refused -= 1
    assert refused >= 10


@pytest.mark.parametrize(
    ("raw", "mentions"),
    [
        (b"", "empty"),
        (b"PK\x03\x04....", "workbook"),
        (b"RIFF\0\0\0\0AVI LIST", "not a WAV"),
        (np.random.default_rng(0).bytes(5000), "not a recording"),
        (b"Dear colleague,\nthe fan is loud.\n", "no table"),
        (b"1," * 200_000, "line of over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused(raw, mentions):
    with pytest.raises(InputError, match=mentions):
        analyse(raw)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "long.wav").open("w+b") as file:
        file.truncate(MAX_RECORDING_BYTES + 1)
        with pytest.raises(InputError, match="200 MB"):
            read_recording(file)


def test_a_pipe_can_be_read():
    reading, writing = os.pipe()
    os.write(writing, content("wav uint8"))
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        assert max(errors(analyse_file(pipe, OPTIONS), 2 / 8)) < 0.3


@pytest.mark.parametrize("form", FORMATS)
def test_a_file_object_stays_open(form):
    file = io.BytesIO(content(form))
    read_recording(file)
    assert not file.closed
