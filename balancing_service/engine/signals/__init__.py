"""Raw vibration and tach samples to a run's readings. The file readers are in `balancing_service.waveforms`."""

from .analysis import analyse_recording, describe_recording
from .options import ChannelOptions, RecordingOptions
from .results import ChannelReading, OrderSpectrum, RecordingResult, TachSummary
from .samples import Channel, Recording

__all__ = [
    "Channel",
    "ChannelOptions",
    "ChannelReading",
    "OrderSpectrum",
    "Recording",
    "RecordingOptions",
    "RecordingResult",
    "TachSummary",
    "analyse_recording",
    "describe_recording",
]
