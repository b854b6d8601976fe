"""Who can be given a job."""

from contextlib import suppress
from uuid import UUID

from django.db.models import Q, QuerySet

from ..accounts.access import Right
from ..accounts.models import Grant, User
from ..engine import InputError
from ..engine.core.sentence import Sentence


def assignees_at(site_id: UUID) -> QuerySet[User]:
    """Those who can record at the site."""
    grants = Grant.objects.filter(Q(site=site_id) | Q(site=None), role__in=Right.RECORD.value)
    return User.objects.filter(is_active=True, pk__in=grants.values("user")).order_by("full_name", "username")


def assignee_called(name: str, site_id: UUID) -> User:
    """By id or username. A user of another site is refused just like one who does not exist."""
    named = Q(username__iexact=name)
    with suppress(ValueError):
        named |= Q(pk=UUID(name))
    found = assignees_at(site_id).filter(named)
    # Older installations can have names that differ only in case.
    if user := found.filter(username=name).first() or found.first():
        return user
    raise InputError(Sentence("Choose someone who has the role technician or admin at this site."), "assignee")
