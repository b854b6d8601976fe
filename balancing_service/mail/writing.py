"""The words of a message, from the records as they are when it is sent: what is done with by then is left out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.db.models import OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext

from ..accounts.access import Right
from ..accounts.models import User
from ..assets.selectors import instruments_of, rotors_of
from ..engine.core.lines import on_one_line
from ..jobs.models import Session
from ..jobs.selectors import sessions_of
from ..quality.models import Signature
from .due_dates import calibrations_due, checks_due, in_batches

MOST_LISTED = 25
_LONGEST_LINE = 300


class Item(NamedTuple):
    due_on: date | None
    names: list[str]
    path: str
    remark: str = ""


class Topic(NamedTuple):
    heading: str
    items: Callable[[User, list[str]], Iterable[Item]]
    list_path: str


def written(user: User, news: Mapping[str, list[str]]) -> tuple[str, str] | None:
    """The subject and the body, or None if nothing is left to tell. The subject holds no user's text."""
    with translation.override(user.language or settings.MAIL_LANGUAGE):
        headings, paragraphs = [], []
        for name, topic in _topics().items():
            if items := [item for ids in in_batches(news.get(name, ())) for item in topic.items(user, ids)]:
                headings.append(f"{topic.heading} ({len(items)})")
                paragraphs += [headings[-1], *_listed(items, topic.list_path)]
        if not headings:
            return None
        ending = _with_link(gettext("You can turn this mail off on your account page."), reverse("account"))
        return "; ".join(headings), "\n\n".join([*paragraphs, f"-- \n{ending}\n"])


def _topics() -> dict[str, Topic]:
    """In the order of a message."""
    jobs = reverse("job-list")
    return {
        "rejected": Topic(gettext("Your jobs that were rejected"), _rejected, f"{jobs}?show=mine"),
        "assigned": Topic(gettext("Jobs assigned to you"), _assigned, f"{jobs}?show=mine"),
        "awaiting": Topic(gettext("Jobs that await your approval"), _awaiting, f"{jobs}?show=approval"),
        "approved": Topic(gettext("Your jobs that were approved"), _approved, f"{jobs}?show=all"),
        "calibration_due": Topic(gettext("Calibrations that fall due"), _calibrations, reverse("instrument-list")),
        "check_due": Topic(gettext("Rotor checks that fall due"), _checks, reverse("compliance-rotors")),
    }


def _listed(items: list[Item], list_path: str) -> Iterator[str]:
    for item in sorted(items, key=lambda item: (item.due_on or date.max, item.names))[:MOST_LISTED]:
        lines = [" · ".join(filter(None, item.names)), item.remark]
        if item.due_on:
            lines.append(gettext("Due on {day}.").format(day=item.due_on.isoformat()))
        yield "- " + _with_link("\n".join(map(_on_one_line, filter(None, lines))), item.path).replace("\n", "\n  ")
    if len(items) > MOST_LISTED:
        yield _with_link(gettext("Not listed here: {count}.").format(count=len(items) - MOST_LISTED), list_path)


def _on_one_line(text: str) -> str:
    r"""So that a user's text cannot pass for a line of ours.

    >>> _on_one_line("WO-1\r\n\r\nBcc:\u202e x")
    'WO-1 Bcc: x'
    """
    line = on_one_line(text)
    return line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]}…"


def _with_link(text: str, path: str) -> str:
    return f"{text}\n{settings.PUBLIC_URL}{path}" if settings.PUBLIC_URL else text


def _jobs(user: User, ids: list[str], right: Right = Right.READ) -> QuerySet[Session]:
    sessions = user.access.visible(sessions_of(user), right=right).filter(pk__in=ids)
    return sessions.select_related("site", "machine", "rotor").defer("setup", "rotor__properties")


def _job(session: Session, page: str = "job-detail", remark: str = "", due_on: date | None = None) -> Item:
    tag = "" if session.machine.is_workshop else session.machine.tag
    names = [str(session.site), tag, session.rotor.label, session.work_order]
    return Item(due_on, names, reverse(page, args=[session.pk]), remark)


def _assigned(user: User, ids: list[str]) -> Iterator[Item]:
    for session in _jobs(user, ids).filter(assignee=user, state=Session.State.OPEN):
        yield _job(session, due_on=session.due_on)


def _awaiting(user: User, ids: list[str]) -> Iterator[Item]:
    for session in _jobs(user, ids, Right.APPROVE).filter(state=Session.State.SUBMITTED):
        yield _job(session, "job-review")


def _approved(user: User, ids: list[str]) -> Iterator[Item]:
    concession = gettext("It did not pass, and was accepted by concession.")
    for session in _jobs(user, ids).filter(state=Session.State.APPROVED):
        yield _job(session, remark=concession if session.concession else "")


def _rejected(user: User, ids: list[str]) -> Iterator[Item]:
    rejections = Signature.objects.filter(session=OuterRef("pk"), action=Signature.Action.REJECTION)
    last_reason = Subquery(rejections.order_by("-sequence").values("reason")[:1])
    for session in _jobs(user, ids).filter(state=Session.State.OPEN).annotate(reason=last_reason):
        yield _job(session, remark=gettext("Reason: {reason}").format(reason=session.reason))


def _calibrations(user: User, ids: list[str]) -> Iterator[Item]:
    for instrument, day, _ in calibrations_due(instruments_of(user).filter(pk__in=ids)):
        names = [str(instrument.site or ""), instrument.name, instrument.serial_number]
        yield Item(day, names, reverse("instrument-detail", args=[instrument.pk]))


def _checks(user: User, ids: list[str]) -> Iterator[Item]:
    for rotor, day, _ in checks_due(rotors_of(user).filter(pk__in=ids)):
        path = reverse("rotor-detail", args=[rotor.pk])
        yield Item(day, [str(rotor.site), str(rotor.machine or ""), rotor.label], path)
