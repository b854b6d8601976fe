"""TDMS, National Instruments' format, through npTDMS."""

import logging
import struct
from collections import Counter
from numbers import Real
from typing import Any, BinaryIO

import numpy as np

from ..engine.core.errors import InputError
from ..engine.signals import Channel, Recording
from .refusals import damaged, require_few_channels, truncated
from .table_layout import time_unit_s
from .timebase import rate_from_times

MAX_SEGMENTS = 200_000
_LEAD_IN_BYTES, _BIG_ENDIAN = 28, 1 << 6


def read_tdms(file: BinaryIO, size: int) -> Recording:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    # It would print its own account of the faults that are reported below.
    log_manager.set_level(logging.ERROR)
    is_whole = _ends_with_a_whole_segment(file, size)
    cut_short = "its last segment is incomplete"
    names: list[str] = []
    file.seek(0)
    try:
        with TdmsFile.open(file) as tdms:
            found = [channel for group in tdms.groups() for channel in group.channels()]
            counts = Counter(channel.name for channel in found)
            names = [each.name if counts[each.name] == 1 else f"{each.group_name}/{each.name}" for each in found]
            if not is_whole:
                raise truncated(cut_short, names)
            if sum(len(channel) for channel in found) > size:
                raise damaged("it claims more samples than it can hold", names)
            return _recording(
                [(name, each) for name, each in zip(names, found, strict=True) if len(each) and _is_numeric(each)]
            )
    except InputError:
        raise
    except Exception as error:  # npTDMS has no error type of its own, and a damaged file can raise any.
        raise (
            damaged("its TDMS structure cannot be read", names) if is_whole else truncated(cut_short, names)
        ) from error


def _ends_with_a_whole_segment(file: BinaryIO, size: int) -> bool:
    """npTDMS drops a segment that is cut off in its header without saying so."""
    position = 0
    for _ in range(MAX_SEGMENTS):
        if position + _LEAD_IN_BYTES > size:
            return position == size
        file.seek(position)
        lead = file.read(_LEAD_IN_BYTES)
        if not lead.startswith(b"TDSm"):
            return True  # Damaged rather than cut short, which npTDMS finds.
        position += _LEAD_IN_BYTES + struct.unpack_from(">Q" if lead[4] & _BIG_ENDIAN else "<Q", lead, 12)[0]
    raise InputError(f"The TDMS file has over {MAX_SEGMENTS} segments. Defragment it, or export a shorter part.")


def _is_numeric(channel: Any) -> bool:
    return channel.dtype.kind in "iufb"


def _recording(found: list[tuple[str, Any]]) -> Recording:
    rate_hz, why_no_rate = None, "The file's channels have no wf_increment."
    clocks = [(each, unit) for _, each in found if (unit := time_unit_s(each.name, _unit(each)))]
    for clock, unit_s in clocks[:1]:
        try:
            rate_hz = rate_from_times(clock[:].astype(float) * unit_s)
        except ValueError as error:
            why_no_rate = str(error)
    signals = [(name, each) for name, each in found if all(each is not clock for clock, _ in clocks)]
    require_few_channels(len(signals))
    stamps = [each.properties.get("wf_start_time") for _, each in signals]
    # LabVIEW writes its epoch, 1904, for a waveform that has no time stamp.
    is_stamped = all(isinstance(stamp, np.datetime64) and stamp > np.datetime64("1971") for stamp in stamps)
    channels = []
    for (name, each), stamp in zip(signals, stamps, strict=True):
        interval_s, start_s = _number(each, "wf_increment"), _number(each, "wf_start_offset")
        if is_stamped:
            start_s += (stamp - stamps[0]) / np.timedelta64(1, "s")
        samples = each[:]
        samples = samples.view(np.uint8) if samples.dtype.kind == "b" else samples
        # An interval of exactly 1 is LabVIEW's default for a waveform that was given none.
        own_rate_hz = 1 / interval_s if 1e-12 < interval_s != 1 else rate_hz
        channels.append(Channel(name, samples, _unit(each), own_rate_hz, start_s))
    return Recording(channels, why_no_rate)


def _unit(channel: Any) -> str:
    return str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or "")


def _number(channel: Any, name: str) -> float:
    value = channel.properties.get(name)
    return float(value) if isinstance(value, Real) and abs(float(value)) < 1e12 else 0.0
