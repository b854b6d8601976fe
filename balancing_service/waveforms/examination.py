"""All that can be learnt from a recording, even one that gives no readings."""

from typing import Any, BinaryIO

from ..engine.core.errors import InputError, Problem
from ..engine.core.models import ResultModel
from ..engine.signals import RecordingOptions, RecordingResult, SweepResult, analyse_recording, analyse_sweep
from .files import read_recording


class FoundChannel(ResultModel):
    """A channel that a file holds."""

    name: str
    """As the options should name it."""
    unit: str
    """Empty if the file does not say. `FS` is a sound file's full scale."""
    sample_rate_hz: float | None
    """Null if the file does not say."""
    samples: int
    """How many it has."""


class Examination(ResultModel):
    """As much as could be learnt: a file whose tach is refused still has its channels."""

    channels: list[FoundChannel] = []
    result: RecordingResult | None = None
    sweep: SweepResult | None = None
    problems: list[Problem] = []
    """With paths into the options."""


def examine(file: BinaryIO, options: RecordingOptions | None) -> Examination:
    """Without options, only its channels are listed."""
    found: dict[str, Any] = {}
    try:
        recording = read_recording(file)
        found["channels"] = [
            FoundChannel(name=each.name, unit=each.unit, sample_rate_hz=each.sample_rate_hz, samples=len(each.samples))
            for each in recording.channels
        ]
        if options and options.sweep:
            return Examination(**found, sweep=analyse_sweep(recording, options))
        return Examination(**found, result=options and analyse_recording(recording, options))
    except InputError as error:
        return Examination(**found, problems=error.problems)
    except MemoryError:
        detail = "The server has too little memory for this file. Export a shorter part, or fewer channels."
        return Examination(**found, problems=[Problem((), detail)])
