"""From the feed to the queue.

News goes into a person's one waiting message, in the transaction that moves the place in the feed, so no crash loses
or doubles any. One message is on its way at a time, so mail never stands in front of a webhook.
"""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from ..events import feed
from ..queueing.lifecycle import after, enqueue
from ..queueing.models import Status
from ..webhooks.outbox import forget_finished
from .models import FeedPlace, Message
from .recipients import TOPIC_OF, news_by_user, reachable
from .writing import written

NEWS_FOR = timedelta(days=3)
"""What is older by the time that mail is set up, or works again, is not sent."""
_AT_ONCE = 5000
_AFTER_FAULT_S = 600


def dispatch_mail() -> None:
    """The periodic chore. It writes only when there is something to do."""
    if settings.EMAIL_HOST:
        feed.publish()
        gather()
        release()
        forget_finished(Message)


def gather() -> None:
    position = FeedPlace.objects.get_or_create(pk=1)[0].position
    if (until := min(feed.last_position(), position + _AT_ONCE)) <= position:
        return
    events = feed.between(position, until).filter(type__in=TOPIC_OF, occurred_at__gt=timezone.now() - NEWS_FOR)
    news = news_by_user(list(events))
    with transaction.atomic():
        if not FeedPlace.objects.filter(pk=1, position=position).update(position=until):
            return  # Another process has done it.
        waiting = {message.recipient_id: message for message in _waiting().filter(recipient__in=list(news))}
        for user_id, topics in news.items():
            message = waiting.get(user_id) or Message(
                recipient_id=user_id, not_before=after(settings.MAIL_GATHER_SECONDS)
            )
            for topic, ids in topics.items():
                message.news[topic] = list(dict.fromkeys([*message.news.get(topic, ()), *ids]))
            message.save()


def release() -> None:
    """Writes and queues the next message that is due, unless one is on its way."""
    while message := _next():
        # Outside the transaction: telling of thousands of rotors takes a while.
        user = reachable().filter(pk=message.recipient_id).first()
        try:
            words = user and written(user, message.news)
        except Exception:  # One that cannot be written must not hold up all the others.
            _waiting().filter(pk=message.pk).update(not_before=after(_AFTER_FAULT_S))
            raise
        with transaction.atomic():
            FeedPlace.objects.select_for_update().get(pk=1)  # As `gather` does, so that they take turns.
            if (now := _next()) != message or now.news != message.news:
                return
            if words:
                now.subject, now.body = words
                enqueue(now)
            else:
                now.delete()


def _waiting() -> QuerySet[Message]:
    return Message.objects.filter(status=Status.QUEUED, wake_at=None)


def _next() -> Message | None:
    lately = Message.objects.filter(status=Status.SUCCEEDED, finished_at__gt=after(-settings.MAIL_PAUSE_SECONDS))
    due = _waiting().filter(not_before__lte=timezone.now()).exclude(recipient__in=lately.values("recipient"))
    is_one_on_its_way = Message.objects.filter(wake_at__isnull=False).exists()
    return None if is_one_on_its_way else due.order_by("not_before").first()
