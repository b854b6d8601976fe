"""Sends again what the broker lost, and takes back what a dead worker held."""

from contextlib import suppress

from django.apps import apps
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from .broker import wake_worker
from .lifecycle import LeaseLost, after, give_up, held
from .models import QueuedWork, Status

_BATCH = 200
_LONGEST_RESEND_S = 120


def work_models() -> list[type[QueuedWork]]:
    return [model for model in apps.get_models() if issubclass(model, QueuedWork)]


def sweep() -> None:
    for model in work_models():
        due = model._default_manager.filter(wake_at__lte=timezone.now()).order_by("wake_at")
        columns = ("status", "attempts", "lane", "created_at", "wake_at", *model.owner_columns())
        for row in list(due.only(*columns)[:_BATCH]):
            if row.status == Status.QUEUED or _take_back(row):
                _send_again(row)


def make_all_due() -> None:
    """Lets the next sweep take up all unfinished work. The embedded worker's messages and leases die with it."""
    now = timezone.now()
    for model in work_models():
        model._default_manager.filter(wake_at__gt=now, not_before__lte=now).update(wake_at=now)


def _take_back(row: QueuedWork) -> bool:
    with suppress(LeaseLost), transaction.atomic():
        if row.attempts >= row.max_attempts:
            give_up(row)
        else:
            return bool(held(row).filter(wake_at__lte=timezone.now()).update(status=Status.QUEUED))
    return False


def _send_again(row: QueuedWork) -> None:
    if wake_worker(row):
        # The longer a row has waited, the likelier a backlog is the cause, which more messages would only lengthen.
        waited_s = (timezone.now() - row.created_at).total_seconds()
        pause_s = max(settings.RESEND_SECONDS, min(waited_s / 2, _LONGEST_RESEND_S))
        unclaimed = type(row)._default_manager.filter(pk=row.pk, status=Status.QUEUED, attempts=row.attempts)
        unclaimed.update(wake_at=after(pause_s))
