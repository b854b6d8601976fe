"""From the feed to the queue.

A webhook's deliveries are created in the transaction that moves its place in the feed, so no crash loses or doubles
one. They go to the queue one at a time, so one receiver's backlog never stands in front of another's.
"""

from collections import defaultdict
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from ..events import feed
from ..events.models import Event
from ..events.schemas import Change, changes_of
from ..queueing.lifecycle import enqueue
from ..queueing.models import QueuedWork, Status
from .models import Delivery, Webhook

LOG_KEPT_FOR = timedelta(days=30)
_AT_ONCE = 1000


def dispatch() -> None:
    """The periodic chore. It writes only when there is something to do."""
    feed.publish()
    fan_out()
    for webhook_id in list(_ready().values_list("pk", flat=True)):
        release(webhook_id)
    forget_finished(Delivery)


def forget_finished(model: type[QueuedWork]) -> None:
    old = model._default_manager.filter(finished_at__lt=timezone.now() - LOG_KEPT_FOR)
    if old_ids := list(old.values_list("pk", flat=True)[:_AT_ONCE]):
        old.filter(pk__in=old_ids).delete()


def fan_out() -> None:
    head = feed.last_position()
    behind = Webhook.objects.filter(paused=False, position__lt=head)
    for position in list(behind.values_list("position", flat=True).distinct()):
        until = min(head, position + _AT_ONCE)
        events = list(feed.between(position, until))
        with transaction.atomic():
            webhooks = list(behind.filter(position=position).select_for_update(no_key=True).order_by("pk"))
            Delivery.objects.bulk_create(_deliveries(webhooks, events), batch_size=_AT_ONCE)
            Webhook.objects.filter(pk__in=[webhook.pk for webhook in webhooks]).update(position=until)


def delivery_of(change: Change, webhook: Webhook) -> Delivery:
    return Delivery(webhook=webhook, event_id=change.id, event_type=change.type, body=change.model_dump_json())


@transaction.atomic(savepoint=False)
def release(webhook_id: UUID) -> None:
    """Queues the webhook's next delivery that is due, unless one is on its way."""
    if lock(webhook_id) and _ready().filter(pk=webhook_id).exists():
        due = _due().filter(webhook=webhook_id).order_by("not_before").select_for_update().first()
        if due:
            due.not_before = timezone.now()  # Its wait for a worker, which operators watch, starts here.
            enqueue(due)


def lock(webhook_id: UUID) -> Webhook | None:
    """Lock a webhook before its deliveries, never after."""
    return Webhook.objects.select_for_update(no_key=True).filter(pk=webhook_id).first()


def _deliveries(webhooks: list[Webhook], events: list[Event]) -> list[Delivery]:
    by_site = defaultdict(list)
    for webhook in webhooks:
        by_site[webhook.site_id].append(webhook)

    def receivers(event: Event) -> list[Webhook]:
        here = (webhook for site_id in {event.site_id, None} for webhook in by_site[site_id])
        return [webhook for webhook in here if not webhook.event_types or event.type in webhook.event_types]

    wanted = list(filter(receivers, events))
    made = [
        delivery_of(change, webhook)
        for event, change in zip(wanted, changes_of(wanted), strict=True)
        for webhook in receivers(event)
    ]
    # A coarse clock would give many the same instant, and lose their order.
    start = timezone.now() - timedelta(microseconds=len(made))
    for number, delivery in enumerate(made):
        delivery.created_at = delivery.not_before = start + timedelta(microseconds=number)
    return made


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(status=Status.QUEUED, wake_at=None, not_before__lte=timezone.now())


def _ready() -> QuerySet[Webhook]:
    if not settings.SEND_WEBHOOKS:
        return Webhook.objects.none()
    on_its_way = Delivery.objects.filter(status__in=[Status.QUEUED, Status.RUNNING], wake_at__isnull=False)
    return Webhook.objects.filter(
        Exists(_due().filter(webhook=OuterRef("pk"))), ~Exists(on_its_way.filter(webhook=OuterRef("pk"))), paused=False
    )
