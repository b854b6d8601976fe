"""The change feed: every event once, in an order that never changes.

Ids cannot be the cursor: they are drawn before a commit, so a slow transaction can surface behind a reader. Positions
are given afterwards, to committed events only and under one lock, so a late event goes to the end. Writers never take
that lock.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q, QuerySet

from ..conflicts import Conflict
from ..engine import InputError
from .models import Event, FeedHead

START, NOW = "start", "now"
PUBLISHED_AT_ONCE = 5000
SEARCHED_AT_ONCE = 20_000
"""A filter that matches little must not make one request read the whole table."""


@dataclass(frozen=True)
class Page:
    events: list[Event]
    cursor: str
    has_more: bool


def publish() -> bool:
    """Gives positions to committed events, and says whether more are waiting. Writes nothing if there are none."""
    waiting = Event.objects.filter(position=None).order_by("id").values_list("id", flat=True)
    if waiting.first() is None:
        return False
    with transaction.atomic():
        head, _ = FeedHead.objects.select_for_update().get_or_create(pk=1)
        ids = list(waiting[:PUBLISHED_AT_ONCE])
        # Consecutive ids move by the same amount, so one statement numbers them all.
        for shift, run in groupby(enumerate(ids, head.position + 1), key=lambda pair: pair[0] - pair[1]):
            run_ids = [event_id for _, event_id in run]
            Event.objects.filter(id__range=(run_ids[0], run_ids[-1])).update(position=F("id") + shift)
        head.position += len(ids)
        head.save()
    return len(ids) == PUBLISHED_AT_ONCE


def last_position() -> int:
    return FeedHead.objects.filter(pk=1).values_list("position", flat=True).first() or 0


def present_position() -> int:
    """The position after everything that has happened so far."""
    for _ in range(200):
        if not publish():
            break
    return last_position()


def between(after: int, until: int) -> QuerySet[Event]:
    return Event.objects.filter(position__gt=after, position__lte=until).order_by("position")


def read(
    cursor: str, size: int, *, sites: Collection[UUID] | None, at: Collection[UUID] = (), types: Collection[str] = ()
) -> Page:
    """The events after `cursor` that a user of `sites` (None: of all) may see, narrowed by `at` and `types`."""
    after = present_position() if cursor == NOW else _position_of(cursor)
    more_waiting, head = publish(), last_position()
    until = min(head, after + SEARCHED_AT_ONCE)
    # Without a filter the page's end is known, which leaves the database no slow plan to choose.
    if sites is None and not at and not types:
        until = min(until, after + size)
    found = between(after, until)
    if sites is not None:
        found = found.filter(Q(site_id__in=sites) | Q(site_id=None))
    if at:
        found = found.filter(site_id__in=at)
    if types:
        found = found.filter(type__in=types)
    events = list(found[:size])
    if len(events) == size:
        until = events[-1].position or until
    return Page(events, _cursor_at(until), more_waiting or until < head)


def _cursor_at(position: int) -> str:
    """Names the event as well as its place, so that a database restored from a backup cannot pass for the same."""
    event_id = Event.objects.filter(position=position).values_list("uuid", flat=True).first()
    return f"{position}-{event_id.hex[:8]}" if event_id else START


def _position_of(cursor: str) -> int:
    if cursor == START:
        return 0
    if not (match := re.fullmatch(r"([0-9]{1,18})-[0-9a-f]{8}", cursor)):
        raise InputError(f"Use the `cursor` of an earlier reply, `{START}` or `{NOW}`.", "cursor")
    if _cursor_at(int(match[1])) != cursor:
        raise Conflict(
            "This cursor is from another service, or from after the backup that this one was restored from."
            " Read the feed from the start, and skip the event ids that you already have."
        )
    return int(match[1])
