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
