"""The lock after repeated wrong passwords or codes. django-axes counts them; this reads and clears its counts."""

import copy
import logging
from datetime import datetime

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.signals import user_login_failed
from django.db.models import OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils import timezone

from ..engine.core.sentence import Sentence
from .models import User

log = logging.getLogger("balancing_service.logins")


def _recent_attempts() -> QuerySet[AccessAttempt]:
    return AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)


def with_failures(users: QuerySet[User]) -> QuerySet[User]:
    attempts = _recent_attempts().filter(username=OuterRef("username")).order_by().values("username")
    total = attempts.annotate(total=Sum("failures_since_start")).values("total")
    return users.annotate(failures=Coalesce(Subquery(total), 0))


def is_locked(user: User) -> bool:
    """Takes a user from `with_failures`."""
    return user.failures >= settings.AXES_FAILURE_LIMIT  # type: ignore[attr-defined]


def locked_until(username: str) -> datetime | None:
    """Failures from each device lapse together. The lock ends once too few are left."""
    failures = 0
    for attempt in _recent_attempts().filter(username=username).order_by("-attempt_time"):
        failures += attempt.failures_since_start
        if failures >= settings.AXES_FAILURE_LIMIT:
            return attempt.attempt_time + settings.AXES_COOLOFF_TIME
    return None


def lock_message(username: str) -> str | None:
    if (until := locked_until(username)) is None:
        return None
    minutes = int((until - timezone.now()).total_seconds() // 60) + 1
    wait = Sentence("{count} minutes", count=minutes) if minutes > 1 else Sentence("1 minute")
    return Sentence(
        "This account is locked after {limit} wrong passwords or codes. "
        "Try again in {wait}, or ask an admin to unlock it.",
        limit=settings.AXES_FAILURE_LIMIT,
        wait=wait,
    )


def without_fields(request: HttpRequest) -> HttpRequest:
    """For django-axes, which stores a failed attempt with its form's fields. A near miss gives a secret away."""
    bare = copy.copy(request)
    bare.GET = bare.POST = QueryDict()
    return bare


def count_failure(request: HttpRequest, username: str) -> None:
    """For a wrong code. Django reports a wrong password itself."""
    user_login_failed.send(__name__, credentials={"username": username}, request=without_fields(request))


@receiver(user_login_failed)
def _log_failure(credentials: dict[str, str], **_: object) -> None:
    # What is no username may be a password in the wrong box.
    name = User.objects.filter(username=credentials.get("username")).values_list("username", flat=True).first()
    locked = ". The account is locked" if name and locked_until(name) else ""
    log.warning("A password or code for %s was refused%s", name or "an unknown name", locked)


def forget_failures(username: str) -> None:
    AccessAttempt.objects.filter(username=username).delete()


def keep_response(request: HttpRequest, response: HttpResponse, credentials: object = None) -> HttpResponse:
    """For django-axes. A form that asks for a password explains the lock itself, and keeps what was typed."""
    return response
