"""Opens a recording, tells its format from its content, and hands it to that format's reader."""

import io
import os
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, cast

from ..engine.core.errors import InputError
from ..engine.signals import Recording, RecordingOptions, RecordingResult, analyse_recording
from .delimited import read_delimited
from .tdms import read_tdms
from .uff import read_uff
from .wav import read_wav

MAX_RECORDING_BYTES = 200 * 2**20

Source = str | os.PathLike[str] | BinaryIO

_FORMATS = "Save it as CSV, WAV, UFF 58 or TDMS."
_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or a ZIP archive",
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
    b"TDSh": "the index of a TDMS file, without the samples",
    b"MATLAB ": "a MATLAB file",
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
            raise InputError("The file is empty.")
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
    if re.match(rb"(?:\xef\xbb\xbf)?\s*-1 *\r?\n +\d+(?:b|\s)", start):
        return read_uff
    for signature, what in _OTHER_FILES.items():
        if start.startswith(signature):
            raise InputError(f"This is {what}, not a recording that can be read. {_FORMATS}")
    return read_delimited


def _with_tidy_names(recording: Recording) -> Recording:
    """Names and units from a file become one short printable line, and no two names are the same."""

    def tidy(text: str, longest: int) -> str:
        return " ".join("".join(each if each.isprintable() else " " for each in text).split())[:longest]

    names = [tidy(channel.name, 180) or f"ch{number}" for number, channel in enumerate(recording.channels, 1)]
    counts = Counter(names)
    channels = [
        replace(channel, name=name if counts[name] == 1 else f"{name} (ch{number})", unit=tidy(channel.unit, 40))
        for number, (name, channel) in enumerate(zip(names, recording.channels, strict=True), 1)
    ]
    return replace(recording, channels=channels)
