"""What a text finds, at the user's sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from ..accounts.access import Right
from ..accounts.models import User
from ..api.by_site import at_each_site, first_of
from ..api.keyset import Key
from ..assets.models import Machine, Rotor
from ..certificates.models import Certificate
from ..jobs.models import Session
from ..jobs.selectors import listed_sessions
from ..service_reports.models import ServiceReport
from .indexing import SOURCES, Kind, identifiers_of
from .models import Term
from .terms import is_whole_identifier, key_range, term_of

_RECORDS: dict[Kind, QuerySet[Any]] = {
    "machine": Machine.objects.filter(is_workshop=False).select_related("site"),
    "rotor": Rotor.objects.select_related("machine", "site"),
    "session": listed_sessions(Session.objects.all()),
    "certificate": Certificate.objects.select_related("session__rotor", "site").defer("session__setup"),
    "service_report": ServiceReport.objects.select_related("session__rotor", "session__site").defer("session__setup"),
}
_ENDED = (Session.State.SUPERSEDED, Session.State.DISCARDED)


@dataclass(frozen=True)
class Hit:
    kind: Kind
    record: Any
    key: Key
    is_exact: bool
    """The text is the whole of one of its identifiers, in any case."""
    may_be_exact: bool
    """The same, but for punctuation and accents. These hits come first."""


def hits(user: User, kind: Kind, text: str, count: int, edge: Key | None = None, backwards: bool = False) -> list[Hit]:
    """The first of one kind, or those beyond `edge`: by the words that match, and then the newest first."""
    terms = first_of(at_each_site(_terms(kind, text), user.access.sites()), ("key", "record"), edge, backwards, count)
    # The record's own site decides who sees it. With that in the query, SQLite would read the whole site.
    found = _RECORDS[kind].in_bulk([term.record for term in terms])
    records = {pk: each for pk, each in found.items() if user.access.allows(Right.READ, SOURCES[kind].site(each))}
    wanted, typed = term_of(text), text.strip().casefold()
    return [
        Hit(
            kind,
            record,
            [term.key, str(term.record)],
            is_exact=any(typed == each.casefold() for each in identifiers_of(kind, record)),
            may_be_exact=is_whole_identifier(term.key, wanted),
        )
        for term in terms
        if (record := records.get(term.record))
    ]


def the_one_meant(groups: Sequence[Sequence[Hit]], count: int) -> Hit | None:
    """The only record that the text names exactly, from the first `count` hits of each kind.

    A job that has ended gives way to one that has not, such as its amendment.
    """
    if any(len(group) >= count and group[-1].may_be_exact for group in groups):
        return None  # There may be more of them.
    exact = [hit for group in groups for hit in group if hit.is_exact]
    live = [hit for hit in exact if hit.kind != "session" or hit.record.state not in _ENDED] or exact
    return live[0] if len(live) == 1 else None


def matching_machines(machines: QuerySet[Machine], text: str) -> QuerySet[Machine]:
    return machines.filter(pk__in=_ids("machine", text))


def matching_rotors(rotors: QuerySet[Rotor], text: str) -> QuerySet[Rotor]:
    return rotors.filter(pk__in=_ids("rotor", text))


def matching_sessions(sessions: QuerySet[Session], text: str) -> QuerySet[Session]:
    """By their own words, or their rotor's or machine's."""
    by_rotor = Session.objects.filter(rotor__in=_ids("rotor", text)).values("pk")
    by_machine = Session.objects.filter(machine__in=_ids("machine", text)).values("pk")
    return sessions.filter(pk__in=_ids("session", text).union(by_rotor, by_machine, all=True))


def _ids(kind: Kind, text: str) -> QuerySet[Any, Any]:
    return _terms(kind, text).values("record")


def _terms(kind: Kind, text: str) -> QuerySet[Term]:
    """One for each record that matches. A text without a letter or a digit matches none."""
    term = term_of(text)
    if not term:
        return Term.objects.none()
    return Term.objects.filter(kind=kind, key__range=key_range(term), shared__lt=len(term)).only("key", "record")
