"""What `benchmarks.fuzz_files` found, cut down to the cause."""

import io

from balancing_service.waveforms import read_recording


def test_a_blank_line_among_the_first_samples():
    recording = read_recording(io.BytesIO(b"1 2 x\n\n" + b"1 2 x\n" * 20))
    assert [list(channel.samples) for channel in recording.channels] == [[1] * 21, [2] * 21]
