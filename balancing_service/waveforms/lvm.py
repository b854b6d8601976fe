"""LabVIEW measurement files (.lvm): a file header, then segments that each have a header and rows of samples."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ..engine.core.errors import InputError
from ..engine.core.sentence import Sentence
from ..engine.signals import Recording
from ..engine.signals.samples import CHUNK, with_channels
from .columns import Series, recording_of
from .refusals import require_few_channels, truncated
from .table_layout import clock_s
from .text_lines import readable, without_colours

MAX_SEGMENTS = 100_000
_END_OF_HEADER = "***End_of_Header***"
_ROUNDING_S = 1.001e-6
"""Times and Delta_X are printed to six decimals."""
_KEYS = {"Y_Unit_Label", "X_Unit_Label", "X_Dimension", "X0", "Delta_X", "Date", "Time"}


@dataclass
class _Track:
    """One channel, gathered over the segments."""

    name: str
    column: int
    x_column: int
    unit: str
    x_unit: str
    interval_s: float | None
    clock_start_s: float | None
    values: list[np.ndarray] = field(default_factory=list)
    times: list[np.ndarray] = field(default_factory=list)
    x0_s: float = 0
    """Where the current segment starts by its own account, and `shift_s` what puts it after the one before."""
    shift_s: float = 0
    first_s: float | None = None
    has_times: bool = False
    count: int = 0
    """Of the current segment's samples."""


def is_lvm(head: list[str]) -> bool:
    return without_colours(head[0]).startswith("LabVIEW Measurement")


def read_lvm(batches: Iterable[list[str]]) -> Recording:
    lines = enumerate(map(without_colours, chain.from_iterable(batches)), 1)
    reader = _Reader(_file_header(lines))
    for number, line in lines:
        reader.take(number, line)
    return reader.recording()


def _file_header(lines: Iterator[tuple[int, str]]) -> str:
    """Moves past it, and gives the separator. With any other than a comma, a comma is a decimal mark."""
    separator = "\t"
    for number, line in lines:
        if found := re.match(r"Separator([\t,;])", line):
            separator = found[1]
        if line.startswith(_END_OF_HEADER):
            return separator
        if number > 1000:
            break
    raise truncated("it ends in its header", [])


