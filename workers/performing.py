"""What a worker does for one message. Heavy work runs in a child process, so no file or job can harm the worker."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress

from django.apps import apps
from django.conf import settings
from django.utils import timezone

from balancing_service.isolation.children import Children, CrowdedOut, Stopped
from balancing_service.isolation.large_reads import ReadsTooMuch, allowing_little
from balancing_service.jobs.models import Analysis
from balancing_service.jobs.services.analyses import compute_together
from balancing_service.queueing.broker import call_worker
from balancing_service.queueing.failures import refusal_for
from balancing_service.queueing.lifecycle import LeaseLost, claim, end_attempt, perform, perform_together, try_again
from balancing_service.queueing.models import Lane, Status
from balancing_service.queueing.turns import Work, turns

from .apart import call_apart

_AFTER_CROWDING_S = 10
# A message costs a fifth of a small job, so one serves for many. Then the worker looks to its other lanes, or stops.
_IN_ONE_LANE_S = 0.25
# Small jobs share their commits and the processor's caches. Whoever comes next has to wait for them all.
_MOST_TOGETHER, _TOGETHER_S = 6, 0.03

log = logging.getLogger(__name__)
_children = Children(1)


def take_turn(lane: str, named: Work) -> None:
    attempt = _ATTEMPTS.get(lane, perform_here)
    has_worked, most, until = False, 1, time.monotonic() + _IN_ONE_LANE_S
    while taken := turns().take(lane, most):
        began = time.thread_time()
        done = _perform_together(taken) if len(taken) > 1 else set()
        for work in taken:
            has_worked |= work.row_id in done or attempt(work)
        # In the other lanes, each row has a message. If none can be sent for this one, the worker stays.
        if has_worked and time.monotonic() > until and (lane != Lane.QUICK or call_worker(lane, taken[0])):
            return
        if lane == Lane.QUICK:
            each_s = max((time.thread_time() - began) / len(taken), _TOGETHER_S / _MOST_TOGETHER)
            most = math.ceil(_TOGETHER_S / each_s)
    if not has_worked:
        attempt(named)


def _perform_together(taken: list[Work]) -> set[str]:
    """What this leaves is done one by one."""
    analyses = [work.row_id for work in taken if work.model_label == Analysis._meta.label_lower]
    with suppress(ReadsTooMuch), allowing_little():
        return perform_together(Analysis, analyses, compute_together)
    return set()


def perform_here(work: Work) -> bool:
    return perform(apps.get_model(work.model_label), work.row_id)


def _perform_unless_large(work: Work) -> bool:
    """A large job is in the quick lane if the process that stored it was lost before it had estimated the work."""
    try:
        with allowing_little():
            return perform_here(work)
    except ReadsTooMuch:
        model = apps.get_model(work.model_label)
        unfinished = model._default_manager.filter(pk=work.row_id, lane=Lane.QUICK, finished_at=None)
        unfinished.update(status=Status.QUEUED, lane=Lane.HEAVY, wake_at=timezone.now())  # The sweep sends it.
        return True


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
        held = rows.filter(status=Status.RUNNING, attempts=attempts + 1).only("status", "attempts")
        row = held.first() or claim(rows.model, work.row_id)
        if row and isinstance(error, CrowdedOut):
            with suppress(LeaseLost):
                try_again(row, seconds=_AFTER_CROWDING_S, attempts=row.attempts - 1)
        elif row:
            end_attempt(row, refusal_for(error))
        return True


_ATTEMPTS: dict[str, Callable[[Work], bool]] = {Lane.QUICK: _perform_unless_large, Lane.HEAVY: _perform_apart}
