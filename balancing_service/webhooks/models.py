from datetime import datetime

from django.conf import settings
from django.db import models

from ..columns import JSONText, Record
from ..encryption import decrypt, encrypt
from ..queueing.models import Lane, QueuedWork, Status

PING = "webhook.ping"
RETRY_AFTER_S = (5, 60, 300, 1800, 3600, 2 * 3600, 4 * 3600, 8 * 3600, 9 * 3600)
"""The pause after each failed attempt: a day in all."""


class Webhook(Record):
    site = models.ForeignKey("assets.Site", models.PROTECT, null=True, related_name="+")
    """None: the events of all sites, and those that belong to none."""
    name = models.CharField(max_length=200, blank=True)
    url = models.CharField(max_length=2000)
    event_types = JSONText(default=list)
    """Empty: every type."""
    paused = models.BooleanField(default=False)
    encrypted_secret = models.TextField()
    encrypted_old_secret = models.TextField(blank=True)
    old_secret_expires_at = models.DateTimeField(null=True)
    position = models.BigIntegerField()
    """Every event of the feed up to here has its delivery, if it is to have one."""
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.name or self.url

    @property
    def secret(self) -> str:
        """Decrypted only when it is needed, so that a webhook whose key is lost can still be listed and repaired."""
        return decrypt(self.encrypted_secret)

    @secret.setter
    def secret(self, secret: str) -> None:
        self.encrypted_secret = encrypt(secret)

    @property
    def old_secret(self) -> str:
        return self.encrypted_old_secret and decrypt(self.encrypted_old_secret)

    @old_secret.setter
    def old_secret(self, secret: str) -> None:
        self.encrypted_old_secret = secret and encrypt(secret)


class Delivery(QueuedWork):
    """One event for one webhook. While it is queued with no `wake_at`, it waits for `outbox.release`."""

    handler = "balancing_service.webhooks.delivering.deliver"
    max_attempts = len(RETRY_AFTER_S) + 1

    lane = models.CharField(max_length=16, choices=Lane, default=Lane.OUTBOUND)
    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries", db_index=False)
    event_id = models.UUIDField()
    event_type = models.CharField(max_length=64)
    body = models.TextField()
    log = JSONText(default=list)

    class Meta(QueuedWork.Meta):
        verbose_name_plural = "deliveries"
        constraints = [models.UniqueConstraint(fields=["webhook", "event_id"], name="one_delivery_per_event")]
        indexes = [
            *QueuedWork.Meta.indexes,
            models.Index(fields=["webhook", "created_at", "id"], name="delivery_log"),
            models.Index(fields=["webhook", "status", "wake_at", "not_before"], name="delivery_line"),
            models.Index(fields=["finished_at"], name="delivery_age"),
        ]

    @property
    def next_attempt_at(self) -> datetime | None:
        return max(self.not_before, self.created_at) if self.status == Status.QUEUED else None
