"""A machine's sweeps, and the resonances that they show. They are read from its archive, and kept nowhere else."""

from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from ..archive.copies import UNREADABLE
from ..archive.models import Entry
from ..engine.critical_speeds import Critical
from ..engine.critical_speeds.analysis import KIND
from ..engine.critical_speeds.known import MAX_KNOWN
from ..statements import Prepared

_MOST_SWEEPS = 200
_ONE_SURVEY = timedelta(days=30)


class Sweep(NamedTuple):
    """One sensor's archived `critical-speeds` calculation."""

    measured_on: date
    sequence: int
    sensor: str
    from_rpm: float
    to_rpm: float
    resonances: tuple[Critical, ...]
    """Without the peaks that the phase speaks against."""
    margins: dict[str, Any] | None

    @property
    def is_too_near(self) -> bool:
        return any(each.separated is False for each in self.resonances)


def sweeps_of(machine_id: UUID) -> list[Sweep]:
    """The oldest first."""
    return sorted(filter(None, (_read(*key) for key in _latest_sweeps.rows(UUID(str(machine_id))))))


@Prepared
def _latest_sweeps(machine_id: UUID) -> QuerySet[Any, Any]:
    entries = Entry.objects.filter(machine=machine_id, kind=KIND.name, session_id=None).order_by("-sequence")
    return entries.values_list("pk", "hash")[:_MOST_SWEEPS]


@lru_cache(maxsize=4096)
def _read(pk: UUID, entry_hash: str) -> Sweep | None:
    """An entry never changes, and its hundreds of readings would be parsed again for every run of every job."""
    entry = Entry.objects.get(pk=pk)
    try:
        given, result, saved_on = entry.content["input"], entry.content["result"], entry.created_at.date()
        peaks = map(Critical.model_validate, result["criticals"])
        return Sweep(
            min(date.fromisoformat(given["measured_on"]), saved_on) if given.get("measured_on") else saved_on,
            entry.sequence,
            given.get("sensor") or "",
            result["from_rpm"],
            result["to_rpm"],
            tuple(each for each in peaks if each.phase_confirmed is not False),
            given.get("margins"),
        )
    except UNREADABLE:
        return None  # Verification names a damaged entry.


def known_resonances(machine_id: UUID) -> list[dict[str, Any]]:
    """For a job's input. A resonance stands until a later sweep has passed its speed: on its sensor, or a month on."""
    sweeps = sweeps_of(machine_id)

    def stands(peak: Critical, place: int) -> bool:
        own = sweeps[place]
        return not any(
            1.02 * later.from_rpm < peak.speed_rpm < 0.98 * later.to_rpm
            # A well-balanced rotor hardly shows its resonances, so a sweep without peaks does not say that they went.
            and later.resonances
            and (later.sensor == own.sensor or later.measured_on > own.measured_on + _ONE_SURVEY)
            for later in sweeps[place + 1 :]
        )

    return [
        {"speed_rpm": peak.speed_rpm, "amplification_factor": peak.amplification_factor, "margins": sweep.margins}
        for place, sweep in enumerate(sweeps)
        for peak in sweep.resonances
        if stands(peak, place)
    ][-MAX_KNOWN:]
