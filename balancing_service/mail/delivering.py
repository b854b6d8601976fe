"""The worker's part: one attempt at one message."""

import logging
from functools import partial

from django.conf import settings

from ..queueing.lifecycle import fail, finishing, update_held
from ..queueing.models import Status
from ..webhooks.attempts import hand_back, next_attempt_at, when_done
from ..webhooks.transport import in_background
from . import smtp
from .models import Message
from .recipients import reachable

log = logging.getLogger(__name__)


def deliver(message: Message) -> None:
    user = reachable().filter(pk=message.recipient_id).first()
    if not (user and message.body and settings.EMAIL_HOST):
        hand_back(message)
        return
    attempt = in_background(partial(smtp.send, message.pk, user.email, message.subject, message.body))
    # Connecting and agreeing on TLS can each take the limit before the cut-off gets hold of them.
    when_done(message, attempt, partial(_record, message), limit_s=2 * settings.EMAIL_TIMEOUT)


def _record(message: Message, fault: smtp.Fault | None) -> None:
    if fault is None:
        with finishing(message, news={}, body=""):
            return
    log.warning("Attempt %d at mail to the user %s failed. %s", message.attempts, message.recipient_id, fault.detail)
    if fault.is_final or message.attempts >= message.max_attempts:
        fail(message, fault.detail)
    else:
        update_held(message, status=Status.QUEUED, not_before=next_attempt_at(message), wake_at=None, body="")
