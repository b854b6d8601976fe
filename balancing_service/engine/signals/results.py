"""What a recording gives."""

from ..core.models import Notice, Result, ResultModel
from .tach import Edge


class OrderSpectrum(ResultModel):
    """Line n is at n × `order_step` times the running speed. There are at most 385 lines, up to order 12."""

    order_step: float
    amplitudes: list[float]
    """In the channel's unit."""


class ChannelReading(ResultModel):
    name: str
    amplitude: float
    """Of the 1× component: its peak, unless `unit` says otherwise."""
    phase_deg: float | None
    """The rotation from the tach's edge to the next positive peak (lag). Null if a turn has no reference mark."""
    unit: str
    """Empty when neither the file nor the options give one."""
    overall: float
    """All the vibration, in `unit`: the amplitude of one sine with the same power."""
    findings: list[Notice]
    spectrum: OrderSpectrum


class TachSummary(ResultModel):
    name: str
    edge: Edge
    turns: int
    """How many whole turns the readings come from."""
    missed_pulses: int
    extra_pulses: int
    speed_range_percent: float
    """The fastest speed less the slowest, as a share of the mean."""


class RecordingResult(Result):
    speed_rpm: float
    """The mean over the turns used."""
    channels: list[ChannelReading]
    sample_rate_hz: float
    """Of the tach channel."""
    tach: TachSummary