class _Reader:
    def __init__(self, separator: str) -> None:
        self.separator = separator
        self.header: dict[str, list[str]] = {}
        self.tracks: list[_Track] = []
        self.rows: list[tuple[int, str]] = []
        self.in_header = self.in_special = False
        self.segments = 0

    @property
    def names(self) -> list[str]:
        return [track.name for track in self.tracks]

    def take(self, number: int, line: str) -> None:
        if line.startswith(("***Start_Special", "***End_Special")):
            self.in_special = line.startswith("***Start")
        elif self.in_special or not line.strip(" \t,;"):
            return
        elif line[0] in "0123456789+-.\t,;" and not self.in_header:
            self.rows.append((number, line))
            if len(self.rows) >= CHUNK:
                self._store_rows()
        else:
            key, *cells = (cell.strip() for cell in readable(line).split(self.separator, 1000))
            if key == "X_Value":
                self._start_segment([key, *cells])
            elif key == _END_OF_HEADER or key == "Channels":
                self._store_rows()
                self.in_header = key == "Channels"
            elif key in _KEYS:
                self.header[key] = [key, *cells]
            elif self.rows and not self.in_header and number == self.rows[-1][0] + 1 and len(cells) >= len(self.tracks):
                self.rows.append((number, line))

    def _start_segment(self, headings: list[str]) -> None:
        self._store_rows()
        self.in_header, self.segments = False, self.segments + 1
        if self.segments > MAX_SEGMENTS:
            raise InputError(Sentence("The file has over {most:6} segments. Export a shorter part.", most=MAX_SEGMENTS))
        while not headings[-1] or headings[-1].startswith("Comment"):
            headings.pop()
        columns = [at for at, heading in enumerate(headings) if heading != "X_Value"]
        require_few_channels(len(columns))
        tracks = [self._track(headings, column, place, len(columns)) for place, column in enumerate(columns)]
        if not self.tracks:
            self.tracks = tracks
            return
        if [(each.name, each.unit) for each in tracks] != [(each.name, each.unit) for each in self.tracks]:
            detail = Sentence("The file's segments have different channels or units. Save each to a file of its own.")
            raise InputError(with_channels(detail, self.names))
        for track, new in zip(self.tracks, tracks, strict=True):
            _continue(track, new)

    def _track(self, headings: list[str], column: int, place: int, count: int) -> _Track:
        def setting(key: str) -> str:
            # With an X column for each channel, writers put a channel's settings above either of its two columns.
            cells = self.header.get(key, [])[1:]
            filled = [cell for cell in cells if cell]
            if len(filled) == count:
                return filled[place]
            return cells[column - 1] if column <= len(cells) else ""

        def number(key: str) -> float | None:
            try:
                value = float(setting(key).replace(",", "."))
            except ValueError:
                return None
            return value if abs(value) < 1e12 else None

        if setting("X_Dimension") not in ("", "Time"):
            raise InputError(Sentence("The file holds spectra or other results, not samples in time."))
        try:
            clock_start_s = clock_s(f"{setting('Date').replace('/', '-')} {setting('Time')}".strip())
        except ValueError:
            clock_start_s = None
        x_column = max(at for at in range(column) if headings[at] == "X_Value")
        name, unit, x_unit = headings[column], setting("Y_Unit_Label"), setting("X_Unit_Label") or "s"
        interval_s = number("Delta_X")
        interval_s = interval_s if interval_s and interval_s > 1e-12 else None
        return _Track(name, column, x_column, unit, x_unit, interval_s, clock_start_s, x0_s=number("X0") or 0)

    def _store_rows(self) -> None:
        rows, self.rows = self.rows, []
        if not rows:
            return
        if not self.tracks:
            raise InputError(Sentence("The file has no line of headings that starts with X_Value."))
        texts = [line if self.separator == "," else line.replace(",", ".") for _, line in rows]
        has_x = not texts[0].startswith(self.separator) or any(each.x_column for each in self.tracks)
        used = sorted({each.column for each in self.tracks} | {each.x_column for each in self.tracks if has_x})
        try:
            table = np.loadtxt(texts, delimiter=self.separator, usecols=used, comments=None, ndmin=2)
        except ValueError:
            table = np.array([self._row(number, text, used) for (number, _), text in zip(rows, texts, strict=True)])
        columns = dict(zip(used, table.T, strict=True))
        for track in self.tracks:
            # A slower channel leaves the rest of its column empty.
            present = np.flatnonzero(~np.isnan(columns[track.column]))
            values = columns[track.column][: present[-1] + 1 if len(present) else 0]
            if has_x and not np.isnan(times := columns[track.x_column][: len(values)]).any():
                track.has_times = True
            else:
                times = track.x0_s + (track.interval_s or 0) * (track.count + np.arange(len(values)))
            track.values.append(values.copy())
            track.times.append(times + track.shift_s)
            track.count += len(values)

    def _row(self, number: int, text: str, used: list[int]) -> list[float]:
        cells = text.split(self.separator)
        try:
            return [float(cells[at]) if at < len(cells) and cells[at].strip() else np.nan for at in used]
        except ValueError:
            detail = Sentence(
                "Line {line} has a value that is missing or not a number. Correct it, or export the recording again.",
                line=str(number),
            )
            raise InputError(with_channels(detail, self.names)) from None

    def recording(self) -> Recording:
        self._store_rows()
        if not any(len(part) for track in self.tracks for part in track.values):
            raise truncated("it ends before its samples begin", self.names)
        origin = next((track.clock_start_s for track in self.tracks if track.clock_start_s is not None), 0)
        parts = [_recording_of(track, origin) for track in self.tracks]
        channels = [channel for part in parts for channel in part.channels]
        return Recording(channels, next((part.why_no_rate for part in parts if part.why_no_rate), ""))


def _continue(track: _Track, new: _Track) -> None:
    """A segment follows by its X0; if that does not advance, by its time stamp; if neither does, at once."""
    interval_s = track.interval_s or 0
    began_s, length_s = track.x0_s + track.shift_s, track.count * interval_s
    if track.first_s is None:
        track.first_s = began_s
    start_s = began_s + length_s
    if new.x0_s > track.x0_s:
        start_s = new.x0_s + track.shift_s
    elif new.clock_start_s is not None and track.clock_start_s is not None:
        start_s = max(start_s, track.first_s + new.clock_start_s - track.clock_start_s)
    is_next = abs(start_s - began_s - length_s) < 2 * interval_s + track.count * _ROUNDING_S / 2
    if is_next and not (track.has_times and new.x0_s > track.x0_s):
        start_s = began_s + length_s
    track.x0_s, track.shift_s, track.count = new.x0_s, start_s - new.x0_s, 0


def _recording_of(track: _Track, origin_s: float) -> Recording:
    values, times = np.concatenate(track.values), np.concatenate(track.times)
    track.values.clear()
    track.times.clear()
    # An interval of exactly 1 is LabVIEW's default for samples that were given none.
    interval_s = None if track.interval_s == 1 else track.interval_s
    steps = np.diff(times[:CHUNK])
    if not len(values):
        return Recording([])
    if not steps.any() or (track.interval_s == 1 and np.mean(steps == 1) > 0.9):
        recording = recording_of([Series(track.name, values, track.unit)])
    else:
        is_rounded = bool(interval_s and abs(np.median(steps) - interval_s) <= _ROUNDING_S)
        series = [Series("X_Value", times, track.x_unit), Series(track.name, values, track.unit)]
        recording = recording_of(series, 1 / interval_s if interval_s and not is_rounded else None)
    clock_start_s = None if track.clock_start_s is None else track.clock_start_s - origin_s
    column = "X_Value" if track.has_times else None
    channels = [
        replace(each, clock_start_s=clock_start_s, timing=replace(each.timing, column=each.timing.column and column))
        for each in recording.channels
    ]
    return replace(recording, channels=channels)
