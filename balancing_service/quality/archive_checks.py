"""Finds the signatures, session states and standings of jobs that differ from the archive."""

from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from ..archive.copies import UNREADABLE, differing, in_batches, rows_of
from ..archive.dependants import Difference, register_comparison, register_derived
from ..archive.models import Entry
from ..archive.records import DamagedEntry, SignatureRecord
from ..archive.scope import Scope
from ..assets.models import Rotor
from ..jobs.archive_checks.sessions import sessions_in
from ..jobs.models import IndexedResult, Session
from .models import JobStanding, Signature
from .standing_rows import replayed

_Action, _State = Signature.Action, Session.State
_STATE_AFTER = {
    None: _State.OPEN,
    _Action.SUBMISSION: _State.SUBMITTED,
    _Action.WITHDRAWAL: _State.OPEN,
    _Action.REJECTION: _State.OPEN,
    _Action.APPROVAL: _State.APPROVED,
    _Action.SUPERSESSION: _State.SUPERSEDED,
    _Action.DISCARD: _State.DISCARDED,
}


def differences(scope: Scope) -> Iterator[Difference]:
    machine_id = scope.machine_id
    yield from _states(sessions_in(scope))
    yield from in_batches(sessions_in(scope), _signatures)
    # A rotor falls to a part by its own id, whichever parts its sessions fall to.
    worked_on = Q(pk__in=sessions_in(Scope(machine_id, scope.since)).values("rotor"))
    others = Q(machine=machine_id) if machine_id else Q(pk__in=JobStanding.objects.values("rotor"))
    rotors = Rotor.objects.filter(scope.part(), worked_on if scope.since else worked_on | others)
    of_rotors = Q(rotor__in=rotors) if machine_id else scope.part()
    strays = Signature.objects.filter(of_rotors, ~Exists(Session.objects.filter(pk=OuterRef("session_id"))))
    for signature in strays.values_list("pk", flat=True).iterator():
        yield Difference(machine_id, None, f"signature {signature} is of a session that does not exist")
    yield from in_batches(rotors, partial(_standings, machine_id))


def _states(sessions: QuerySet[Session]) -> Iterator[Difference]:
    signed = Entry.objects.filter(session_id=OuterRef("pk"), kind__in=[kind for kind in _STATE_AFTER if kind])
    # An entry's text is compact JSON, and quotes inside a user's text are escaped, so this cannot match by accident.
    conceded = Exists(signed.filter(kind=_Action.APPROVAL, text__contains='"decision":"concession"'))
    last_act = Subquery(signed.order_by("-sequence").values("kind")[:1])
    rows = sessions.values_list("machine_id", "pk", "state", last_act, "concession", conceded)
    for machine, session, state, act, concession, is_conceded in rows.iterator():
        archived = _STATE_AFTER[act]
        disagree = f"session {session} and the archive disagree on whether it was"
        if state != archived:
            yield Difference(machine, None, f"{disagree} {' or '.join(sorted([state, archived]))}")
        if concession != is_conceded:
            yield Difference(machine, None, f"{disagree} accepted by concession")


def _signatures(sessions: list[UUID]) -> Iterator[Difference]:
    signatures = rows_of(Signature.objects.filter(session__in=sessions), machine_id=F("session__machine_id"))
    stored = {row.id: row for row in signatures}
    for entry, expected in _signatures_from(Entry.objects.filter(session_id__in=sessions)):
        found = partial(Difference, entry.machine_id, entry.sequence)
        if (row := stored.pop(expected.pk, None)) is None:
            yield found(f"signature {expected.pk} of session {entry.session_id} was deleted")
        elif columns := differing(row, expected):
            yield found(f"signature {row.id} is not what the archive records, in {columns}")
    for row in stored.values():
        yield Difference(row.machine_id, None, f"signature {row.id} of session {row.session_id} has no sound entry")


def _signatures_from(entries: QuerySet[Entry]) -> Iterator[tuple[Entry, Signature]]:
    for entry in entries.filter(kind__in=_Action.values).annotate(site_id=F("machine__site_id")).iterator():
        try:
            record = SignatureRecord.of(entry)
        except DamagedEntry:  # The chain's own check names it.
            continue
        signed, declared = record.input, record.result
        signature = Signature(
            id=record.source_id,
            created_at=record.created_at,
            session_id=record.session.id,
            rotor_id=record.rotor.id,
            site_id=entry.site_id,
            action=record.kind,
            signed_by_id=record.created_by.id,
            signer=record.created_by.stored(),
            related_session_id=declared.related_session,
            exceptions=[each.stored() for each in declared.exceptions],
            sequence=entry.sequence,
            hash=entry.hash,
            **{name: getattr(declared, name) for name in ("meaning", "reason", "waiver", "concession", "breaches")},
            **{name: getattr(signed, name) for name in ("result_sequence", "result_hash", "serial_number")},
        )
        yield entry, signature


def _standings(machine_id: UUID | None, rotors: list[UUID]) -> Iterator[Difference]:
    """They are decided again from the index of results and the signatures, which have checks of their own."""
    for rotor in rotors:
        try:
            detail = _first_other_standing(rotor)
        except (DamagedEntry, Entry.DoesNotExist, AssertionError, *UNREADABLE):
            detail = "cannot be decided again from its results and signatures"
        if detail:
            machine = machine_id or Session.objects.filter(rotor=rotor).values_list("machine", flat=True).first()
            yield Difference(machine, None, f"the status of rotor {rotor} {detail}")


def _first_other_standing(rotor: UUID) -> str | None:
    stored = list(rows_of(JobStanding.objects.filter(rotor=rotor).order_by("id")))
    for row, expected in zip_longest(stored, replayed(rotor)):
        if row is None:
            return f"has lost a row of job {expected['job']}"
        if expected is None:
            return f"has a row {row.id} of job {row.job} that the archive does not give"
        if columns := differing(row, expected):
            return f"differs from the archive at row {row.id}, of job {expected['job']}, in {columns}"
    return None


def _every_standing() -> Iterator[JobStanding]:
    for rotor in list(IndexedResult.objects.values_list("rotor", flat=True).distinct()):
        yield from (JobStanding(rotor_id=rotor, **row) for row in replayed(rotor))


register_comparison(differences, Signature, JobStanding)
register_derived(Signature, lambda: (signature for _, signature in _signatures_from(Entry.objects.all())))
register_derived(JobStanding, _every_standing)
