from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone
from simple_history.models import HistoricalRecords

from ..columns import JSONText, Record
from .access import Access, Role

NOT_IN_HISTORY = ["password", "last_login", "unit_system", "language", "email", "wants_mail"]


class User(Record, AbstractBaseUser):
    """A person or a program. Users are deactivated, never deleted: records name them."""

    class UnitSystem(models.TextChoices):
        METRIC = "metric"
        IMPERIAL = "imperial"

    username = models.CharField(max_length=150, unique=True)
    full_name = models.CharField(max_length=200, blank=True)
    is_active = models.BooleanField(default=True)
    unit_system = models.CharField(max_length=16, choices=UnitSystem, default=UnitSystem.METRIC)
    language = models.CharField(max_length=8, blank=True, default="", db_default="")
    """Empty to follow the browser."""
    email = models.EmailField(blank=True, default="", db_default="")
    """Only where mail goes. It never identifies anyone."""
    wants_mail = models.BooleanField(default=True, db_default=True)
    password_set_at = models.DateTimeField(null=True, blank=True)
    """Puts each new password in the user's history, which never holds the hash."""

    objects: ClassVar[BaseUserManager] = BaseUserManager()
    history = HistoricalRecords(excluded_fields=NOT_IN_HISTORY)

    USERNAME_FIELD = "username"

    def __str__(self) -> str:
        return self.full_name or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        # Django saves the time of each login, which is no change to the user.
        if kwargs.get("update_fields") and set(kwargs["update_fields"]) <= set(NOT_IN_HISTORY):
            self.skip_history_when_saving = True
        try:
            super().save(*args, **kwargs)
        finally:
            vars(self).pop("skip_history_when_saving", None)

    @cached_property
    def access(self) -> Access:
        return Access(Grant.objects.filter(user=self).values_list("role", "site_id") if self.is_active else [])

    @property
    def has_password(self) -> bool:
        return bool(self.password) and self.has_usable_password()

    def identity(self) -> dict[str, str]:
        """The user as the archive keeps them, whatever they are called later."""
        return {"id": str(self.pk), "username": self.username, "full_name": self.full_name}


class Grant(Record):
    """A role at one site, or at all of them."""

    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=16, choices=Role)
    site = models.ForeignKey("assets.Site", models.PROTECT, null=True, related_name="+")
    from_group = models.CharField(max_length=255, blank=True, default="", db_default="")
    """The group at the company's provider that gives it. Empty if an admin gave it."""

    history = HistoricalRecords()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "role", "site"], name="one_grant_per_site"),
            models.UniqueConstraint(
                fields=["user", "role"], condition=models.Q(site__isnull=True), name="one_grant_for_all_sites"
            ),
        ]


class SecondFactorRule(Record):
    """Whoever holds this role, at any site, needs a second factor to log in."""

    role = models.CharField(max_length=16, choices=Role, unique=True)

    history = HistoricalRecords()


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
    created_with = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    @property
    def scope(self) -> list[object]:
        return [self.role, self.site_ids]

    @property
    def status(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= timezone.now() else "active"


class PasswordLink(Record):
    """Lets its holder choose a password, once. The row stays, as the record of who could have known that password."""

    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="password_links")
    """None until a link for the first admin is used."""
    digest = models.CharField(max_length=64, unique=True)
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    """None for the command line."""
    site_ids = JSONText(null=True)
    """Where the issuer was an admin, unless everywhere. The link stops working if its user gains a role elsewhere."""
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    @property
    def issuer(self) -> str:
        return self.issued_by.username if self.issued_by else "the command line"
