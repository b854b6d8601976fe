"""Universal File Format, data set 58 as text or binary (58b), in the units of data set 164.

pyuff reads the headers. The samples are read here, in pieces: pyuff holds each as a Python object, at several
times the size of the file, and passes over a data set that is cut short.
"""

import math
import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np

from ..engine.core.errors import InputError
from ..engine.core.sentence import Sentence
from ..engine.signals import Channel, Recording
from ..engine.signals.calibration import is_vibration_unit
from ..engine.signals.samples import SECONDS
from ..engine.site_tools.vibration_units import parse_vibration_unit
from .columns import Series, recording_of, with_unit
from .headings import time_unit
from .refusals import damaged, require_few_channels, truncated
from .text_lines import decode_label

_TAG = b"    -1\n"
_END = re.compile(rb"[\r\n] {0,4}-1 *(?:\r\n?|\n|\Z)")
_MAX_SETS, _HEADER_LINES, _LONGEST_LINE, _PIECE = 1000, 11, 256, 2**16
_TIME_RESPONSE, _UNKNOWN_FUNCTION, _FREQUENCY_AXIS = 1, 0, 18
_BYTES_PER_VALUE = {2: 4, 4: 8}
_DIRECTIONS = {1: "X", 2: "Y", 3: "Z", 4: "RX", 5: "RY", 6: "RZ"}
_PER_TIME = {8: "", 11: "/s", 12: "/s²"}
"""After the unit of length, for an ordinate that is a displacement, a velocity or an acceleration."""
_LENGTHS_M = {"m": 1, "mm": 1e-3, "in": 0.0254, "ft": 0.3048}
_SYSTEM_LENGTHS_M = {1: 1, 2: 0.3048, 3: 1, 4: 0.3048, 5: 1e-3, 6: 1e-2, 7: 0.0254, 8: 1e-3}


class _EndedByReturns:
    """A file whose lines end in CR alone. Only `readline` turns that into LF: binary samples hold both bytes."""

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.seek, self.tell = file.read, file.seek, file.tell

    def readline(self, limit: int) -> bytes:
        line, end, rest = self.read(limit).partition(b"\r")
        self.seek(-len(rest), 1)
        return line + b"\n" * len(end)


def read_uff(file: BinaryIO, size: int) -> Recording:
    has_returns = re.match(rb"[^-]*-1 *\r ", file.read(512))
    file.seek(0)
    return _read_sets(cast(BinaryIO, _EndedByReturns(file)) if has_returns else file, size)


def _read_sets(file: BinaryIO, size: int) -> Recording:
    found: list[tuple[dict[str, Any], Channel]] = []
    lengths_m: list[float] = []
    for _ in range(_MAX_SETS):
        names = [channel.name for _, channel in found]
        tag = file.readline(_LONGEST_LINE)
        for _ in range(100):
            if tag.strip(b" \r\n\x1a\0") or not tag:
                break
            tag = file.readline(_LONGEST_LINE)
        if not tag:
            return _recording(found, lengths_m)
        kind = file.readline(_LONGEST_LINE)
        if not kind.endswith(b"\n") and file.tell() == size:
            raise truncated("it ends at the start of a data set", names)
        if tag.removeprefix(b"\xef\xbb\xbf").strip() != b"-1":
            raise damaged(f"no data set starts at byte {file.tell() - len(kind) - len(tag)}", names)
        header = _read_header(file, kind, names) if kind[:6].strip() == b"58" else None
        if kind[:6].strip() == b"164":
            lengths_m += _unit_of_length_m(file)
        if header and _is_waveform(header):
            header["unit_sets_before"] = len(lengths_m)
            found.append((header, _read_channel(file, size, header, names)))
            require_few_channels(len(found))
        else:
            file.seek(max(header.get("n_bytes", 0), 0) if header else 0, 1)
            if _find_end(file) is None:
                raise truncated("its last data set has no end", names)
    raise InputError(f"The file has over {_MAX_SETS} data sets. Export only the time records.")


