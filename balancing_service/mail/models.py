from django.conf import settings
from django.db import models

from ..columns import JSONText
from ..queueing.models import Lane, QueuedWork
from ..webhooks.models import RETRY_AFTER_S


class Message(QueuedWork):
    """News for one person. While it is queued with no `wake_at`, it gathers more, and waits for `outbox.release`."""

    handler = "balancing_service.mail.delivering.deliver"
    max_attempts = len(RETRY_AFTER_S) + 1

    lane = models.CharField(max_length=16, choices=Lane, default=Lane.OUTBOUND)
    recipient = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False)
    news = JSONText(default=dict)
    """For each of the topics in `recipients.TOPIC_OF`, the ids of the records to tell of."""
    subject = models.TextField(blank=True)
    body = models.TextField(blank=True)
    """Written anew for each attempt, as it is released."""

    class Meta(QueuedWork.Meta):
        indexes = [
            *QueuedWork.Meta.indexes,
            models.Index(fields=["status", "not_before"], name="message_line"),
            models.Index(fields=["finished_at"], name="message_age"),
        ]


class FeedPlace(models.Model):
    """One row: every event of the feed up to here is in a message, if it is to be in one."""

    position = models.BigIntegerField(default=0)


class AnnouncedDueDate(models.Model):
    """So that each due date of an instrument or a rotor is announced once."""

    subject_id = models.UUIDField()
    due_on = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["subject_id", "due_on"], name="one_notice_per_due_date")]
