from functools import cached_property
from typing import Any

from django.db import models

from ..accounts.models import User
from ..assets.models import Asset, Site
from ..columns import JSONText, Record
from ..jobs.models import Session
from .schemas import INDEX_DEPENDS_ON, Definition


class RotorType(Asset):
    """What the rotors of one design share, and how the workshop balances them."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+", db_index=False)
    name = models.CharField(max_length=200)
    definition = JSONText()
    """`schemas.Definition`."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="rotor_type_name_in_site")]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def defined(self) -> Definition:
        return Definition.parse(self.definition)


class Batch(Record):
    """Rotors of one type that are balanced alike, and judged by one limit."""

    rotor_type = models.ForeignKey(RotorType, models.PROTECT, related_name="batches")
    site = models.ForeignKey(Site, models.PROTECT, related_name="+", db_index=False)
    name = models.CharField(max_length=200)
    work_order = models.CharField(max_length=200, blank=True)
    customer = models.CharField(max_length=200, blank=True)
    closed = models.BooleanField(default=False)
    definition = JSONText()
    """The type's, when the batch was opened. It never changes."""
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        verbose_name_plural = "batches"
        indexes = [models.Index(fields=["site", "created_at"])]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def defined(self) -> Definition:
        return Definition.parse(self.definition)

    @property
    def type_changed(self) -> bool:
        return self.defined != self.rotor_type.defined

    @cached_property
    def later_index(self) -> list[dict[str, Any]] | None:
        """What has been measured of this very tooling since the batch started, and is not in its results."""
        then, now = self.defined.setup, self.rotor_type.defined.setup
        is_alike = all(getattr(then, name) == getattr(now, name) for name in INDEX_DEPENDS_ON)
        return now.stored().get("tooling_index") if is_alike and now.tooling_index != then.tooling_index else None


class BatchJob(Record):
    batch = models.ForeignKey(Batch, models.PROTECT, related_name="jobs")
    session = models.OneToOneField(Session, models.PROTECT, related_name="in_batch")
