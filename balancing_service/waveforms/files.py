"""Opens a recording, tells its format from its content, and hands it to that format's reader."""

import io
import os
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO, cast

from ..engine.core.errors import InputError
from ..engine.core.lines import on_one_line
from ..engine.core.sentence import Sentence
from ..engine.signals import Recording, RecordingOptions, RecordingResult, analyse_recording
from .delimited import read_delimited
from .lvm import is_lvm, read_lvm
from .mat_variables import is_version_4
from .matlab import read_matlab
from .refusals import FORMATS, NO_RECORDING, require_few_channels
from .serial_log import is_serial_log, read_serial_log
from .table_layout import HEAD_LINES
from .tdms import read_tdms
from .text_lines import batches_of_lines
from .uff import read_uff
from .wav import read_wav

MAX_RECORDING_BYTES = 200 * 2**20

Source = str | os.PathLike[str] | BinaryIO

_LONGEST_HEAD = 2**20
_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
    b"TDSh": "the index of a TDMS file, without the samples",
    b"\x89HDF": "an HDF5 file",
    b"fLaC": "a FLAC file",
    b"ID3": "an MP3 file",
}


def analyse_file(source: Source, options: RecordingOptions) -> RecordingResult:
    """The readings in a file, given as a path or opened in binary mode. Raises `InputError` if there are none."""
    return analyse_recording(read_recording(source), options)


def read_recording(source: Source) -> Recording:
    """Every channel of a file, read from its start. A file object is left open."""
    with _opened(source) as file:
        size = file.seek(0, io.SEEK_END)
        if size > MAX_RECORDING_BYTES:
            raise InputError(f"The recording is larger than {MAX_RECORDING_BYTES >> 20} MB. Export a shorter part.")
        if not size:
            raise InputError(Sentence("The file is empty."))
        file.seek(0)
        reader = _reader_for(file.read(512))
        file.seek(0)
        return _with_tidy_names(reader(file, size))


@contextmanager
def _opened(source: Source) -> Iterator[BinaryIO]:
    if isinstance(source, str | os.PathLike):
        try:
            file = Path(source).open("rb")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"Cannot read {source}: {error.strerror}.") from None
        with file, _opened(file) as seekable:
            yield seekable
    elif source.seekable():
        yield source
    else:
        with tempfile.TemporaryFile() as copy:
            while copy.tell() <= MAX_RECORDING_BYTES and (part := source.read(2**20)):
                copy.write(part)
            yield cast(BinaryIO, copy)


def _reader_for(start: bytes) -> Callable[[BinaryIO, int], Recording]:
    if start[:4] in (b"RIFF", b"RIFX", b"RF64"):
        return read_wav
    if start.startswith(b"TDSm"):
        return read_tdms
    if start.startswith(b"MATLAB 7.3"):
        raise InputError(Sentence("This is a MATLAB v7.3 file, which cannot be read. Save it again with -v7."))
    if start.startswith(b"MATLAB 5") or start[124:128] in (b"\0\1IM", b"\1\0MI") or is_version_4(start):
        return read_matlab
    if re.match(rb"(?:\xef\xbb\xbf)?\s*-1 *(?:\r?\n|\r) +\d+(?:b|\s)", start):
        return read_uff
    for signature, what in _OTHER_FILES.items():
        if start.startswith(signature):
            raise InputError(NO_RECORDING.for_programs(f"This is {what}, not a recording that can be read. {FORMATS}"))
    return _read_text


def _read_text(file: BinaryIO, size: int) -> Recording:
    batches = batches_of_lines(file)
    head: list[str] = []
    for batch in batches:
        head += batch
        if len(head) >= HEAD_LINES or sum(map(len, head)) > _LONGEST_HEAD:
            break
    if is_lvm(head):
        return read_lvm(chain([head], batches))
    if is_serial_log(head[:HEAD_LINES]):
        return read_serial_log(head[:HEAD_LINES], chain(head[HEAD_LINES:], chain.from_iterable(batches)))
    return read_delimited(head, batches)


def _with_tidy_names(recording: Recording) -> Recording:
    """Names and units from a file become one short printable line, and no two names are the same."""

    def tidy(text: str, longest: int) -> str:
        return on_one_line(text)[:longest]

    require_few_channels(len(recording.channels))
    names = [tidy(channel.name, 180) or f"ch{number}" for number, channel in enumerate(recording.channels, 1)]
    counts = Counter(names)
    channels = [
        replace(
            channel,
            name=name if counts[name] == 1 else f"{name} (ch{number})",
            unit=tidy(channel.unit, 40),
            timing=replace(channel.timing, column=channel.timing.column and tidy(channel.timing.column, 180)),
        )
        for number, (name, channel) in enumerate(zip(names, recording.channels, strict=True), 1)
    ]
    return replace(recording, channels=channels)
