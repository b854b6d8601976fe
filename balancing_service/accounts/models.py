from functools import cached_property
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from simple_history.models import HistoricalRecords

from ..columns import JSONText, Record
from .access import Access, Role


class User(Record, AbstractBaseUser):
    """A person or a program. Users are deactivated, never deleted: records name them."""

    class UnitSystem(models.TextChoices):
        METRIC = "metric"
        IMPERIAL = "imperial"

    username = models.CharField(max_length=150, unique=True)
    full_name = models.CharField(max_length=200, blank=True)
    is_active = models.BooleanField(default=True)
    unit_system = models.CharField(max_length=16, choices=UnitSystem, default=UnitSystem.METRIC)

    objects: ClassVar[BaseUserManager] = BaseUserManager()
    history = HistoricalRecords(excluded_fields=["password", "last_login", "unit_system"])

    USERNAME_FIELD = "username"

    def __str__(self) -> str:
        return self.full_name or self.username

    @cached_property
    def access(self) -> Access:
        return Access(Grant.objects.filter(user=self).values_list("role", "site_id") if self.is_active else [])

    def identity(self) -> dict[str, str]:
        """The user as the archive keeps them, whatever they are called later."""
        return {"id": str(self.pk), "username": self.username, "full_name": self.full_name}


class Grant(Record):
    """A role at one site, or at all of them."""

    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=16, choices=Role)
    site = models.ForeignKey("assets.Site", models.PROTECT, null=True, related_name="+")

    history = HistoricalRecords()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "role", "site"], name="one_grant_per_site"),
            models.UniqueConstraint(
                fields=["user", "role"], condition=models.Q(site__isnull=True), name="one_grant_for_all_sites"
            ),
        ]


class Token(Record):
    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=200, blank=True)
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=16)
    """Enough of the secret to tell tokens apart in a list."""
    role = models.CharField(max_length=16, choices=Role, blank=True)
    """If set, the token has at most this role's rights."""
    site_ids = JSONText(null=True)
    """If set, the token works at these sites only."""
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    @property
    def scope(self) -> list[object]:
        return [self.role, self.site_ids]
