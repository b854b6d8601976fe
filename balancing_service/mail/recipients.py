"""Who hears of an event."""

from collections import defaultdict
from collections.abc import Collection
from uuid import UUID

from django.db.models import QuerySet

from ..accounts.access import Right
from ..accounts.models import User
from ..events.models import Event
from ..jobs.models import Session
from ..quality.models import Signature
from ..quality.selectors import contributors
from .due_dates import CALIBRATION_DUE, CHECK_DUE

TOPIC_OF = {
    "session.assigned": "assigned",
    "session.submitted": "awaiting",
    "session.approved": "approved",
    "session.rejected": "rejected",
    CALIBRATION_DUE: "calibration_due",
    CHECK_DUE: "check_due",
}


def reachable() -> QuerySet[User]:
    return User.objects.filter(is_active=True, wants_mail=True).exclude(email="")


def news_by_user(events: Collection[Event]) -> dict[UUID, dict[str, list[str]]]:
    """For each user, the ids of the records to tell of, by topic. Rights are asked again when a message is written."""
    news: dict[UUID, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    users = list(reachable()) if events else []
    for event in events:
        for user in _told(event, users):
            news[user.pk][TOPIC_OF[event.type]].append(str(event.subject_id))
    return news


def _told(event: Event, users: list[User]) -> list[User]:
    """Never the one who did it."""

    def holding(right: Right) -> list[User]:
        return [user for user in users if user.access.allows(right, event.site_id)]

    if event.type in (CALIBRATION_DUE, CHECK_DUE):
        return holding(Right.SET_STANDARDS)
    if event.type == "session.assigned":
        return [user for user in holding(Right.RECORD) if str(user.pk) == event.data["assignee"] != event.data["by"]]
    session = Session.objects.defer("setup").get(pk=event.subject_id)
    if event.type == "session.submitted":
        took_part = contributors(session)
        return [user for user in holding(Right.APPROVE) if user.pk not in took_part]
    signatures = Signature.objects.filter(session=session)
    submitters = signatures.filter(action=Signature.Action.SUBMISSION).values_list("signed_by", flat=True)
    theirs = {*submitters, session.assignee_id} - {signatures.get(pk=event.data["signature"]).signed_by_id}
    return [user for user in holding(Right.READ) if user.pk in theirs]
