"""The worker's part: one attempt at one delivery."""

import threading
import time
from datetime import datetime
from functools import partial
from http import HTTPStatus

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from .. import __version__
from ..encryption import UnreadableSecret
from ..queueing.lifecycle import finishing, update_held
from ..queueing.models import Status
from . import outbox
from .attempts import hand_back, next_attempt_at, when_done
from .models import PING, Delivery, Webhook
from .signing import signed_headers
from .transport import PostResult, in_background, post

_ATTEMPTS_LOGGED = 30
_LONGEST_ASKED_PAUSE_S = 3600

# Each webhook has at most one attempt open, so it takes this many stalled receivers to make another wait.
_open_attempts = threading.BoundedSemaphore(100)


def deliver(delivery: Delivery) -> None:
    webhook = Webhook.objects.filter(pk=delivery.webhook_id).first()
    if not webhook or webhook.paused or not settings.SEND_WEBHOOKS or not _open_attempts.acquire(blocking=False):
        hand_back(delivery)
        return
    started = timezone.now()
    attempt = in_background(partial(_send, webhook, delivery))
    attempt.add_done_callback(lambda _: _open_attempts.release())
    when_done(delivery, attempt, partial(_record, delivery, started), limit_s=settings.WEBHOOK_TIMEOUT_SECONDS)


def _send(webhook: Webhook, delivery: Delivery) -> PostResult:
    try:
        body, secrets = delivery.body.encode(), [webhook.secret]
        if webhook.old_secret_expires_at and webhook.old_secret_expires_at > timezone.now():
            secrets.append(webhook.old_secret)
    except UnreadableSecret as error:
        return PostResult(fault=f"Nothing was sent. {error}")
    headers = {"Content-Type": "application/json", "User-Agent": f"balancing-service/{__version__}"}
    return post(webhook.url, headers | signed_headers(str(delivery.event_id), int(time.time()), body, secrets), body)


@transaction.atomic
def _record(delivery: Delivery, started: datetime, outcome: PostResult) -> None:
    fault = _fault(outcome)
    duration_ms = round((timezone.now() - started).total_seconds() * 1000)
    entry = {"started_at": started, "duration_ms": duration_ms, "http_status": outcome.status, "fault": fault or None}
    log = [*delivery.log, entry][-_ATTEMPTS_LOGGED:]
    outbox.lock(delivery.webhook_id)
    if outcome.status == HTTPStatus.GONE:
        Webhook.objects.filter(pk=delivery.webhook_id).update(paused=True)
    if fault and delivery.event_type != PING and delivery.attempts < delivery.max_attempts:
        due = next_attempt_at(delivery, min(outcome.retry_after_s, _LONGEST_ASKED_PAUSE_S))
        update_held(delivery, log=log, status=Status.QUEUED, not_before=due, wake_at=None)
        outbox.release(delivery.webhook_id)
    else:
        error = {"detail": fault, "errors": []} if fault else None
        with finishing(delivery, Status.FAILED if fault else Status.SUCCEEDED, log=log, error=error):
            outbox.release(delivery.webhook_id)


def _fault(outcome: PostResult) -> str:
    if outcome.status is None:
        return outcome.fault
    if 200 <= outcome.status < 300:
        return ""
    if 300 <= outcome.status < 400:
        return f"The receiver answered {outcome.status}. Redirects are not followed: give the final URL."
    if outcome.status == HTTPStatus.GONE:
        return "The receiver answered 410 Gone, so the webhook was paused."
    return f"The receiver answered {outcome.status}."
