import uuid

from django.db import models
from django.utils import timezone

from ..columns import JSONText


class Event(models.Model):
    uuid = models.UUIDField(default=uuid.uuid4)
    type = models.CharField(max_length=64)
    site_id = models.UUIDField(null=True)
    """Whose users may see it. None: everybody's."""
    subject_id = models.UUIDField()
    data = JSONText()
    occurred_at = models.DateTimeField(default=timezone.now)
    position = models.BigIntegerField(null=True)
    """Its place in the feed, from 1 without gaps. `feed.publish` gives it after the event's transaction commits."""

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(position__isnull=True), name="event_unpublished")]
        constraints = [
            models.UniqueConstraint(
                fields=["position"], condition=models.Q(position__isnull=False), name="one_event_per_position"
            )
        ]


class FeedHead(models.Model):
    """One row: the last position given. Its lock makes publishers take turns."""

    position = models.BigIntegerField(default=0)
