from typing import Any, ClassVar

from django.db import models
from django.utils import timezone

from ..columns import JSONText, Record
from .failures import reasons_in

_OWNER_COLUMNS = ("requested_by_id", "acting_user_id", "webhook_id")


class Lane(models.TextChoices):
    """Celery queues. Each has its own worker, so that slow work never holds up a technician's answer."""

    QUICK = "quick"
    HEAVY = "heavy"
    OUTBOUND = "outbound"


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"


class QueuedWork(Record):
    """A row that a worker completes. Subclass it, name the handler, and the task and the sweep know it."""

    handler: ClassVar[str]
    """Dotted path of `function(row)`. It ends in `lifecycle.finishing`, or raises `InputError`."""
    failure_handler: ClassVar[str | None] = None
    """Dotted path of `function(row)`, called inside the transaction that marks the row as failed."""
    max_attempts: ClassVar[int] = 5

    status = models.CharField(max_length=16, choices=Status, default=Status.QUEUED)
    lane = models.CharField(max_length=16, choices=Lane, default=Lane.QUICK)
    attempts = models.PositiveIntegerField(default=0)
    """Also a fence: only the worker that holds the latest attempt can finish the row."""
    not_before = models.DateTimeField(default=timezone.now)
    wake_at = models.DateTimeField(null=True)
    """When the sweep steps in: to send a queued row again, or at the end of a running row's lease."""
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    error = JSONText(null=True)
    request_id = models.CharField(max_length=64, blank=True)

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["wake_at"], condition=models.Q(wake_at__isnull=False), name="%(class)s_wake")]

    @classmethod
    def owner_columns(cls) -> list[str]:
        return [name for name in _OWNER_COLUMNS if hasattr(cls, name)]

    @property
    def owner(self) -> str:
        """Whose turn the row takes. Rows of a kind that names no user or webhook share one."""
        return " ".join(str(getattr(self, name)) for name in self.owner_columns()) or self._meta.label_lower

    @property
    def is_finished(self) -> bool:
        return self.status in (Status.SUCCEEDED, Status.FAILED)

    @property
    def failure_reasons(self) -> list[str]:
        """Why it failed, for pages. Word each with `Reader.text`."""
        return reasons_in(self.error) if self.error else []

    def serializable_value(self, field_name: str) -> Any:
        """What the API shows. The templates behind `error` are internal."""
        if field_name == "error" and self.error:
            return {name: value for name, value in self.error.items() if name != "sentences"}
        return super().serializable_value(field_name)
