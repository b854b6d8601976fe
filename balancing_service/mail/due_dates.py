"""Finds the calibrations and checks that fall due, and records an event for each due date, once."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from itertools import islice
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet, Subquery
from django.utils import timezone

from ..assets.calibration import standing_today
from ..assets.models import Instrument, Rotor
from ..events.services import record_event
from ..quality.status import due_at, results_that_count
from .models import AnnouncedDueDate

CALIBRATION_DUE, CHECK_DUE = "instrument.calibration_due", "rotor.check_due"
_AT_ONCE = 200


class Due(NamedTuple):
    record: Any
    day: date
    """In the time zone of its site."""
    about: dict[str, Any]


def calibrations_due(instruments: QuerySet[Instrument]) -> Iterator[Due]:
    in_use = instruments.filter(retired=False).exclude(site__retired=True)
    for instrument in in_use.select_related("site").prefetch_related("calibrations"):
        today = standing_today(instrument)
        last = today.calibration
        if last and last.due_on and (last.due_on - today.day).days <= settings.DUE_NOTICE_DAYS:
            yield Due(instrument, last.due_on, {"calibration": last.pk})


def checks_due(rotors: QuerySet[Rotor]) -> Iterator[Due]:
    now = timezone.now()
    watched = (
        rotors.filter(Q(check_interval_days__gt=0) | Q(site__check_interval_days__gt=0))
        .filter(retired=False, site__retired=False)
        .exclude(machine__retired=True)
        .select_related("site", "machine")
        .defer("properties")
        .annotate(measured_at=Subquery(results_that_count(now).values("measured_at")[:1]))
    )
    for rotor in watched:
        since = rotor.measured_at or rotor.created_at
        due = due_at(since, rotor.check_interval_days, rotor.site.check_interval_days)
        # With a short interval, the full notice would come with the very check that it follows.
        if due and due - now <= min(timedelta(days=settings.DUE_NOTICE_DAYS), (due - since) / 2):
            yield Due(rotor, due.astimezone(ZoneInfo(rotor.site.time_zone)).date(), {"machine": rotor.machine_id})


def announce_due_dates() -> None:
    """The periodic chore. It writes only when there is something new, and then in short transactions."""
    for event_type, model, find in ((CALIBRATION_DUE, Instrument, calibrations_due), (CHECK_DUE, Rotor, checks_due)):
        for ids in in_batches(list(model.objects.filter(retired=False).values_list("pk", flat=True))):
            _announce(event_type, list(find(model.objects.filter(pk__in=ids))))  # type: ignore[arg-type]


def in_batches(ids: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(ids)
    while batch := list(islice(remaining, _AT_ONCE)):
        yield batch


def _announce(event_type: str, found: list[Due]) -> None:
    announced = AnnouncedDueDate.objects.filter(subject_id__in=[due.record.pk for due in found])
    known = set(announced.values_list("subject_id", "due_on"))
    if not (new := [due for due in found if (due.record.pk, due.day) not in known]):
        return
    # Where another process gets there first, the constraint undoes this; the next run takes up any rest.
    with suppress(IntegrityError), transaction.atomic():
        AnnouncedDueDate.objects.bulk_create(AnnouncedDueDate(subject_id=due.record.pk, due_on=due.day) for due in new)
        for record, day, about in new:
            record_event(event_type, record.pk, site_id=record.site_id, **about, due_on=day)
