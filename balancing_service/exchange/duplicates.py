"""Tells whether a sheet's job is already stored, however it got there."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import chain
from typing import Any, NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Q

from ..assets.models import Machine
from ..engine import balancing
from ..jobs.models import Analysis, Session
from ..sheets import JobDetails, SheetJob, fingerprint
from .models import ImportedJob
from .register import folded

_MEASURED = ("method", "unit", "phase", "weight_angles", "coefficients", "runs")
_NAMES = ("work_order", "rotor__name", "rotor__serial_number")
_NO_JOB = balancing.BalanceInput.model_construct(rotor=balancing.Rotor(), session=balancing.Session.model_construct())
_SAME_MOMENT = timedelta(seconds=0.999)


def measured_digest(session: balancing.Session) -> str:
    """The same for every spelling of these runs, whatever rotor data and rules they are judged by."""
    measured = _NO_JOB.session.model_copy(update={name: getattr(session, name) for name in _MEASURED})
    return fingerprint(_NO_JOB.model_copy(update={"session": measured}), JobDetails())


def origin_digest(file_sha256: str, job: SheetJob) -> str:
    return hashlib.sha256(json.dumps([file_sha256, job.worksheet, job.rows[:1] or job.key]).encode()).hexdigest()


class _Known(NamedTuple):
    """A stored session, as it was imported or as it is now."""

    session_id: UUID
    work_order: str
    rotor_name: str
    serial_number: str
    performed_at: datetime
    analysis_id: UUID | None = None
    """Holds what was measured, where there is no `digest`."""
    digest: str = ""
    origin: str = ""
    date: str = ""


class Duplicates:
    """A discarded session does not count, so that a job which was imported wrongly can be imported again."""

    def __init__(self, file_sha256: str, zone: ZoneInfo) -> None:
        self.file_sha256, self.zone = file_sha256, zone
        self._known: dict[UUID, list[_Known]] = defaultdict(list)
        self._digests: dict[UUID, str] = {}

    def look_up(self, jobs: Sequence[tuple[SheetJob, str, Machine]]) -> None:
        """Reads, in two queries, the sessions that these jobs could repeat. Each comes with its digest and machine."""
        self._known.clear()
        if not jobs:
            return
        machines, digests = {machine.pk for _, _, machine in jobs}, {digest for _, digest, _ in jobs}
        origins = [origin_digest(self.file_sha256, job) for job, _, _ in jobs]
        alike = Q(digest__in=digests) | Q(date__in={job.details.date for job, _, _ in jobs if job.details.date})
        imported = ImportedJob.objects.filter(Q(origin__in=origins) | (Q(machine__in=machines) & alike))
        about = ("session", *(f"session__{name}" for name in _NAMES), "performed_at")
        kept = imported.exclude(session__state=Session.State.DISCARDED)
        for machine_id, *values in kept.values_list("machine", *about, "digest", "origin", "date"):
            self._known[machine_id].append(_Known._make([*values[:5], None, *values[5:]]))
        others = Session.objects.filter(Q(imported=None) | Q(revision__gt=1), machine__in=machines)
        spans = [span for job, _, _ in jobs if (span := self._span(job.details))]
        if len(spans) == len(jobs):
            others = others.filter(performed_at__range=(min(spans)[0], max(end for _, end in spans)))
        others = others.exclude(state=Session.State.DISCARDED)
        for machine_id, *values in others.values_list("machine", "pk", *_NAMES, "performed_at", "latest_analysis"):
            self._known[machine_id].append(_Known(*values))

    def add(self, record: ImportedJob) -> None:
        session = record.session
        about = (session.work_order, session.rotor.name, session.rotor.serial_number, record.performed_at)
        self._known[record.machine_id].append(
            _Known(session.pk, *about, None, record.digest, record.origin, record.date)
        )

    def stored_as(self, job: SheetJob, digest: str, machine: Machine) -> UUID | None:
        """The session with these runs on this machine and date. A sheet without a date matches any."""
        origin = origin_digest(self.file_sha256, job)
        same = (each for each in self._known[machine.pk] if each.origin == origin)
        alike = (
            each
            for each in self._at_that_time(job.details, machine)
            if (each.digest or self._digest_of(each.analysis_id)) == digest
        )
        found = next(chain(same, alike), None)
        return found.session_id if found else None

    def on_same_date(self, job: SheetJob, machine: Machine) -> UUID | None:
        """A session of which this job may be a corrected copy."""
        found = next(self._at_that_time(job.details, machine), None) if job.details.date else None
        return found.session_id if found else None

    def _at_that_time(self, details: JobDetails, machine: Machine) -> Iterator[_Known]:
        span, start = self._span(details), details.starts_at(self.zone)
        # A job of which only the day or the month is known matches any time within it.
        day = start.astimezone(self.zone).date().isoformat() if start else ""
        return (
            each
            for each in self._known[machine.pk]
            if (not span or span[0] <= each.performed_at < span[1] or each.date in (day, day[:7]))
            and _is_about(details, each.work_order, each.rotor_name, each.serial_number)
        )

    def _span(self, details: JobDetails) -> tuple[datetime, datetime] | None:
        if (start := details.starts_at(self.zone)) is None:
            return None
        if details.date_precision == "time":
            return start - _SAME_MOMENT, start + _SAME_MOMENT
        end = start + timedelta(1) if details.date_precision == "day" else (start + timedelta(31)).replace(day=1)
        return start, end

    def _digest_of(self, analysis_id: UUID | None) -> str:
        assert analysis_id
        if analysis_id not in self._digests:
            given: Any = Analysis.objects.values_list("input", flat=True).get(pk=analysis_id)
            self._digests[analysis_id] = measured_digest(balancing.Session.parse(given["session"]))
        return self._digests[analysis_id]


def _is_about(details: JobDetails, work_order: str, rotor_name: str, serial_number: str) -> bool:
    """What only one of the two states does not tell them apart."""
    is_numbered = details.serial_number and serial_number
    rotors = (details.serial_number, serial_number) if is_numbered else (details.rotor_name, rotor_name)
    pairs = [rotors, (details.work_order, work_order)]
    return all(folded(ours) == folded(theirs) for ours, theirs in pairs if ours and theirs)