def _unit_of_length_m(file: BinaryIO) -> list[float]:
    """Data set 164 gives the file's units in one metre, and a code for its system. The file does not move on."""
    start, code, factors = file.tell(), file.readline(_LONGEST_LINE), file.readline(_LONGEST_LINE)
    file.seek(start)
    with suppress(ValueError, IndexError):
        if 1e-9 < (per_metre := float(factors[:25].upper().replace(b"D", b"E").split()[0])) < 1e12:
            return [1 / per_metre]
    with suppress(ValueError, KeyError):
        return [_SYSTEM_LENGTHS_M[int(code[:10])]]
    return []


def _in_unit_system(channel: Channel, header: dict[str, Any], length_m: float) -> Channel:
    """By the format's definition a record's own label comes first. Without one, its quantity gives the unit."""
    if (per_time := _PER_TIME.get(header["ordinate_spec_data_type"])) is None or abs(header["rsp_dir"]) > 3:
        return channel
    name = next((name for name, size in _LENGTHS_M.items() if math.isclose(size, length_m, rel_tol=1e-4)), None)
    if channel.unit.casefold() in ("", "eu") or channel.unit_source == "name":
        return replace(channel, unit=(name or "m") + per_time, scale=1 if name else length_m, unit_source="unit_system")
    # No system of units has g or µm, so such a label contradicts nothing.
    size = parse_vibration_unit(channel.unit).size_si if is_vibration_unit(channel.unit) else None
    if size and any(math.isclose(size, each) for each in _LENGTHS_M.values()) and abs(size / length_m - 1) > 1e-4:
        return replace(channel, other_unit=(name or f"{length_m:g} m") + per_time)
    return channel


def _read_header(file: BinaryIO, kind: bytes, names: list[str]) -> dict[str, Any]:
    import pyuff

    lines = [kind, *(file.readline(_LONGEST_LINE) for _ in range(_HEADER_LINES))]
    if not lines[-1].endswith(b"\n"):
        raise truncated("it ends in the header of a data set", names)
    text = decode_label(b"".join(line.rstrip(b"\r\n").ljust(80) + b"\n" for line in lines))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "header.uff")
        path.write_bytes(_TAG + text.encode() + _TAG)
        try:
            header = pyuff.UFF(str(path)).read_sets(0, header_only=True)
        except Exception as error:  # pyuff raises nothing narrower.
            raise damaged("the header of a data set 58 cannot be read", names) from error
    if "num_pts" not in header:
        raise damaged("the header of a data set 58 cannot be read", names)
    return header


def _is_waveform(header: dict[str, Any]) -> bool:
    is_in_time = header["func_type"] == _TIME_RESPONSE or (
        header["func_type"] == _UNKNOWN_FUNCTION and header["abscissa_spec_data_type"] != _FREQUENCY_AXIS
    )
    return is_in_time and header["ord_data_type"] in _BYTES_PER_VALUE and header["num_pts"] > 0


def _label(header: dict[str, Any], key: str) -> str:
    text = str(header.get(key, "")).strip()
    return "" if text.upper() == "NONE" else text


def _point_name(header: dict[str, Any]) -> str:
    direction = header["rsp_dir"]
    axis = ("+" if direction > 0 else "-") + _DIRECTIONS[abs(direction)] if abs(direction) in _DIRECTIONS else ""
    return f"{_label(header, 'rsp_ent_name') or header['rsp_node']}{axis}"


def _read_channel(file: BinaryIO, size: int, header: dict[str, Any], earlier: list[str]) -> Channel:
    name, is_even = _label(header, "id1") or _point_name(header), bool(header["abscissa_spacing"])
    names, count = [*earlier, name], header["num_pts"] * (1 if is_even else 2)
    cut_short = truncated(f"it ends in the samples of {name}", names)
    if count > size:
        raise cut_short
    values = (_binary_values if header["binary"] else _text_values)(file, count, header, names)
    if values is None:
        raise cut_short
    x_unit, unit = (
        time_unit(_label(header, "abscissa_axis_units_lab")) or "s",
        _label(header, "ordinate_axis_units_lab"),
    )
    if not is_even:
        # Any unit marks the values as a signal, even if they rise like times.
        timed = recording_of([Series("abscissa", values[::2], x_unit), Series("", values[1::2].copy(), "V")])
        return with_unit(replace(timed.channels[0], name=name), unit)
    interval_s, start_s = header["abscissa_inc"] * SECONDS[x_unit], header["abscissa_min"] * SECONDS[x_unit]
    if not (math.isfinite(start_s) and 0 <= interval_s < 1e9):
        raise damaged(f"the time axis of {name} makes no sense", names)
    return with_unit(Channel(name, values, "", 1 / interval_s if interval_s > 1e-12 else None, start_s), unit)


