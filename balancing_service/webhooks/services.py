"""What an admin does with webhooks."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.http import Http404
from django.utils import timezone

from ..accounts.access import Right
from ..accounts.models import User
from ..assets.selectors import referred_to, sites_of
from ..conflicts import Conflict
from ..engine import InputError
from ..events import feed
from ..events.models import Event
from ..events.schemas import changes_of
from ..queueing.models import Status
from . import outbox
from .addresses import checked_url
from .models import PING, Delivery, Webhook
from .schemas import SecretRotationInput, WebhookDetails, WebhookInput
from .signing import new_secret

MAX_WEBHOOKS_PER_SITE = 20
_FIRST_IN_LINE = datetime(2000, 1, 1, tzinfo=UTC)


def webhooks_of(user: User) -> QuerySet[Webhook]:
    """Even reading is for admins: a URL can be a secret."""
    user.access.require_somewhere(Right.ADMINISTER)
    return user.access.visible(Webhook.objects.select_related("site", "created_by"), right=Right.ADMINISTER)


def create_webhook(given: WebhookInput, *, by: User) -> Webhook:
    by.access.require_somewhere(Right.ADMINISTER)
    site = referred_to(sites_of(by), given.site, "site") if given.site else None
    by.access.require(Right.ADMINISTER, given.site)
    _require_allowed(given.url)
    if Webhook.objects.filter(site=site).count() >= MAX_WEBHOOKS_PER_SITE:
        raise Conflict(f"There are already {MAX_WEBHOOKS_PER_SITE} webhooks here, which is the limit. Delete one.")
    webhook = Webhook(**_values(given), site=site, position=feed.present_position(), created_by=by)
    webhook.secret = new_secret()
    webhook.save()
    return webhook


@transaction.atomic
def change_webhook(webhook: Webhook, changes: Mapping[str, Any], *, by: User) -> Webhook:
    webhook = _locked(webhook, by)
    given = WebhookDetails.patched({name: getattr(webhook, name) for name in WebhookDetails.model_fields}, changes)
    if given.url != webhook.url:
        _require_allowed(given.url)
    for name, value in _values(given).items():
        setattr(webhook, name, value)
    webhook.save()
    return webhook


@transaction.atomic
def delete_webhook(webhook: Webhook, *, by: User) -> None:
    _locked(webhook, by).delete()


@transaction.atomic
def rotate_secret(webhook: Webhook, given: SecretRotationInput, *, by: User) -> Webhook:
    webhook = _locked(webhook, by)
    overlap = timedelta(hours=given.overlap_hours)
    webhook.old_secret = webhook.secret if overlap else ""
    webhook.old_secret_expires_at = timezone.now() + overlap if overlap else None
    webhook.secret = new_secret()
    webhook.save()
    return webhook


@transaction.atomic
def ping(webhook: Webhook, *, by: User) -> Delivery:
    """A test message, ahead of any backlog. It is tried once, and is not part of the feed."""
    webhook = _locked(webhook, by)
    if webhook.paused:
        raise Conflict("This webhook is paused. Resume it first.")
    (change,) = changes_of([Event(type=PING, site_id=webhook.site_id, subject_id=webhook.pk, data={})])
    delivery = outbox.delivery_of(change, webhook)
    delivery.not_before = _FIRST_IN_LINE
    delivery.save()
    outbox.release(webhook.pk)
    return delivery


@transaction.atomic
def redeliver(delivery: Delivery, *, by: User) -> None:
    """Sends it again, or sooner if it is waiting for its next attempt."""
    webhook = _locked(delivery.webhook, by)
    if not _start_again(webhook, webhook.deliveries.filter(pk=delivery.pk).exclude(status=Status.RUNNING)):
        raise Conflict("This delivery is being sent right now. Wait for its outcome.")


@transaction.atomic
def redeliver_failed(webhook: Webhook, *, by: User) -> int:
    webhook = _locked(webhook, by)
    return _start_again(webhook, troubled(webhook))


def troubled(webhook: Webhook) -> QuerySet[Delivery]:
    """The events that were given up, or are waiting for their next attempt."""
    return webhook.deliveries.filter(status__in=[Status.FAILED, Status.QUEUED], attempts__gt=0).exclude(event_type=PING)


def _start_again(webhook: Webhook, deliveries: QuerySet[Delivery]) -> int:
    count = deliveries.update(
        status=Status.QUEUED, attempts=0, not_before=F("created_at"), wake_at=None, finished_at=None, error=None
    )
    outbox.release(webhook.pk)
    return count


def _locked(webhook: Webhook, by: User) -> Webhook:
    by.access.require(Right.ADMINISTER, webhook.site_id)
    if current := outbox.lock(webhook.pk):
        return current
    raise Http404


def _values(given: WebhookDetails) -> dict[str, Any]:
    return given.model_dump(exclude={"site"}) | {"event_types": list(dict.fromkeys(given.event_types))}


def _require_allowed(url: str) -> None:
    try:
        checked_url(url)
    except ValueError as error:
        raise InputError(str(error), "url") from None
