"""A simulated machine's two channels in each file format, written by other libraries wherever one can."""

import io
import tempfile
from pathlib import Path

import numpy as np


def csv_bytes(machine, vibration, tach):
    text = io.BytesIO()
    table = np.column_stack([machine.times, vibration, tach])
    np.savetxt(text, table, fmt="%.6f", delimiter=",", header="time_s,DE,tach", comments="")
    return text.getvalue()


def wav_bytes(machine, vibration, tach, dtype="int16"):
    """Full scale is 8 of the machine's units."""
    from scipy.io import wavfile

    frames = np.column_stack([vibration, tach]) / 8
    if np.dtype(dtype).kind != "f":
        frames = np.round((frames + (dtype == "uint8")) * 2.0 ** (8 * np.dtype(dtype).itemsize - 1))
    file = io.BytesIO()
    wavfile.write(file, int(machine.rate_hz), frames.astype(dtype))
    return file.getvalue()


def uff_bytes(machine, vibration, tach, **fields):
    import pyuff

    shared = {"type": 58, "func_type": 1, "rsp_dir": 2, "ref_node": 0, "ref_dir": 0, "orddenom_spec_data_type": 0}
    shared |= {"x": machine.times, "abscissa_spacing": 1, "abscissa_spec_data_type": 17}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recording.uff")
        for node, (name, unit, samples) in enumerate([("DE", "mm/s", vibration), ("tach", "V", tach)], 1):
            own = {"id1": name, "rsp_node": node, "ordinate_axis_units_lab": unit, "data": samples}
            is_single = fields.get("ord_data_type") == 2
            pyuff.UFF(str(path)).write_sets(shared | own | fields, mode="add", force_double=not is_single)
        return path.read_bytes()


def tdms_bytes(machine, vibration, tach, segments=3):
    from nptdms import ChannelObject, TdmsWriter

    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        for parts in zip(np.array_split(vibration, segments), np.array_split(tach, segments), strict=True):
            writer.write_segment(
                [
                    ChannelObject("Run", name, part, {"wf_increment": 1 / machine.rate_hz, "unit_string": unit})
                    for name, unit, part in zip(("DE", "tach"), ("mm/s", "V"), parts, strict=True)
                ]
            )
    return file.getvalue()
