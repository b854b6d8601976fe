"""A text file as batches of lines, whatever its encoding and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from ..engine.core.errors import InputError
from ..engine.core.sentence import Sentence
from .refusals import NO_RECORDING

_PIECE = 2**17
_LONGEST_LINE = 2**16
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_label(raw: bytes) -> str:
    """UTF-8, or else Windows' Western code page. Only names and units depend on that guess, never a number."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def readable(line: str) -> str:
    """A line from `batches_of_lines`, with any bytes that were not UTF-8 decoded as `decode_label` does."""
    return decode_label(line.encode("utf-8", "surrogateescape"))


def without_colours(line: str) -> str:
    """What is copied from a terminal keeps the codes that coloured it."""
    return _COLOUR.sub("", line) if "\x1b" in line else line


def batches_of_lines(file: BinaryIO) -> Iterator[list[str]]:
    piece = file.read(_PIECE)
    encoding = _encoding(piece)
    errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    text = decoder.decode(piece)
    # A board that starts up sends a few bytes of noise to the serial port.
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start := text[:2000].rstrip("\0"))) > max(4, len(start) / 40):
        raise InputError(NO_RECORDING)
    while piece := file.read(_PIECE):
        *lines, rest = text.split("\n")
        if len(rest) > _LONGEST_LINE:
            raise InputError(
                Sentence(
                    "The file has a line of over {most:5} characters. Put each channel in a column.", most=_LONGEST_LINE
                )
            )
        yield lines
        text = rest + decoder.decode(piece)
    yield (text + decoder.decode(b"", final=True)).rstrip("\n\x1a\0").split("\n")


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for half, encoding in ((start[1:2000:2], "utf-16-le"), (start[:2000:2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half) > 0:
            return encoding
    return "utf-8-sig"