def _binary_values(file: BinaryIO, count: int, header: dict[str, Any], names: list[str]) -> np.ndarray | None:
    if header["fp_format"] != 2:
        raise InputError("The file's numbers are not IEEE 754 floating point. Export it as ASCII UFF.")
    order, width = "<" if header["byte_ordering"] == 1 else ">", _BYTES_PER_VALUE[header["ord_data_type"]]
    # Beside double-precision values, writers differ on whether a time has 4 bytes or 8.
    has_short_times = not header["abscissa_spacing"] and width == 8 and header["n_bytes"] == 6 * count
    length = count * (6 if has_short_times else width)
    raw = file.read(length)
    end = file.tell()
    if len(raw) < length or _find_end(file) is None:
        return None
    if file.tell() - end > 90:
        raise damaged(f"{names[-1]} does not have the {header['num_pts']} samples that its header gives", names)
    if has_short_times:
        pairs = np.frombuffer(raw, f"{order}f4,{order}f8")
        return np.column_stack([pairs["f0"], pairs["f1"]]).ravel()
    return np.frombuffer(raw, f"{order}f{width}").astype(f"f{width}", copy=False)


def _text_values(file: BinaryIO, count: int, header: dict[str, Any], names: list[str]) -> np.ndarray | None:
    start = file.tell()
    end = _find_end(file)
    if end is None:
        return None
    after, values, filled = file.tell(), np.empty(count), 0
    file.seek(start)
    while (left := end - file.tell()) > 0:
        piece = file.read(min(left, _PIECE)) + (file.readline(_LONGEST_LINE) if left > _PIECE else b"")
        # In fixed columns a minus sign may touch the number before it, and Fortran writes D for E.
        words = piece.upper().replace(b"D", b"E").replace(b"-", b" -").replace(b"E -", b"E-").split()
        try:
            values[filled : filled + len(words)] = [float(word) for word in words[: max(count - filled, 0)]]
        except ValueError:
            raise damaged(f"the samples of {names[-1]} hold something that is not a number", names) from None
        filled += len(words)
    # Some writers fill the last line up with zeros.
    if not count <= filled < count + 6:
        raise damaged(f"{names[-1]} has {filled} values, and its header gives {count}", names)
    file.seek(after)
    return values


def _find_end(file: BinaryIO) -> int | None:
    """Moves past the line that ends a data set, and gives where that line starts."""
    while piece := file.read(_PIECE) + file.readline(_LONGEST_LINE):
        start = file.tell() - len(piece)
        if end := _END.search(b"\n" + piece):
            file.seek(start + end.end() - 1)
            return start + end.start()
    return None


def _recording(found: list[tuple[dict[str, Any], Channel]], lengths_m: list[float]) -> Recording:
    if not found:
        raise InputError(
            Sentence("The UFF file holds no time record (data set 58, function type 1). Export the waveforms.")
        )
    channels = [
        _in_unit_system(channel, header, lengths_m[max(header["unit_sets_before"] - 1, 0)]) if lengths_m else channel
        for header, channel in found
    ]
    # Many analysers put the same title on every record, and tell them apart by the point and direction.
    points = [_point_name(header) for header, _ in found]
    if len({channel.name for channel in channels}) < len(channels) == len(set(points)):
        channels = [replace(channel, name=point) for channel, point in zip(channels, points, strict=True)]
    return Recording(channels)
