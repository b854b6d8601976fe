"""What the reader should know about a tach that was good enough to use."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..core.models import Notice
from ..core.numbers import figure
from .shaft import Shaft
from .spectrum import Spectrum
from .tach import WHOLE_SHARE, TachReading

UNSTEADY_SPEED_RANGE = 0.08
_COARSE_DEG = 2


def tach_warnings(tach: TachReading, shaft: Shaft, length: int, spectra: Sequence[Spectrum]) -> Iterator[Notice]:
    train = tach.train
    if train.missed + train.extra > 0.02 * len(train.times):
        yield Notice(
            code="tach_pulses_repaired",
            message=f"Of {len(train.times)} tach pulses, {train.missed} were missing or misplaced, and {train.extra} "
            "more were stray. The readings allow for that. Check the tach's aim and the mark before the next run.",
        )
    if train.step:
        yield Notice(
            code="tach_step",
            message=f"The tach's timing steps by about {360 * train.step / shaft.samples_per_turn:.0f}° and stays "
            "there, as when it moves to another mark. Phases may be off by that much. Leave one clean mark on the "
            "shaft, and record again.",
        )
    used = train.share_of(length)
    if used < WHOLE_SHARE:
        yield Notice(
            code="tach_dropout",
            message=f"The tach ran without a break for only {100 * used:.0f} % of the recording, and the readings "
            f"come from those {shaft.turns} turns. Check the tach's aim and cable.",
        )
    if tach.edge_assumed:
        yield Notice(
            code="tach_edge_assumed",
            message=f"The tach is high about as long as it is low, so its {tach.edge} edge was taken as 0°. The other "
            "would turn every phase by about 180°. Choose the edge, and keep it for all the runs of the job.",
        )
    if train.reference_slot is None:
        yield Notice(
            code="no_phase_reference",
            message=f"The {shaft.per_turn} pulses of a turn all look alike, so there is no phase. Use one mark, make "
            "one mark wider, or balance from amplitudes only.",
        )
    # Rounding an edge to the nearest sample averages out, unless every edge is rounded the same way.
    half_sample_deg = 180 / shaft.samples_per_turn
    if tach.has_hard_edges and half_sample_deg > _COARSE_DEG and abs(np.exp(2j * np.pi * train.times).mean()) > 0.8:
        yield Notice(
            code="tach_resolution",
            message=f"A turn lasts only {figure(shaft.samples_per_turn)} samples and keeps step with them, so phases "
            f"may be off by {figure(half_sample_deg, 2)}°. Record at a higher sample rate.",
        )
    if shaft.speed_range > UNSTEADY_SPEED_RANGE:
        yield Notice(
            code="speed_unsteady",
            message=f"The speed varied by {100 * shaft.speed_range:.0f} % during the recording, and the readings are "
            "an average over that range. Let the speed settle, and record again.",
        )
    for marks in (2, 3, 4):
        if all(_dominates(spectrum, 1 / marks) for spectrum in spectra):
            yield Notice(
                code="tach_speed_suspect",
                message=f"Most of the vibration is at 1/{marks} of the tach's speed. If the tach sees {marks} marks a "
                "turn, the speed and the readings are wrong: check the speed against the nameplate.",
            )


def _dominates(spectrum: Spectrum, order: float) -> bool:
    return spectrum.at(order) > max(2 * spectrum.at(1), 0.5 * spectrum.overall)
