"""What a worker does for one message. Heavy work runs in a child process, so no file or job can harm the worker."""

import logging
from contextlib import suppress

from django.apps import apps
from django.conf import settings

from balancing_service.engine.core.sentence import Sentence
from balancing_service.isolation.children import Children, CrowdedOut, OutOfMemory, OutOfTime, Stopped
from balancing_service.queueing.lifecycle import LeaseLost, claim, end_attempt, perform, try_again
from balancing_service.queueing.models import Lane, Status
from balancing_service.queueing.turns import Work, turns

from .apart import call_apart

_AFTER_CROWDING_S = 10

log = logging.getLogger(__name__)
_children = Children(1)


def take_turn(lane: str, named: Work) -> None:
    attempt = _perform_apart if lane == Lane.HEAVY else perform_here
    while work := turns().take(lane):
        if attempt(work):
            return
    attempt(named)


def perform_here(work: Work) -> bool:
    return perform(apps.get_model(work.model_label), work.row_id)


def _perform_apart(work: Work) -> bool:
    rows = apps.get_model(work.model_label)._default_manager.filter(pk=work.row_id)
    attempts = rows.filter(status=Status.QUEUED).values_list("attempts", flat=True).first()
    if attempts is None:
        return False
    try:
        return call_apart(_children, perform_here, work, seconds=settings.WORK_SECONDS)
    except Stopped as error:
        log.error("The process for %s %s was lost (%s): %s", *work, type(error).__name__, error)
        # A child that is lost before its claim counts too, or the row would be sent again for ever.
        row = rows.filter(status=Status.RUNNING, attempts=attempts + 1).first() or claim(rows.model, work.row_id)
        if row and isinstance(error, CrowdedOut):
            with suppress(LeaseLost):
                try_again(row, seconds=_AFTER_CROWDING_S, attempts=row.attempts - 1)
        elif row:
            end_attempt(row, _refusal(error))
        return True


def _refusal(error: Stopped) -> str | None:
    """None where another attempt may go better."""
    if isinstance(error, OutOfTime):
        return Sentence(
            "This was stopped after {wait_s} of work. Split it into smaller parts.", wait_s=settings.WORK_SECONDS
        )
    if isinstance(error, OutOfMemory):
        return Sentence(
            "This needs more than {size} MB of memory. Split it into smaller parts.",
            size=round(settings.WORK_MEMORY_MB),
        )
    return None
