"""The lists of jobs that people work from. Each is a few query sets, and each of those is read along one index."""

from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from ..accounts.models import User
from ..api.by_site import at_each_site
from ..assets.models import Site
from .models import PASSED, PLANNED, TO_DO, Session

DUE_SOON_DAYS = 7

Parts = list[QuerySet[Session]]


def mine_to_do(user: User) -> Parts:
    return _mine(user, Session.objects.filter(TO_DO))


def mine_passed(user: User) -> Parts:
    """They were not submitted, or came back."""
    return _mine(user, Session.objects.filter(PASSED))


def due_soon(user: User) -> Parts:
    """With those that are overdue."""
    last_day = timezone.now().date() + timedelta(days=DUE_SOON_DAYS)
    return _at_sites(user, Session.objects.filter(TO_DO, due_on__isnull=False, due_on__lte=last_day))


def planned(user: User) -> Parts:
    return _at_sites(user, Session.objects.filter(PLANNED))


def awaiting_approval(user: User) -> Parts:
    return _at_sites(user, Session.objects.filter(state=Session.State.SUBMITTED))


def every_job(user: User) -> Parts:
    return _at_sites(user, Session.objects.all())


def _at_sites(user: User, jobs: QuerySet[Session]) -> Parts:
    return at_each_site(jobs, user.access.sites())


def _mine(user: User, jobs: QuerySet[Session]) -> Parts:
    """Those that the user was given, and those that they made and nobody was given."""
    if (sites := user.access.sites()) is not None:
        # Said this way round, SQLite does not walk through all the jobs of the user's site.
        jobs = jobs.exclude(site__in=Site.objects.exclude(pk__in=sites))
    return [jobs.filter(assignee=user, assignee__isnull=False), jobs.filter(created_by=user, assignee=None)]
